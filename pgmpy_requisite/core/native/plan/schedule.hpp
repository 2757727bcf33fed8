// The steps of a contraction, laid out to the last stride, and what following them will cost.
//
// The way up eliminates the variables, two tables at a time. For marginals and gradients, the way
// down then gives each table the product of all the others.
#pragma once

#include <utility>

#include "barren.hpp"
#include "kernels/step.hpp"
#include "ordering.hpp"

namespace requisite {

constexpr Variable kNoCases = -1;

// A given table, the number 1, or the result of a step; they come in that order.
struct Slot {
    Tensor table;  // without values if it lies in the workspace
    double entries;
    double offset;  // in the workspace
};

// A slot to be read out, with an axis for each of these variables.
struct Result {
    int slot;
    int root;  // of its part of the product
    Span<Variable> variables;
};

class Schedule {
  public:
    // `cases` is a variable that runs over cases. It is never eliminated, and is each table's last.
    Schedule(const Product& product, Goal goal, const Order& order, Arena& arena,
             Variable cases = kNoCases);

    int unit() const { return int(product.tables.size); }
    int slot_of_step(Index step) const { return unit() + 1 + int(step); }

    // Adds the product of two slots and returns its own. keeps(variable, holders) is asked once for
    // each variable, with the number of the two that hold it.
    template <class Keeps>
    int add_step(int left, int right, Reduction reduction, const Keeps& keeps);

    const Product& product;
    const Goal goal;
    const Variable cases;
    Span<Barren> barren;  // the tables that are left to the way down
    List<Slot> slots;
    List<Step> steps;
    List<int> roots;  // the total of each unconnected part of the product
    List<Result> results;
    double operations = 0;
    double workspace = 0;      // in entries
    bool is_hopeless = false;  // then the steps are unfinished, and the figures are too low

  private:
    // The loops of a step, by where their variables are and what becomes of them.
    struct Sorted {
        Loop of_right[64], of_left_alone[64], summed[128];
        Index right_count = 0, left_count = 0, summed_count = 0;
    };

    bool has_cases(int slot) const {
        const Span<Axis> axes = slots[slot].table.axes;
        return !axes.empty() && axes.back().variable == cases;
    }
    int add_sorted(int left, int right, Reduction reduction, Sorted& loops);

    Arena& arena_;
    Span<int> axis_in_left_;  // for each variable, 1 more than its axis; 0 between steps
};

void add_way_up(Schedule& schedule, const Order& order, Arena& arena);
void add_way_down(Schedule& schedule, Arena& arena);
void place_slots(Schedule& schedule, Arena& arena);

template <class Keeps>
int Schedule::add_step(int left, int right, Reduction reduction, const Keeps& keeps) {
    if (slots[left].entries > slots[right].entries) std::swap(left, right);
    if (cases != kNoCases && has_cases(left) && !has_cases(right)) std::swap(left, right);
    const Span<Axis> in_left = slots[left].table.axes, in_right = slots[right].table.axes;
    REQUISITE_ASSERT(in_left.size <= 64 && in_right.size <= 64);
    Sorted loops;
    for (int at = 0; at < in_left.size; ++at) axis_in_left_[in_left[at].variable] = at + 1;
    for (const Axis& axis : in_right) {
        const int shared = std::exchange(axis_in_left_[axis.variable], 0);
        const bool is_kept = axis.variable == cases || keeps(axis.variable, shared ? 2 : 1);
        (is_kept ? loops.of_right[loops.right_count++] : loops.summed[loops.summed_count++]) =
            Loop{axis.variable, axis.size, shared ? in_left[shared - 1].stride : 0, axis.stride};
    }
    for (const Axis& axis : in_left) {
        if (!std::exchange(axis_in_left_[axis.variable], 0)) continue;
        (keeps(axis.variable, 1)
             ? loops.of_left_alone[loops.left_count++]
             : loops.summed[loops.summed_count++]) = {axis.variable, axis.size, axis.stride, 0};
    }
    return add_sorted(left, right, reduction, loops);
}

}  // namespace requisite
