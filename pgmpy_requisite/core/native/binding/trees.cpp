#include "trees.hpp"

#include "plan/annealing.hpp"
#include "python_host.hpp"

namespace requisite {

Span<Pair> pairs_in(nb::handle given, Index tables, Arena& arena) {
    const Items steps(given);
    const Span<Pair> pairs = arena.take<Pair>(steps.size());
    const Span<bool> is_used = arena.filled(tables + pairs.size, false);
    for (Index at = 0; at < pairs.size; ++at) {
        pairs[at] = {nb::cast<int>(steps[at][0]), nb::cast<int>(steps[at][1])};
        for (const int slot : {pairs[at].left, pairs[at].right}) {
            require(slot >= 0 && slot < tables + at && !std::exchange(is_used[slot], true),
                    "These pairs are no tree.");
        }
    }
    return pairs;
}

nb::list parts_of(const Plan& plan) {
    const Product& product = plan.pruned();
    nb::list tables, scopes, states, order;
    for (const Tensor& table : product.tables) {
        Vector<npy_intp> shape;
        nb::list scope;
        for (const Axis& axis : table.axes) shape.push_back(axis.size), scope.append(axis.variable);
        const nb::object array = new_array({shape.data(), table.axes.size});
        double* entry = data_of(array);
        for_each_offset(table.axes, [&](Index offset) { *entry++ = table.values[offset]; });
        tables.append(array);
        scopes.append(nb::tuple(scope));
    }
    for (Variable variable = 0; variable < product.kept; ++variable) {
        nb::list positions;
        for (int state = 0; state < product.sizes[variable]; ++state)
            positions.append(product.position(variable, state));
        states.append(nb::make_tuple(product.all_states(variable), positions));
    }
    for (const Variable variable : plan.order().variables) order.append(variable);
    return nb::list(nb::make_tuple(tables, scopes, states, order));
}

nb::list annealed_tree(const HeldProduct& held, int open, nb::handle given, Index sweeps,
                       double first, double last, int chains, std::uint64_t seed, int threads) {
    require(chains > 0 && first > 0 && last > 0, "An annealing needs chains and temperatures.");
    Arena arena;
    Span<Pair> pairs = pairs_in(given, held.product.tables.size, arena);
    {
        PythonHost host;
        host.begin_long_work();
        Team team(std::clamp(threads, 1, chains), &host);
        pairs =
            annealed(held.product, open, pairs, {sweeps, first, last, chains, seed}, team, arena);
    }
    nb::list steps;
    for (const Pair& pair : pairs) steps.append(nb::make_tuple(pair.left, pair.right));
    return steps;
}

}  // namespace requisite
