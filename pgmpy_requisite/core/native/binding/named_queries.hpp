// A query's nodes from their names, and back. `Names` has node_named, name_of and kNoNode.
#pragma once

#include "plans.hpp"
// Python's header comes first.
#include "graph/gathering.hpp"

namespace requisite {

// Calls visit(key, value) until it returns false. Python code may change the dict meanwhile.
template <class Visit>
bool for_each_entry(nb::handle dict, const Visit& visit) {
    PyObject *key, *value;
    for (Py_ssize_t at = 0; PyDict_Next(dict.ptr(), &at, &key, &value);) {
        if (!visit(nb::borrow(key), nb::borrow(value))) return false;
    }
    return true;
}

template <class Names>
bool read_nodes(const Names& network, const Items& names, Span<Node>& nodes, Arena& arena) {
    nodes = arena.take<Node>(names.size());
    for (Index at = 0; at < names.size(); ++at) {
        nodes[at] = network.node_named(names[at]);
        if (nodes[at] == Names::kNoNode) return false;
    }
    return true;
}

template <class Names>
bool read_weights(const Names& network, nb::handle weights, Query& query, HeldProduct& held) {
    List<Likelihood> likelihoods(held.arena, 0);
    const bool is_known = for_each_entry(weights, [&](nb::handle name, nb::handle its) {
        Node node = network.node_named(name);
        const Items vectors(its);
        if (vectors.size() == 0) likelihoods.push({node, {}});
        for (const nb::handle vector : vectors) {
            const nb::object array = readable(vector, NPY_DOUBLE);
            pin(array, held.pins);
            likelihoods.push({node, {data_of(array), held.arena.take<Axis>(1)}});
            read_axes(array, {&node, 1}, likelihoods.back().weights.axes.items);
        }
        return node != Names::kNoNode;
    });
    query.likelihoods = likelihoods;
    return is_known;
}

// Reads the arguments of `gather`, and returns whether each name is a node's.
template <class Names>
bool read_query(const Names& network, nb::handle targets, nb::handle observed, nb::handle weights,
                nb::handle intervened, Query& query, HeldProduct& held) {
    List<Observation> observations(held.arena, PyDict_GET_SIZE(observed.ptr()));
    const bool is_known = for_each_entry(observed, [&](nb::handle name, nb::handle position) {
        const Node node = network.node_named(name);
        observations.push({node, position.is_none() ? kInCells : nb::cast<int>(position)});
        return node != Names::kNoNode;
    });
    query.observations = observations;
    return is_known && read_nodes(network, Items(targets), query.targets, held.arena) &&
           read_nodes(network, Items(intervened), query.intervened, held.arena) &&
           read_weights(network, weights, query, held);
}

// Returns the result of `gather`: the product, the requisite nodes, those of the columns, and
// whether each CPD is no more than one array.
template <class Names>
nb::object with_names(const Names& network, std::unique_ptr<HeldProduct> held,
                      const Gathered& gathered, Span<Node> requisite, bool is_plain) {
    held->product = gathered.product;
    nb::list nodes, columns;
    for (const Node node : requisite) nodes.append(network.name_of(node));
    for (const Node node : gathered.columns) columns.append(network.name_of(node));
    return nb::make_tuple(nb::cast(held.release(), nb::rv_policy::take_ownership), nodes, columns,
                          is_plain);
}

}  // namespace requisite
