#include "ordering.hpp"

#include "candidates.hpp"
#include "elimination_graph.hpp"
#include "min_fill.hpp"
#include "tuning.hpp"

namespace requisite {
namespace {

// A unit of effort is a few nanoseconds.
constexpr double kEffortForAVariable = 30;
// A query may be refused only after a search or two, and that must come within a second.
constexpr double kMostEffort = 5e7;
// A restart gains less than the first search, so it needs this many times more at stake.
constexpr double kPatienceForRestarts = 3;
// A search gives up where it cannot get below this many entries.
constexpr double kEntriesBeyondReach = 1e14;

// On grids and on networks unrolled over time, this beats any greedy order.
Order advancing_front(const Product& product, Goal goal, double to_beat, Arena& arena) {
    Arena scratch;
    EliminationGraph graph(product, scratch);
    List<Variable> variables(arena, product.sizes.size);
    const Variable last = turn_of_kept(goal) == Turn::kNever ? product.kept : 0;
    double entries = 0;
    for (auto variable = Variable(product.sizes.size); variable-- > last && entries < to_beat;) {
        entries += graph.eliminate(variable, graph.neighbours(variable));
        variables.push(variable);
    }
    return {variables, entries};
}

}  // namespace

Order greedy_order(const Product& product, Goal goal, Arena& arena) {
    StackArena<8192> scratch;
    EliminationGraph graph(product, scratch);
    const auto score_of = [&](Variable variable) { return float(graph.log_result(variable)); };
    Candidates candidates(product, goal, scratch, score_of);
    List<Variable> variables(arena, product.sizes.size);
    double entries = 0;
    while (!candidates.empty() && entries < kHopelessEntries) {
        const Variable variable = candidates.best();
        const Span<Variable> around = graph.neighbours(variable);
        variables.push(variable);
        entries += graph.eliminate(variable, around);
        candidates.remove(variable);
        for (const Variable other : around) candidates.update(other, score_of(other));
    }
    return {variables, entries};
}

bool is_worth_a_search(const Product& product, const Order& order, double uses) {
    const double effort = kEffortForAVariable * double(product.sizes.size + 10);
    return order.entries * uses > tuning.operations_for_an_effort * effort;
}

Order searched_order(const Product& product, Goal goal, Order best, double uses, Arena& arena,
                     Host& host) {
    const auto to_beat = [&] { return std::min(best.entries, kEntriesBeyondReach); };
    const Order front = advancing_front(product, goal, to_beat(), arena);
    if (front.entries < to_beat()) best = front;

    Arena scratch;
    MinFill start(product, goal, scratch);
    start.eliminate_the_obvious();
    double effort = start.effort();
    for (std::uint64_t seed = 0;; ++seed) {
        StackArena<16384> room;
        MinFill attempt(start, room);
        const Order order = attempt.finish(seed, to_beat());
        if (order.entries < to_beat()) best = {arena.copy(order.variables), order.entries};
        effort += attempt.effort();
        const double at_stake = best.entries * uses / kPatienceForRestarts;
        const bool is_spent =
            effort > kMostEffort || effort * tuning.operations_for_an_effort > at_stake;
        if (is_spent || best.entries > kEntriesBeyondReach || double(seed) > best.entries)
            return best;
        host.poll();
    }
}

}  // namespace requisite
