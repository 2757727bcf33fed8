#include "arguments.hpp"

#include <cmath>

#include "named_queries.hpp"

namespace requisite {
namespace {

constexpr int kEmpty = -1, kNoState = -2;  // as in network/states.py
// Weights that span more than this are split into several vectors, which Python does.
constexpr double kLeastWeight = 1e-290;

// The first part of the rule for findings: a text or a number that is equal to a state is that
// state.
int equal_state(nb::handle states, nb::handle given) {
    PyObject *value = given.ptr(), **names = PySequence_Fast_ITEMS(states.ptr());
    const auto count = int(PyTuple_GET_SIZE(states.ptr()));
    if (!PyUnicode_Check(value) && !PyLong_Check(value) && !PyArray_IsScalar(value, Integer))
        return kNoState;
    for (int state = 0; state < count; ++state) {
        if (names[state] == value) return state;
    }
    for (int state = 0; state < count; ++state) {
        const int is_equal = PyObject_RichCompareBool(names[state], value, Py_EQ);
        if (is_equal > 0) return state;
        if (is_equal == 0) continue;
        if (!PyErr_ExceptionMatches(PyExc_Exception)) throw nb::python_error();
        PyErr_Clear();
        break;
    }
    return kNoState;
}

bool read_states(Mirror& mirror, nb::handle dict, bool may_be_empty,
                 List<Observation>& observations) {
    if (dict.is_none()) return true;
    return PyDict_CheckExact(dict.ptr()) &&
           for_each_entry(dict, [&](nb::handle name, nb::handle value) {
               const Node node = mirror.node_named(name);
               const nb::handle states =
                   node == Mirror::kNoNode ? nb::handle() : mirror.states_of(node);
               if (!states.is_valid()) return false;
               int state = equal_state(states, value);
               if (state == kNoState)
                   state = nb::cast<int>(mirror.reader().attr("code")(name, states, value));
               if (state >= 0) observations.push({node, state});
               return state >= 0 || (state == kEmpty && may_be_empty);
           });
}

bool read_number(nb::handle given, double& number) {
    if (!PyFloat_Check(given.ptr()) && !PyLong_CheckExact(given.ptr())) return false;
    number = PyFloat_AsDouble(given.ptr());
    if (number == -1) PyErr_Clear();  // a whole number may be too large
    return true;
}

bool read_vector(nb::handle given, nb::handle states, Span<double> weights) {
    PyObject* vector = given.ptr();
    if (PyArray_CheckExact(vector)) {
        PyArrayObject* array = as_array(given);
        if (PyArray_TYPE(array) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(array) ||
            PyArray_NDIM(array) != 1 || PyArray_SIZE(array) != weights.size)
            return false;
        std::copy_n(data_of(given), weights.size, weights.begin());
        return true;
    }
    if (PyDict_CheckExact(vector)) {
        Index at = 0;
        return PyDict_GET_SIZE(vector) == weights.size &&
               for_each_entry(given, [&](nb::handle state, nb::handle weight) {
                   return is_same_name(state, PyTuple_GET_ITEM(states.ptr(), at)) &&
                          read_number(weight, weights[at++]);
               });
    }
    if ((!PyList_CheckExact(vector) && !PyTuple_CheckExact(vector)) ||
        Py_SIZE(vector) != weights.size)
        return false;
    for (Index at = 0; at < weights.size; ++at) {
        if (!read_number(PySequence_Fast_ITEMS(vector)[at], weights[at])) return false;
    }
    return true;
}

}  // namespace

bool read_targets(const Mirror& mirror, nb::handle variables, bool may_be_all, Query& query,
                  Arena& arena) {
    const bool is_list = PyList_CheckExact(variables.ptr());
    if (is_list && PyList_GET_SIZE(variables.ptr()) > 0)
        return read_nodes(mirror, Items(variables), query.targets, arena);
    if (const Node node = is_list ? Mirror::kNoNode : mirror.node_named(variables);
        node != Mirror::kNoNode) {
        query.targets = arena.filled(1, node);
        return true;
    }
    if (!may_be_all || !(is_list || variables.is_none())) return false;
    const Span<bool> is_observed = arena.filled(mirror.nodes(), false);
    for (const Observation& each : query.observations) is_observed[each.node] = true;
    List<Node> targets(arena, mirror.nodes());
    for (Node node = 0; node < mirror.nodes(); ++node) {
        if (!is_observed[node]) targets.push(node);
    }
    query.targets = targets;
    return !targets.empty();
}

bool read_findings(Mirror& mirror, nb::handle evidence, nb::handle interventions, Query& query,
                   Arena& arena) {
    List<Observation> observations(
        arena, PyDict_CheckExact(evidence.ptr()) ? PyDict_GET_SIZE(evidence.ptr()) + 2 : 2);
    if (!read_states(mirror, evidence, true, observations)) return false;
    const Index seen = observations.size;
    if (!read_states(mirror, interventions, false, observations)) return false;
    query.observations = observations;
    query.intervened = arena.take<Node>(observations.size - seen);
    for (Index at = seen; at < observations.size; ++at)
        query.intervened[at - seen] = observations[at].node;
    return true;
}

bool read_likelihoods(Mirror& mirror, nb::handle given, Query& query, double& log_scale,
                      Arena& arena) {
    if (given.is_none()) return true;
    const Items pairs(given);
    query.likelihoods = arena.take<Likelihood>(pairs.size());
    for (Index at = 0; at < pairs.size(); ++at) {
        const Items pair(pairs[at]);
        require(pair.size() == 2, "A likelihood is a node and its weights.");
        const Node node = mirror.node_named(pair[0]);
        const nb::handle states = node == Mirror::kNoNode ? nb::handle() : mirror.states_of(node);
        if (!states.is_valid()) return false;
        const Span<double> weights = arena.take<double>(PyTuple_GET_SIZE(states.ptr()));
        if (weights.empty() || !read_vector(pair[1], states, weights)) return false;
        const double largest = *std::max_element(weights.begin(), weights.end());
        if (!(largest > 0 && largest < kInfinity)) return false;
        for (double& weight : weights) {
            if (weight != 0 && !((weight /= largest) >= kLeastWeight)) return false;
        }
        log_scale += std::log(largest);
        query.likelihoods[at] = {
            node, {weights.items, arena.filled(1, Axis{node, int(weights.size), 1})}};
    }
    return true;
}

}  // namespace requisite
