#include "case_tables.hpp"

namespace requisite {

CaseTables::CaseTables(const Product& product, Arena& arena)
    : product_(product), sources_(arena, product.tables.size + product.columns.size) {
    constexpr Index kNone = -1;
    const Span<Index> looked_up_in = arena.filled(product.sizes.size, kNone);
    product_.sizes = arena.copy(product.sizes);
    for (Index at = 0; at < product.columns.size; ++at) {
        const auto [variable, may_be_empty] = product.columns[at];
        if (may_be_empty) continue;
        looked_up_in[variable] = at;
        product_.sizes[variable] = 1;
    }
    for (const Tensor& table : product.tables) {
        List<Axis> axes(arena, table.axes.size);
        List<Lookup> lookups(arena, table.axes.size);
        for (const Axis& axis : table.axes) {
            if (looked_up_in[axis.variable] == kNone) axes.push(axis);
            else lookups.push({looked_up_in[axis.variable], axis.stride});
        }
        sources_.push({{table.values, axes, false, table.is_counted}, lookups});
    }
    for (Index at = 0; at < product.columns.size; ++at) {
        const Variable variable = product.columns[at].variable;
        if (product_.sizes[variable] == 1) continue;
        sources_.push({{nullptr, arena.filled(1, Axis{variable, product.sizes[variable], 1})},
                       arena.filled(1, Lookup{at, 0})});
    }
}

Product CaseTables::for_block(int block, Arena& arena) const {
    Product product = product_;
    const auto cases = Variable(product.sizes.size);
    if (block > 1) {
        product.sizes = arena.filled(cases + 1, block);
        std::copy(product_.sizes.begin(), product_.sizes.end(), product.sizes.begin());
    }
    product.tables = arena.take<Tensor>(sources_.size);
    for (Index at = 0; at < sources_.size; ++at) {
        product.tables[at] = sources_[at].table;
        if (sources_[at].lookups.empty()) continue;
        List<Axis> axes(arena, sources_[at].table.axes.size + 1);
        for (const Axis& axis : sources_[at].table.axes) axes.push(axis);
        if (block > 1) axes.push({cases, block, 1});
        lay_out(axes);
        product.tables[at].values = nullptr, product.tables[at].axes = axes;
    }
    return product;
}

void CaseTables::fill(const Execution& execution, Cells cells, Index first, int block) const {
    for (int slot = 0; slot < sources_.size; ++slot) {
        if (is_looked_up(slot)) write(slot, cells, first, block, execution.workspace_of(slot));
    }
}

Product CaseTables::for_case(Cells cells, Index which, Arena& arena) const {
    const Product product = for_block(1, arena);
    for (int at = 0; at < sources_.size; ++at) {
        if (!is_looked_up(at)) continue;
        double* values = arena.take<double>(product.tables[at].entries()).items;
        write(at, cells, which, 1, values);
        product.tables[at].values = values;
    }
    return product;
}

void CaseTables::look_up(int table, Cells cells, Index first, int count, Index* offsets) const {
    std::fill_n(offsets, count, 0);
    for (const Lookup& lookup : sources_[table].lookups) {
        const std::int32_t* states = cells.of(lookup.column) + first;
        for (int at = 0; at < count; ++at) offsets[at] += states[at] * lookup.stride;
    }
}

void CaseTables::write(int table, Cells cells, Index first, int block, double* to) const {
    const Source& source = sources_[table];
    const auto count = int(std::min<Index>(block, cells.count - first));
    const auto write_line = [&](const auto& value_for) {
        for (int at = 0; at < count; ++at) to[at] = value_for(at);
        std::fill(to + count, to + block, to[count - 1]);
        to += block;
    };
    if (!source.table.values) {
        const std::int32_t* states = cells.of(source.lookups[0].column) + first;
        for (int state = 0; state < source.table.axes[0].size; ++state) {
            write_line([&](int at) { return double((states[at] < 0) | (states[at] == state)); });
        }
        return;
    }
    Index offsets[kLargestBlock];
    look_up(table, cells, first, count, offsets);
    for_each_offset(source.table.axes, [&](Index offset) {
        const double* values = source.table.values + offset;
        write_line([&](int at) { return values[offsets[at]]; });
    });
}

}  // namespace requisite
