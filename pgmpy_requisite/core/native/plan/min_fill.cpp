#include "min_fill.hpp"

#include <utility>

#include "candidates.hpp"

namespace requisite {

MinFill::MinFill(const Product& product, Goal goal, Arena& arena)
    : product_(product),
      goal_(goal),
      arena_(arena),
      graph_(product, arena),
      weights_(arena.filled(product.sizes.size, Weights{})),
      order_(arena, weights_.size),
      changed_(arena, weights_.size) {
    // Every pair of neighbours counts at first, and then those that are joined are taken off.
    for (Variable variable = 0; variable < weights_.size; ++variable) {
        Weights& its = weights_[variable];
        for (const Variable other : graph_.neighbours(variable)) {
            its.fill += its.mass * graph_.size(other);
            its.mass += graph_.size(other);
            if (other > variable) continue;
            const double edge = double(graph_.size(variable)) * graph_.size(other);
            graph_.for_each_common(variable, other,
                                   [&](Variable third) { weights_[third].fill -= edge; });
            effort_ += 4;
        }
    }
}

MinFill::MinFill(const MinFill& other, Arena& arena)
    : product_(other.product_),
      goal_(other.goal_),
      arena_(arena),
      graph_(other.graph_, arena),
      weights_(arena.copy(other.weights_)),
      order_(arena, weights_.size),
      changed_(arena, weights_.size),
      entries_(other.entries_),
      effort_(100 + 2 * double(weights_.size)) {
    for (const Variable variable : other.order_) order_.push(variable);
}

void MinFill::eliminate_the_obvious() {
    const Variable first = turn_of_kept(goal_) == Turn::kFirst ? 0 : product_.kept;
    for (Variable variable = first; variable < weights_.size; ++variable) note_change(variable);
    while (!changed_.empty() && entries_ < kHopelessEntries) {
        const Variable variable = changed_.pop();
        weights_[variable].has_changed = false;
        if (variable < first || graph_.is_eliminated(variable)) continue;
        if (weights_[variable].fill <= 0) eliminate(variable);
    }
}

Order MinFill::finish(std::uint64_t seed, double give_up_at) {
    const auto score_of = [&](Variable variable) {
        if (graph_.is_eliminated(variable)) return Candidates::kEliminated;
        std::uint64_t random = seed * 0x9E3779B97F4A7C15 * std::uint64_t(2 * variable + 1);
        random = (random ^ random >> 29) * 0xBF58476D1CE4E5B9;
        const double noise = 1 + double(random >> 48) / (1 << 16);
        const double tie_break = double(graph_.log_result(variable)) / (1 << 16);
        return float(std::max(0.0, weights_[variable].fill) * noise + tie_break);
    };
    Candidates candidates(product_, goal_, arena_, score_of);
    while (!candidates.empty() && entries_ < give_up_at) {
        const Variable variable = candidates.best();
        eliminate(variable);
        candidates.remove(variable);
        effort_ += 3 * double(changed_.size);
        while (!changed_.empty()) {
            const Variable other = changed_.pop();
            weights_[other].has_changed = false;
            candidates.update(other, score_of(other));
        }
    }
    return {order_, entries_};
}

void MinFill::eliminate(Variable variable) {
    const Span<Variable> around = graph_.neighbours(variable);
    order_.push(variable);
    entries_ +=
        graph_.eliminate(variable, around, [this](Variable a, Variable b) { before_join(a, b); });
    // A neighbour is rid of the missing edges from this variable to those outside the bucket.
    const double size = graph_.size(variable);
    for (const Variable other : around) {
        Weights& its = weights_[other];
        its.mass -= size;
        its.fill -= size * (its.mass + graph_.size(other) - weights_[variable].mass);
        note_change(other);
    }
    effort_ += double(8 + around.size * around.size / 4);
}

void MinFill::before_join(Variable a, Variable b) {
    const double size_a = graph_.size(a), size_b = graph_.size(b);
    double shared = 0;
    graph_.for_each_common(a, b, [&](Variable third) {
        shared += graph_.size(third);
        weights_[third].fill -= size_a * size_b;
        note_change(third);
        effort_ += 2;
    });
    weights_[a].fill += size_b * (weights_[a].mass - shared);
    weights_[b].fill += size_a * (weights_[b].mass - shared);
    weights_[a].mass += size_b;
    weights_[b].mass += size_a;
    effort_ += 8;
}

void MinFill::note_change(Variable variable) {
    if (!std::exchange(weights_[variable].has_changed, true)) changed_.push(variable);
}

}  // namespace requisite
