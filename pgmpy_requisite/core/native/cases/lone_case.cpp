#include "lone_case.hpp"

#include <cmath>

#include "base/tuning.hpp"
#include "run/answers.hpp"

namespace requisite {
namespace {

constexpr int kNone = -1, kSeveral = -2;

// Notes the state of each axis in the entries that are not zero, and returns whether there is one.
bool find_states(const double* values, Span<Axis> axes, int* found) {
    if (axes.empty()) return *values > 0;
    bool has_any = false;
    for (int state = 0; state < axes[0].size; ++state) {
        if (!find_states(values + state * axes[0].stride, axes.from(1), found + 1)) continue;
        has_any = true;
        *found = *found == kNone || *found == state ? state : kSeveral;
        if (std::all_of(found, found + axes.size, [](int it) { return it == kSeveral; })) break;
    }
    return has_any;
}

// Returns a table without the axes whose states are known. The others are written into `room`.
Tensor given(Span<int> states, Tensor table, Axis* room) {
    Span<Axis> open{room, 0};
    for (const Axis axis : table.axes) {
        if (states[axis.variable] >= 0) table.values += states[axis.variable] * axis.stride;
        else open[open.size++] = axis;
    }
    table.axes = open;
    return table;
}

// Gives a state to each variable that the zeros of some table leave no other. So the causes of a
// sign that is absent come apart. A table that is left with only zeros gets any state.
void settle(Span<Tensor> tables, Span<int> states) {
    for (bool has_changed = true, is_upwards = true; std::exchange(has_changed, false);
         is_upwards = !is_upwards) {
        for (Index at = 0; at < tables.size; ++at) {
            Tensor& table = tables[is_upwards ? tables.size - 1 - at : at];
            table = given(states, table, table.axes.items);
            int found[64];
            REQUISITE_ASSERT(table.axes.size <= 64);
            std::fill_n(found, table.axes.size, kNone);
            find_states(table.values, table.axes, found);
            for (Index axis = 0; axis < table.axes.size; ++axis) {
                if (found[axis] == kSeveral) continue;
                states[table.axes[axis].variable] = std::max(found[axis], 0);
                has_changed = true;
            }
        }
    }
}

}  // namespace

void mark_observed_below(const Product& product, Cells cells, Index first, int width,
                         unsigned char* marks) {
    const auto count = int(std::min<Index>(width, cells.count - first));
    std::fill_n(marks, product.sizes.size * width, static_cast<unsigned char>(0));
    for (Index column = 0; column < product.columns.size; ++column) {
        const std::int32_t* states = cells.of(column) + first;
        unsigned char* own = marks + Index(product.columns[column].variable) * width;
        for (int at = 0; at < count; ++at) own[at] = states[at] >= 0;
    }
    for (Index table = product.tables.size; table-- > 0;) {
        const Span<Axis> axes = product.tables[table].axes;
        const unsigned char* own = marks + Index(axes[0].variable) * width;
        for (const Axis& parent : axes.from(1)) {
            unsigned char* above = marks + Index(parent.variable) * width;
            for (int at = 0; at < count; ++at) above[at] |= own[at];
        }
    }
}

LoneCase::LoneCase(const Product& product, Cells cells, Index which, Arena& arena, Host& host)
    : arena_(arena),
      filled_(arena, product.tables.size),
      open_(sliced(product, cells, which)),
      plan_(open_, Goal::kGradients, arena, host) {}

Product LoneCase::sliced(const Product& product, Cells cells, Index which) {
    const Span<unsigned char> is_needed = arena_.take<unsigned char>(product.sizes.size);
    mark_observed_below(product, cells, which, 1, is_needed.items);
    const Span<int> states = arena_.filled(product.sizes.size, kNone);
    for (Index column = 0; column < product.columns.size; ++column)
        states[product.columns[column].variable] = cells.of(column)[which];

    List<Tensor> needed(arena_, product.tables.size), tables(arena_, product.tables.size);
    for (const Tensor& table : product.tables) {
        if (is_needed[table.axes[0].variable])
            needed.push(given(states, table, arena_.take<Axis>(table.axes.size).items));
    }
    settle(needed, states);

    const Span<Variable> numbers = arena_.filled(product.sizes.size, kNone);
    List<int> sizes(arena_, product.sizes.size);
    for (const Tensor& table : needed) {
        for (Axis& axis : table.axes) {
            Variable& number = numbers[axis.variable];
            if (number == kNone) number = Variable(sizes.size), sizes.push(axis.size);
            axis.variable = number;
        }
        (table.axes.empty() ? filled_ : tables).push(table);
    }
    Product open;
    open.tables = tables, open.sizes = sizes;
    open.probed = int(tables.size), open.is_weighed = true;
    return open;
}

double LoneCase::operations() const {
    const auto tables = double(open_.tables.size) + double(filled_.size) / 10;
    return plan_.operations() + tuning.operations_for_a_lone_table * tables;
}

double LoneCase::add_counts(double weight, Tally tally, double room, int threads,
                            Host& host) const {
    double of_filled = 0;
    for (const Tensor& table : filled_) of_filled += std::log(*table.values);
    if (of_filled == -kInfinity) return of_filled;
    if (plan_.peak_bytes() > room) host.require_room(plan_.peak_bytes());
    const auto entries = Index(entries_of_answers(open_, Goal::kGradients));
    double* gradients = arena_.take<double>(entries + 1).items;  // as logarithms, like the total
    plan_.run(gradients, threads, host);
    const double of_open = gradients[entries];
    if (of_open == -kInfinity) return of_open;

    for (const Tensor& table : filled_) {
        if (table.is_counted) *tally.count_of(table.values) += weight;
    }
    for (const Tensor& table : open_.tables) {
        for_each_offset(table.axes, [&](Index offset) {
            const double gradient = *gradients++, *entry = table.values + offset;
            if (table.is_counted && *entry > 0)
                *tally.count_of(entry) += weight * std::exp(gradient - of_open + std::log(*entry));
        });
    }
    return of_filled + of_open;
}

}  // namespace requisite
