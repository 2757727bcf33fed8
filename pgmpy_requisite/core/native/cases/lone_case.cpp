#include "lone_case.hpp"

#include <cmath>

#include "base/tuning.hpp"
#include "run/answers.hpp"

namespace requisite {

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
    constexpr int kNone = -1;
    const Span<unsigned char> is_needed = arena_.take<unsigned char>(product.sizes.size);
    mark_observed_below(product, cells, which, 1, is_needed.items);
    const Span<int> states = arena_.filled(product.sizes.size, kNone);
    for (Index column = 0; column < product.columns.size; ++column)
        states[product.columns[column].variable] = cells.of(column)[which];

    const Span<Variable> numbers = arena_.filled(product.sizes.size, kNone);
    List<int> sizes(arena_, product.sizes.size);
    List<Tensor> tables(arena_, product.tables.size);
    for (Tensor table : product.tables) {
        if (!is_needed[table.axes[0].variable]) continue;
        List<Axis> axes(arena_, table.axes.size);
        for (const Axis& axis : table.axes) {
            if (states[axis.variable] >= 0) {
                table.values += states[axis.variable] * axis.stride;
                continue;
            }
            Variable& number = numbers[axis.variable];
            if (number == kNone) number = Variable(sizes.size), sizes.push(axis.size);
            axes.push({number, axis.size, axis.stride});
        }
        table.axes = axes;
        (axes.empty() ? filled_ : tables).push(table);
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
    if (plan_.peak_bytes() > room) host.require_room(plan_.peak_bytes());
    const auto entries = Index(entries_of_answers(open_, Goal::kGradients));
    double* gradients = arena_.take<double>(entries + 1).items;  // as logarithms, like the total
    plan_.run(gradients, threads, host);
    const double of_open = gradients[entries];
    double of_all = of_open;
    for (const Tensor& table : filled_) of_all += std::log(*table.values);
    if (of_all == -kInfinity) return of_all;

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
    return of_all;
}

}  // namespace requisite
