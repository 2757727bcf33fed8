#include "barren.hpp"

namespace requisite {
namespace {

// The tables that are tried as hosts for a variable's children: two, so that a hub costs no more.
struct Holders {
    int count;
    int own;      // the first with the variable on its first axis
    int sibling;  // the last child that would be barren, but had no host
};

bool has_all(const Tensor& table, Span<Axis> wanted) {
    return std::all_of(wanted.begin(), wanted.end(), [&](const Axis& axis) {
        return std::any_of(table.axes.begin(), table.axes.end(),
                           [&](const Axis& its) { return its.variable == axis.variable; });
    });
}

int host_of(Span<Axis> parents, const Product& product, Span<Holders> holders) {
    for (const Axis& parent : parents) {
        for (const int slot : {holders[parent.variable].own, holders[parent.variable].sibling}) {
            if (slot != kNoHost && has_all(product.tables[slot], parents)) return slot;
        }
    }
    return kNoHost;
}

}  // namespace

Span<Barren> barren_tables(const Product& product, Arena& arena) {
    const Span<Holders> holders = arena.filled(product.sizes.size, Holders{0, kNoHost, kNoHost});
    for (auto slot = int(product.tables.size); slot-- > 0;) {
        const Span<Axis> axes = product.tables[slot].axes;
        for (const Axis& axis : axes) ++holders[axis.variable].count;
        if (!axes.empty()) holders[axes[0].variable].own = slot;
    }
    List<int> leaves(arena, product.kept);
    const auto add_if_leaf = [&](Variable variable) {
        const Holders& its = holders[variable];
        if (its.count == 1 && variable < product.kept && its.own != kNoHost &&
            product.tables[its.own].sums_to_one)
            leaves.push(its.own);
    };
    for (Variable variable = 0; variable < product.kept; ++variable) add_if_leaf(variable);

    List<Barren> barren(arena, product.kept);
    for (Index at = 0; at < leaves.size; ++at) {
        const Span<Axis> parents = product.tables[leaves[at]].axes.from(1);
        const bool needs_host =
            parents.size > 1 || (parents.size == 1 && parents[0].variable >= product.kept);
        const int host = needs_host ? host_of(parents, product, holders) : kNoHost;
        const bool stays = needs_host && host == kNoHost;
        if (!stays) barren.push({leaves[at], host});
        for (const Axis& parent : parents) {
            if (stays) holders[parent.variable].sibling = leaves[at];
            else --holders[parent.variable].count, add_if_leaf(parent.variable);
        }
    }
    return barren;
}

}  // namespace requisite
