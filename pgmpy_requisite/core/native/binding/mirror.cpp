#include "mirror.hpp"

namespace requisite {

Mirror::Mirror(nb::handle parents, nb::handle children, nb::handle sources, nb::handle read_states,
               nb::handle read_table)
    : read_states_(read_states), read_table_(read_table), structure_(sources, keeper_) {
    const Items names(parents);
    names_ = names.tuple();
    for (const nb::handle each : {names_, read_states_, read_table_}) keeper_.append(each);
    for (Node node = 0; node < names.size(); ++node) numbers_[names[node]] = node;
    graph_ = {numbered(parents, names), numbered(children, names)};
    nodes_.resize(std::size_t(names.size()));
}

Arcs Mirror::numbered(nb::handle arcs, const Items& names) const {
    Arcs result;
    result.starts.reserve(std::size_t(names.size()) + 1);
    for (const nb::handle name : names) {
        for (const nb::handle end : Items(nb::object(arcs[name]))) {
            result.ends.push_back(node_named(end));
            require(result.ends.back() != kNoNode, "An arc ends outside the graph.");
        }
        result.starts.push_back(int(result.ends.size()));
    }
    return result;
}

Node Mirror::node_named(nb::handle name) const {
    PyObject* number = PyDict_GetItemWithError(numbers_.ptr(), name.ptr());
    if (number) return nb::cast<Node>(nb::handle(number));
    if (PyErr_Occurred() && !PyErr_ExceptionMatches(PyExc_TypeError)) throw nb::python_error();
    PyErr_Clear();  // the name has no hash
    return kNoNode;
}

nb::handle Mirror::states_of(Node node, Reading reading) {
    const States*& states = nodes_[std::size_t(node)].states;
    if (!states && reading == kAsNeeded) {
        const nb::object found = read_states_(name_of(node));
        if (found.is_none()) return {};
        const Items names{nb::object(found[1])};
        keeper_.append(names.tuple());
        const States read{Watch(nb::object(found[0]), keeper_), names.tuple()};
        if (!states) states = &states_.emplace_back(read);
    }
    return states && states->watch.holds() ? states->names : nb::handle();
}

Mirror::Cpd* Mirror::cpd_of(Node node, Reading reading) {
    Cpd*& cpd = nodes_[std::size_t(node)].cpd;
    if (!cpd && reading == kAsNeeded) {
        std::optional<Cpd> read = read_cpd(node);
        if (read && !cpd) cpd = &cpds_.emplace_back(std::move(*read));
    }
    return cpd;
}

std::optional<Mirror::Cpd> Mirror::read_cpd(Node node) {
    const nb::object found = read_table_(name_of(node));
    if (found.is_none()) return std::nullopt;
    const nb::object source = found[1], table = found[2];
    const Watch watch(nb::object(found[0]), keeper_);
    const bool is_function = nb::cast<bool>(table.attr("is_function"));

    // The table must be over the node and its parents, with the states that the mirror has for
    // them.
    const Span<const Node> parents = graph_.parents.of(node);
    Vector<Node> family;
    Vector<Py_ssize_t> sizes;
    for (const nb::handle name : Items(table.attr("nodes"))) {
        family.push_back(node_named(name));
        const nb::handle states =
            family.back() == kNoNode ? nb::handle() : states_of(family.back(), kAsNeeded);
        if (!states.is_valid()) return std::nullopt;
        sizes.push_back(PyTuple_GET_SIZE(states.ptr()));
    }
    if (family.empty() || family[0] != node || std::count(family.begin(), family.end(), node) > 1 ||
        !std::is_permutation(parents.begin(), parents.end(), family.begin() + 1, family.end())) {
        return std::nullopt;
    }
    const nb::object values = readable(table.attr("values"), NPY_DOUBLE);
    require(PyArray_Check(source.ptr()), "Only an array can be watched.");
    keeper_.append(values);
    Vector<Axis> axes(family.size());
    read_axes(values, {family.data(), Index(family.size())}, axes.data());
    for (std::size_t at = 0; at < axes.size(); ++at) {
        if (axes[at].size != sizes[at]) return std::nullopt;
    }
    return Cpd{watch,           ArrayWatch(source, keeper_), data_of(values),
               std::move(axes), values.is(source),           is_function};
}

std::optional<Mirror::Requisite> Mirror::gather(const Query& query, Reading reading, Arena& arena) {
    Ball ball(graph_, arena);
    if (!aim(ball, query)) return std::nullopt;
    ball.roll([&](Node node) {
        const Cpd* cpd = cpd_of(node, reading);
        return cpd && cpd->is_function;
    });
    // The ball has relied only on the CPDs that it marked on top.
    const Span<Node> requisite = requisite_nodes(ball, query, arena);
    const Span<Cpd*> cpds = arena.take<Cpd*>(requisite.size);
    for (Index at = 0; at < requisite.size; ++at) {
        cpds[at] = cpd_of(requisite[at], reading);
        if (!cpds[at] || !cpds[at]->watch.holds()) return std::nullopt;
    }

    // From here on no Python code runs, so the arrays stay as they are found.
    const Span<Tensor> tables = arena.take<Tensor>(requisite.size);
    for (Index at = 0; at < requisite.size; ++at) {
        if (!cpds[at]->source.is_in_place()) return std::nullopt;
        tables[at] = {cpds[at]->values, {cpds[at]->axes.data(), Index(cpds[at]->axes.size())}};
    }
    const std::optional<Gathered> gathered =
        requisite::gather(ball, query, requisite, tables, graph_.parents.nodes(), arena);
    if (!gathered) return std::nullopt;
    for (Index at = 0; at < requisite.size; ++at) {
        const Digest& digest = cpds[at]->source.digest();
        if (!(cpds[at]->is_source ? digest.holds_for(gathered->product.tables[at])
                                  : digest.holds()))
            return std::nullopt;
    }
    return Requisite{*gathered, requisite};
}

void Mirror::pin_tables(Span<Node> requisite, nb::list& pins) const {
    pins.append(keeper_);
    for (const Node node : requisite) pin(nodes_[std::size_t(node)].cpd->source.array(), pins);
}

int Mirror::traverse(PyObject* self, visitproc visit, void* arg) {
    Py_VISIT(Py_TYPE(self));
    if (!nb::inst_ready(self)) return 0;
    const Mirror& mirror = *nb::inst_ptr<Mirror>(self);
    Py_VISIT(mirror.keeper_.ptr());
    Py_VISIT(mirror.numbers_.ptr());
    return 0;
}

}  // namespace requisite
