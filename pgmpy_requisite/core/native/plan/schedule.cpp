#include "schedule.hpp"

namespace requisite {
namespace {

constexpr double kOne = 1;
constexpr Index kLongAxis = 24;

}  // namespace

Schedule::Schedule(const Product& given, Goal wanted, const Order& order, Arena& arena,
                   Variable of_cases)
    : product(given),
      goal(wanted),
      cases(of_cases),
      slots(arena, (wanted == Goal::kMarginals ? 5 : 2) * given.tables.size + 4),
      steps(arena, (wanted == Goal::kMarginals ? 4 : 1) * given.tables.size + 4),
      roots(arena, 2),
      results(arena, given.kept),
      arena_(arena),
      axis_in_left_(arena.filled(given.sizes.size, 0)) {
    if (order.entries >= kHopelessEntries) {
        is_hopeless = true;
        workspace = operations = order.entries;
        return;
    }
    for (const Tensor& table : product.tables) slots.push({table, double(table.entries()), 0});
    slots.push({{&kOne, {}}, 1, 0});
    add_way_up(*this, order, arena);
    if (goal == Goal::kMarginals || goal == Goal::kGradients) add_way_down(*this, arena);
    if (is_hopeless) workspace = operations;
    else place_slots(*this, arena);
}

int Schedule::add_sorted(int left, int right, Reduction reduction, Sorted& loops) {
    const Span<Loop> of_right{loops.of_right, loops.right_count},
        of_left{loops.of_left_alone, loops.left_count};
    const Span<Loop> summed = arena_.copy(Span<Loop>{loops.summed, loops.summed_count});
    double entries = 1, terms = 1, of_right_alone = 1;
    for (const Loop& loop : of_right) {
        entries *= double(loop.size);
        if (loop.left == 0) of_right_alone *= double(loop.size);
    }
    for (const Loop& loop : of_left) entries *= double(loop.size);
    for (const Loop& loop : summed) terms *= double(loop.size);
    operations += entries * terms;
    if (operations >= kHopelessEntries) {
        is_hopeless = true;
        return unit();
    }

    // The result is a stack of matrices if the right operand has columns enough for that kernel.
    // Otherwise it follows the right operand, so that this is read from end to end. But a long axis
    // that both have goes last, where vectors can run along it in the steps to come.
    Loop* longest = nullptr;
    for (Loop& loop : of_right) {
        const bool is_long = loop.size >= kLongAxis && double(loop.size) >= of_right_alone;
        if (loop.left != 0 && (loop.variable == cases || (is_long && cases == kNoCases)))
            longest = &loop;
    }
    if (longest) std::rotate(longest, longest + 1, of_right.end());
    const bool is_stack = !longest && of_right_alone >= kFewestColumns;
    const Span<Loop> kept = arena_.take<Loop>(of_right.size + of_left.size);
    Loop* next = kept.begin();
    for (const Loop& loop : of_right) {
        if (is_stack && loop.left != 0) *next++ = loop;
    }
    for (const Loop& loop : of_left) *next++ = loop;
    for (const Loop& loop : of_right) {
        if (!is_stack || loop.left == 0) *next++ = loop;
    }

    const Span<Axis> axes = arena_.take<Axis>(kept.size);
    for (Index at = 0; at < kept.size; ++at) axes[at] = {kept[at].variable, int(kept[at].size), 0};
    lay_out(axes);
    steps.push({left, right, kept, summed, reduction, entries * terms});
    slots.push({{nullptr, axes}, entries, 0});
    return int(slots.size) - 1;
}

}  // namespace requisite
