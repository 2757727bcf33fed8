#include "plan.hpp"

#include "base/tuning.hpp"
#include "plan/value_pruning.hpp"
#include "underflow.hpp"

namespace requisite {
namespace {

// What a table costs, however small it is.
constexpr double kOperationsForATable = 300;
constexpr Index kManyTables = 2000;

void release_gil_if_long(double operations, const Product& product, Host& host) {
    operations += kOperationsForATable * double(product.tables.size);
    if (operations > tuning.operations_of_long_work) host.begin_long_work();
}

bool is_worth_pruning(const Product& product, Goal goal, const Order& order) {
    if (is_wanted_at_zeros(goal) || product.in_logs) return false;
    const double effort = kOperationsForATable / 3 * double(product.tables.size);
    if (order.entries <= tuning.operations_worth_pruning * effort) return false;
    return order.entries >
           tuning.operations_worth_pruning * (effort + double(product.entries()) / 2);
}

}  // namespace

Plan::Plan(const Product& product, Goal goal, Arena& arena, Host& host, double most_entries)
    : product_(product), goal_(goal) {
    release_gil_if_long(0, product_, host);
    order_ = greedy_order(product_, goal, arena);
    release_gil_if_long(order_.entries, product_, host);
    // The caller will have to plan it again, and each pass over so many tables takes long.
    if (order_.entries >= kHopelessEntries && order_.entries > most_entries &&
        product.tables.size > kManyTables)
        return;
    // A joint of many variables costs little to reach, and much to write out.
    const double joint = goal == Goal::kJoint ? entries_of_answers(product_, goal) : 0;
    if (is_worth_pruning(product_, goal, {{}, order_.entries + joint})) {
        const std::optional<Pruned> pruned = pruned_by_value(product_, goal, arena);
        if (!pruned) return;
        const bool is_same = pruned->product.sizes.size == product.sizes.size &&
                             pruned->product.tables.size == product.tables.size &&
                             pruned->product.entries() == product.entries();
        product_ = pruned->product;
        entries_made_ = pruned->entries_made;
        if (!is_same) order_ = greedy_order(product_, goal, arena);
    }
    if (is_worth_a_search(product_, order_, 1))
        order_ = searched_order(product_, goal, order_, 1, arena, host, most_entries);
    schedule_.emplace(product_, goal, order_, arena);
}

Plan::Plan(const Product& product, Goal goal, Span<Pair> pairs, Arena& arena)
    : product_(product), goal_(goal) {
    // Many slices are zero everywhere.
    if (Arena scratch; !is_wanted_at_zeros(goal) && !pruned_by_value(product_, goal, scratch))
        return;
    List<Variable> variables(arena, product.sizes.size);
    const Variable first = reduction_of_kept(goal) == Reduction::kNone ? product.kept : 0;
    for (Variable variable = first; variable < product.sizes.size; ++variable)
        variables.push(variable);
    order_ = {variables, 0, pairs};
    schedule_.emplace(product_, goal, order_, arena);
}

double Plan::peak_bytes() const {
    if (!schedule_) return 0;
    return sizeof(double) *
           (double(entries_made_) + schedule_->workspace + entries_of_answers(product_, goal_));
}

bool Plan::run(double* out, int threads, Host& host) const {
    if (is_impossible()) return false;
    release_gil_if_long(operations() + double(product_.draws * product_.tables.size), product_,
                        host);
    Team team(threads_for(operations(), threads), &host);
    return answer_exactly(*schedule_, order_, out, team, host);
}

}  // namespace requisite
