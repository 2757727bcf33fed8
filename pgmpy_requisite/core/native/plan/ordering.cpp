#include "ordering.hpp"

#include "base/tuning.hpp"
#include "candidates.hpp"
#include "elimination_graph.hpp"
#include "min_fill.hpp"

namespace requisite {
namespace {

constexpr int kFewVariables = 64;
// A unit of effort is a few nanoseconds.
constexpr double kEffortForAVariable = 30;
// A query may be refused only after a search or two, and that must come within a second.
constexpr double kMostEffort = 5e7;
// Where a tree can be annealed afterwards, that gains more than further restarts do.
constexpr double kMostEffortBeforeAnnealing = 1e6;
// A restart gains less than the first search, so it needs this many times more at stake.
constexpr double kPatienceForRestarts = 3;
// A search gives up where it cannot get below this many entries.
constexpr double kEntriesBeyondReach = 1e14;
// Following the tables is tried only where the best order has this many entries for each.
constexpr double kEntriesWorthFollowing = 500;

// On grids and on networks unrolled over time, this beats any greedy order.
Span<Variable> farthest_first(const Product& product, Arena& arena) {
    List<Variable> variables(arena, product.sizes.size);
    for (auto variable = Variable(product.sizes.size); variable-- > 0;) variables.push(variable);
    return variables;
}

// Each variable goes after its last table, which suits chains that are listed side by side.
Span<Variable> following_the_tables(const Product& product, Arena& arena) {
    const Span<Index> last = arena.filled<Index>(product.sizes.size, 0);
    for (Index slot = 0; slot < product.tables.size; ++slot) {
        for (const Axis& axis : product.tables[slot].axes) last[axis.variable] = slot;
    }
    const Span<Variable> variables = farthest_first(product, arena);
    std::sort(variables.begin(), variables.end(), [&](Variable a, Variable b) {
        return std::pair(last[a], b) < std::pair(last[b], a);
    });
    return variables;
}

// Eliminates in the given order, but for the kept variables that must wait or stay.
Order advancing_front(const Product& product, Goal goal, Span<Variable> given, double to_beat,
                      Arena& arena) {
    Arena scratch;
    EliminationGraph graph(product, scratch);
    List<Variable> variables(arena, given.size);
    double entries = 0;
    for (const Turn turn : {Turn::kFirst, Turn::kLater}) {
        for (const Variable variable : given) {
            if (turn != (variable < product.kept ? turn_of_kept(goal) : Turn::kFirst)) continue;
            if (entries >= to_beat) return {variables, entries};
            entries += graph.eliminate(variable, graph.neighbours(variable));
            variables.push(variable);
        }
    }
    return {variables, entries};
}

int lowest_bit(std::uint64_t bits) {
#ifdef REQUISITE_INTRINSICS
    unsigned long at;
    _BitScanForward64(&at, bits);
    return int(at);
#else
    return __builtin_ctzll(bits);
#endif
}

// The same order as `greedy_order`, for so few variables that a set of them is one word.
Order greedy_order_of_few(const Product& product, Goal goal, Arena& arena) {
    const auto count = int(product.sizes.size);
    std::uint64_t around[kFewVariables];
    std::int32_t logs[kFewVariables], keys[kFewVariables];
    for (Variable variable = 0; variable < count; ++variable)
        around[variable] = 0, logs[variable] = log_of(product.sizes[variable]);
    for (const Tensor& table : product.tables) {
        std::uint64_t scope = 0;
        for (const Axis& axis : table.axes) scope |= std::uint64_t(1) << axis.variable;
        for (const Axis& axis : table.axes) around[axis.variable] |= scope;
    }
    // A key holds the turn, the score, and the variable's number from the end.
    constexpr std::int32_t kLater = 1 << 28, kNever = 2 * kLater;
    const auto sum_of_logs = [&](std::uint64_t some) {
        std::int32_t sum = 0;
        for (; some; some &= some - 1) sum += logs[lowest_bit(some)];
        return sum * kFewVariables;
    };
    for (Variable variable = 0; variable < count; ++variable) {
        around[variable] &= ~(std::uint64_t(1) << variable);
        keys[variable] = (variable < product.kept ? int(turn_of_kept(goal)) * kLater : 0) +
                         sum_of_logs(around[variable]) + kFewVariables - 1 - variable;
    }
    List<Variable> variables(arena, count);
    double entries = 0;
    while (entries < kHopelessEntries) {
        std::int32_t least = kNever;
        for (int at = 0; at < count; ++at) least = std::min(least, keys[at]);
        if (least >= kNever) break;
        const Variable variable = kFewVariables - 1 - least % kFewVariables;
        const std::uint64_t neighbours = around[variable];
        double bucket = product.sizes[variable];
        for (std::uint64_t rest = neighbours; rest; rest &= rest - 1) {
            const Variable other = lowest_bit(rest);
            const std::uint64_t joined = neighbours & ~around[other] & ~(std::uint64_t(1) << other);
            around[other] ^= joined | std::uint64_t(1) << variable;
            keys[other] += sum_of_logs(joined) - logs[variable] * kFewVariables;
            bucket *= product.sizes[other];
        }
        keys[variable] = kNever;
        variables.push(variable);
        entries += bucket;
    }
    return {variables, entries};
}

}  // namespace

Order greedy_order(const Product& product, Goal goal, Arena& arena) {
    if (product.sizes.size <= kFewVariables) return greedy_order_of_few(product, goal, arena);
    ScratchArena scratch;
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
                     Host& host, double most_entries) {
    const auto to_beat = [&] { return std::min(best.entries, kEntriesBeyondReach); };
    const auto try_front = [&](Span<Variable> given) {
        const Order front = advancing_front(product, goal, given, to_beat(), arena);
        if (front.entries < to_beat()) best = front;
    };
    try_front(farthest_first(product, arena));
    if (best.entries > kEntriesWorthFollowing * double(product.tables.size))
        try_front(following_the_tables(product, arena));

    Arena scratch;
    MinFill start(product, goal, scratch);
    start.eliminate_the_obvious();
    double effort = start.effort();
    const bool has_tree = turn_of_kept(goal) != Turn::kLater &&
                          reduction_of_others(goal) == Reduction::kSum && goal != Goal::kSamples;
    const double most_effort = has_tree && uses == 1 ? kMostEffortBeforeAnnealing : kMostEffort;
    for (std::uint64_t seed = 0;; ++seed) {
        ScratchArena room;
        MinFill attempt(start, room);
        const Order order = attempt.finish(seed, to_beat());
        if (order.entries < to_beat()) best = {arena.copy(order.variables), order.entries};
        effort += attempt.effort();
        const double at_stake = best.entries * uses / kPatienceForRestarts;
        const bool is_spent =
            effort > most_effort || effort * tuning.operations_for_an_effort > at_stake;
        if (is_spent || best.entries > std::min(most_entries, kEntriesBeyondReach) ||
            double(seed) > best.entries)
            return best;
        host.poll();
    }
}

}  // namespace requisite
