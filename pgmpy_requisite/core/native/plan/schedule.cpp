#include "schedule.hpp"

namespace requisite {
namespace {

constexpr double kOne = 1;
constexpr Index kLongAxis = 24;

// Each axis has its variable's size, which is more than 1, and no table has a variable twice.
[[maybe_unused]] bool is_well_formed(const Product& product) {
    for (const Tensor& table : product.tables) {
        for (Index at = 0; at < table.axes.size; ++at) {
            const Axis axis = table.axes[at];
            if (axis.size < 2 || axis.size != product.sizes[axis.variable]) return false;
            for (const Axis& other : table.axes.first(at)) {
                if (other.variable == axis.variable) return false;
            }
        }
    }
    return product.kept <= product.sizes.size;
}

// Each result lies in the workspace, apart from its operands, which come before it.
[[maybe_unused]] bool writes_over_no_operand(const Schedule& schedule) {
    if (schedule.workspace > 0x1p53) return true;  // it is never run, and its offsets are rounded
    for (Index at = 0; at < schedule.steps.size; ++at) {
        const Slot& result = schedule.slots[schedule.slot_of_step(at)];
        if (result.offset + result.entries > schedule.workspace) return false;
        for (const int slot : {schedule.steps[at].left, schedule.steps[at].right}) {
            const Slot& operand = schedule.slots[slot];
            const bool is_apart = operand.table.values ||
                                  operand.offset >= result.offset + result.entries ||
                                  result.offset >= operand.offset + operand.entries;
            if (slot >= schedule.slot_of_step(at) || !is_apart) return false;
        }
    }
    return true;
}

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
    REQUISITE_ASSERT(is_well_formed(product));
    for (const Tensor& table : product.tables) slots.push({table, double(table.entries()), 0});
    slots.push({{&kOne, {}}, 1, 0});
    if (goal == Goal::kMarginals && order.pairs.empty()) barren = barren_tables(product, arena);
    add_way_up(*this, order, arena);
    if (goal == Goal::kMarginals || goal == Goal::kGradients) add_way_down(*this, arena);
    if (is_hopeless) workspace = operations;
    else place_slots(*this, arena);
    REQUISITE_ASSERT(is_hopeless || writes_over_no_operand(*this));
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
