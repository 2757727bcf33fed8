#include "value_pruning.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "box.hpp"

namespace requisite {
namespace {

// Sums that should be equal differ by rounding.
constexpr double kFlatWithin = 1e-14;
constexpr int kNone = -1;

// Tables keep a place for every state until the end. Only the lists of living states shrink.
class Pruner {
  public:
    Pruner(const Product& product, Goal goal, Arena& arena);
    // Goes on until nothing changes, and returns whether any weight is left.
    bool run();
    Pruned result();

  private:
    bool drop_unsupported_states(int slot);
    void note_fewer_states(Variable variable, int cause);
    void sum_out_lone_variables(int slot);
    void drop_flat_axes(int slot);
    void fix_axis(int slot, Index at, int state);
    void revisit(int slot);
    Span<bool> tables_that_count();
    Tensor compacted(const Tensor& table);

    const Product& product_;
    Goal goal_;
    Arena& arena_;
    Span<Tensor> tables_;
    Span<Span<int>> alive_, holders_;
    // A variable stays in its own CPD, so that all sums remain probabilities.
    Span<int> owners_;
    Span<Span<Index>> supported_in_;  // for each state, the last visit that found weight on it
    Index visit_ = 0, entries_made_ = 0;
    List<int> waiting_;
    Span<bool> is_waiting_;
};

Pruner::Pruner(const Product& product, Goal goal, Arena& arena)
    : product_(product),
      goal_(goal),
      arena_(arena),
      tables_(arena.copy(product.tables)),
      alive_(arena.take<Span<int>>(product.sizes.size)),
      holders_(arena.filled(alive_.size, Span<int>{})),
      owners_(arena.filled(alive_.size, kNone)),
      supported_in_(arena.take<Span<Index>>(alive_.size)),
      waiting_(arena, 2 * tables_.size),
      is_waiting_(arena.filled(tables_.size, false)) {
    for (Tensor& table : tables_) {
        table.axes = arena.copy(table.axes);
        for (const Axis& axis : table.axes) ++holders_[axis.variable].size;
    }
    for (Variable variable = 0; variable < alive_.size; ++variable) {
        alive_[variable] = arena.take<int>(product.sizes[variable]);
        std::iota(alive_[variable].begin(), alive_[variable].end(), 0);
        supported_in_[variable] = arena.filled<Index>(product.sizes[variable], 0);
        holders_[variable] = arena.take<int>(holders_[variable].size).first(0);
    }
    for (int slot = 0; slot < tables_.size; ++slot) {
        const Span<Axis> axes = tables_[slot].axes;
        if (!axes.empty() && owners_[axes[0].variable] == kNone) owners_[axes[0].variable] = slot;
        for (const Axis& axis : axes)
            holders_[axis.variable][holders_[axis.variable].size++] = slot;
    }
    for (Variable variable = 0; variable < alive_.size; ++variable) {
        if (owners_[variable] == kNone && !holders_[variable].empty())
            owners_[variable] = holders_[variable][0];
    }
    // The tables of findings come last, and rule out the most.
    for (auto slot = int(tables_.size); slot-- > 0;) revisit(slot);
}

bool Pruner::run() {
    for (Index next = 0; next < waiting_.size; ++next) {
        const int slot = waiting_[next];
        is_waiting_[slot] = false;
        if (!drop_unsupported_states(slot)) return false;
        if (reduction_of_others(goal_) == Reduction::kSum) sum_out_lone_variables(slot);
        drop_flat_axes(slot);
    }
    return true;
}

void Pruner::revisit(int slot) {
    if (!std::exchange(is_waiting_[slot], true)) waiting_.push(slot);
}

// One entry with weight vouches for a state on each axis, so few entries are looked at.
bool Pruner::drop_unsupported_states(int slot) {
    const Tensor& table = tables_[slot];
    if (table.axes.empty()) return table.values[0] > 0;
    ++visit_;
    const auto vouch = [&](Index at, int state) {
        supported_in_[table.axes[at].variable][state] = visit_;
    };
    for (Index at = table.axes.size; at-- > 0;) {
        const Axis axis = table.axes[at];
        const Box rest = Box(table, alive_).without(at);
        Span<int>& states = alive_[axis.variable];
        Index count = 0;
        for (const int state : states) {
            const double* slice = table.values + state * axis.stride;
            if (supported_in_[axis.variable][state] == visit_ ||
                rest.find([&](Index offset) { return slice[offset] > 0; }, vouch)) {
                states[count++] = state;
            }
        }
        if (count == 0) return false;
        if (std::exchange(states.size, count) > count) note_fewer_states(axis.variable, slot);
    }
    return true;
}

void Pruner::note_fewer_states(Variable variable, int cause) {
    const bool is_known = alive_[variable].size == 1;
    for (const int slot : holders_[variable]) {
        if (slot != cause) revisit(slot);
        if (slot != cause && tables_[slot].axes[0].variable == variable)
            tables_[slot].sums_to_one = false;
        if (!is_known) continue;
        Index at = 0;
        while (tables_[slot].axes[at].variable != variable) ++at;
        fix_axis(slot, at, alive_[variable][0]);
    }
    if (is_known) holders_[variable] = {};
}

void Pruner::fix_axis(int slot, Index at, int state) {
    Tensor& table = tables_[slot];
    table.values += state * table.axes[at].stride;
    table.sums_to_one &= at > 0;
    std::copy(table.axes.begin() + at + 1, table.axes.end(), table.axes.begin() + at);
    --table.axes.size;
}

void Pruner::sum_out_lone_variables(int slot) {
    Tensor& table = tables_[slot];
    for (Index at = table.axes.size; at-- > 0;) {
        const Axis axis = table.axes[at];
        if (axis.variable < product_.kept || holders_[axis.variable].size > 1) continue;
        fix_axis(slot, at, 0);
        table.sums_to_one = false;
        const Span<double> sums = arena_.take<double>(table.entries());
        Index count = 0;
        Box(table, alive_).for_each([&](Index offset) {
            double sum = 0;
            for (const int state : alive_[axis.variable])
                sum += table.values[offset + state * axis.stride];
            sums[count++] = sum;
        });
        // The sums move to the end, and from there to their places, which are never later.
        table.values = sums.items;
        lay_out(table.axes);
        std::copy_backward(sums.begin(), sums.begin() + count, sums.end());
        count = sums.size - count;
        Box(table, alive_).for_each([&](Index offset) { sums[offset] = sums[count++]; });
        entries_made_ += sums.size;
        holders_[axis.variable] = {};
    }
}

void Pruner::drop_flat_axes(int slot) {
    const Tensor& table = tables_[slot];
    for (Index at = table.axes.size; at-- > 0;) {
        const Axis axis = table.axes[at];
        if (owners_[axis.variable] == slot) continue;
        const Span<int> states = alive_[axis.variable];
        const bool varies = Box(table, alive_).without(at).any([&](Index offset) {
            const double first = table.values[offset + states[0] * axis.stride];
            for (const int state : states.from(1)) {
                if (std::abs(table.values[offset + state * axis.stride] - first) >
                    kFlatWithin * first)
                    return true;
            }
            return false;
        });
        if (varies) continue;
        fix_axis(slot, at, states[0]);
        Span<int>& holders = holders_[axis.variable];
        *std::find(holders.begin(), holders.end(), slot) = holders.back();
        if (--holders.size == 1) revisit(holders[0]);
    }
}

// A posterior needs only the tables that a chain of shared variables joins to a kept one.
Span<bool> Pruner::tables_that_count() {
    const bool is_posterior = goal_ == Goal::kJoint || goal_ == Goal::kMarginals ||
                              goal_ == Goal::kMostProbable || goal_ == Goal::kSamples;
    const Span<bool> counts = arena_.filled(tables_.size, !is_posterior);
    const Span<bool> is_reached = arena_.filled(alive_.size, false);
    List<Variable> frontier(arena_, alive_.size);
    for (Variable variable = 0; is_posterior && variable < product_.kept; ++variable)
        frontier.push(variable);
    while (!frontier.empty()) {
        const Variable variable = frontier.pop();
        if (std::exchange(is_reached[variable], true)) continue;
        for (const int slot : holders_[variable]) {
            if (std::exchange(counts[slot], true)) continue;
            for (const Axis& axis : tables_[slot].axes) frontier.push(axis.variable);
        }
    }
    return counts;
}

// Returns a table over the living states alone. Where those are evenly spaced, it is a view.
Tensor Pruner::compacted(const Tensor& table) {
    Tensor smaller{table.values, arena_.copy(table.axes), table.sums_to_one};
    bool is_view = true;
    for (Axis& axis : smaller.axes) {
        const Span<int> states = alive_[axis.variable];
        is_view &= states.size == 2 || states.back() - states[0] + 1 == states.size;
        smaller.values += states[0] * axis.stride;
        axis = {axis.variable, int(states.size), (states[1] - states[0]) * axis.stride};
    }
    if (is_view) return smaller;
    lay_out(smaller.axes);
    double* copy = arena_.take<double>(smaller.entries()).items;
    smaller.values = copy;
    Box(table, alive_).for_each([&](Index offset) { *copy++ = table.values[offset]; });
    entries_made_ += smaller.entries();
    return smaller;
}

Pruned Pruner::result() {
    const Span<bool> counts = tables_that_count();
    const Span<Variable> numbers = arena_.take<Variable>(alive_.size);
    List<int> sizes(arena_, alive_.size);
    for (Variable variable = 0; variable < alive_.size; ++variable) {
        const bool is_held = !holders_[variable].empty() && counts[holders_[variable][0]];
        numbers[variable] = Variable(sizes.size);
        if (is_held || variable < product_.kept) sizes.push(int(alive_[variable].size));
    }
    List<Tensor> tables(arena_, tables_.size);
    for (int slot = 0; slot < tables_.size; ++slot) {
        if (!counts[slot]) continue;
        tables.push(compacted(tables_[slot]));
        for (Axis& axis : tables.back().axes) axis.variable = numbers[axis.variable];
    }
    Product smaller = product_;
    smaller.tables = tables;
    smaller.sizes = sizes;
    smaller.states_left = arena_.take<StatesLeft>(product_.kept);
    for (Variable variable = 0; variable < product_.kept; ++variable) {
        smaller.states_left[variable] = {product_.sizes[variable], alive_[variable]};
    }
    return {smaller, entries_made_};
}

}  // namespace

std::optional<Pruned> pruned_by_value(const Product& product, Goal goal, Arena& arena) {
    Pruner pruner(product, goal, arena);
    if (!pruner.run()) return std::nullopt;
    return pruner.result();
}

}  // namespace requisite
