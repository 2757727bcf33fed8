#include "mirror.hpp"

#include "base/survey.hpp"

namespace requisite {

Mirror::Mirror(nb::handle parents, nb::handle children, nb::handle sources, nb::handle reader,
               nb::handle plain)
    : reader_(reader), structure_(Watcher(keeper_).all_of(sources).finish(arena_)) {
    const Items names(parents);
    names_ = names.tuple();
    for (const nb::handle each : {names_, reader_, plain}) keeper_.append(each);
    if (!plain.is_none()) {
        require(PyTuple_Check(plain.ptr()) && nb::len(plain) == 3 &&
                    PyDict_Check(PyTuple_GET_ITEM(plain.ptr(), 0)),
                "These are no plain CPDs.");
        cpds_ = PyTuple_GET_ITEM(plain.ptr(), 0);
        plain_type_ = PyTuple_GET_ITEM(plain.ptr(), 1);
        tolerance_ = nb::cast<double>(plain[2]);
    }
    for (Node node = 0; node < names.size(); ++node) numbers_[names[node]] = node;
    nodes_ = arena_.filled(names.size(), Known{});
    graph_ = {numbered(parents), numbered(children)};
}

Arcs Mirror::numbered(nb::handle arcs) const {
    Arcs result;
    result.starts.reserve(std::size_t(nodes()) + 1);
    result.ends.reserve(2 * std::size_t(nodes()));
    const auto add = [&](nb::handle end) {
        result.ends.push_back(node_named(end));
        require(result.ends.back() != kNoNode, "An arc ends outside the graph.");
    };
    for (Node node = 0; node < nodes(); ++node) {
        const nb::object ends = arcs[name_of(node)];
        PyObject* end;
        if (PyDict_CheckExact(ends.ptr())) {
            for (Py_ssize_t at = 0; PyDict_Next(ends.ptr(), &at, &end, nullptr);)
                add(nb::borrow(end));
        } else {
            for (const nb::handle each : Items(ends)) add(each);
        }
        result.starts.push_back(int(result.ends.size()));
    }
    return result;
}

Node Mirror::node_named(nb::handle name) const {
    PyObject* number = PyDict_GetItemWithError(numbers_.ptr(), name.ptr());
    if (number) return Node(PyLong_AsLong(number));
    if (PyErr_Occurred() && !PyErr_ExceptionMatches(PyExc_TypeError)) throw nb::python_error();
    PyErr_Clear();  // the name has no hash
    return kNoNode;
}

nb::handle Mirror::states_of(Node node) {
    if (const States* states = nodes_[node].states)
        return holds(states->watch) ? states->names : nb::handle();
    const States* states = read_states(node);
    return states ? states->names : nb::handle();
}

std::optional<Mirror::Requisite> Mirror::gather(const Query& query, Arena& arena) {
    const Index changes_before = changes_of_surveys_;
    Ball ball(graph_, arena);
    if (!aim(ball, query)) return std::nullopt;
    ball.roll([&](Node node) {
        const Cpd* cpd = cpd_of(node);
        prefetch(cpd), prefetch(cpd ? &cpd->source : nullptr);
        return nodes_[node].is_function;
    });
    // The ball has relied only on the CPDs that it marked on top.
    const Span<Node> requisite = requisite_nodes(ball, query, arena);
    Cpds cpds{arena.take<int>(requisite.size), arena.take<Tensor>(requisite.size)};
    bool is_plain = true;
    for (Index at = 0; at < requisite.size; ++at) {
        prefetch_ahead(requisite, at);
        const Cpd* cpd = cpd_of(requisite[at]);
        if (!cpd || !holds(cpd->watch)) return std::nullopt;
        cpds.tables[at] = cpd->table;
        cpds.sizes[at] = cpd->table.axes[0].size;
        is_plain &= cpd->factors.empty();
    }
    // The state of each requisite node and parent, if it is known.
    const Span<int> states = arena.take<int>(nodes());
    for (const Node node : requisite) states[node] = kInCells;
    for (const auto [node, state] : query.observations) states[node] = state;
    if (!is_plain && !add_factors(requisite, states, cpds, arena)) return std::nullopt;

    // From here on no Python code runs, so the arrays stay as they are found.
    for (const Node node : requisite) {
        Cpd& cpd = *nodes_[node].cpd;
        if (!cpd.source || has_its_numbers(cpd, states)) continue;
        is_stale_ |= !follows_edit(nodes_[node]);
        if (is_stale_) return std::nullopt;
    }
    // An edit, seen now or by another thread meanwhile, may have changed where the ball goes.
    if (changes_of_surveys_ != changes_before) return gather(query, arena);
    const std::optional<Gathered> gathered =
        requisite::gather(ball, query, requisite, cpds, nodes(), arena);
    if (!gathered) return std::nullopt;
    const auto is_loose = [&](Node node) { return nodes_[node].cpd->is_loose; };
    return Requisite{*gathered, requisite, is_plain,
                     std::any_of(requisite.begin(), requisite.end(), is_loose)};
}

void Mirror::prefetch_ahead(Span<Node> requisite, Index at) const {
    const auto ahead = [&](Index steps) {
        return at + steps < requisite.size ? nodes_[requisite[at + steps]].cpd : nullptr;
    };
    if (const Cpd* cpd = ahead(6)) prefetch(cpd), prefetch(&cpd->source);
    if (const Cpd* cpd = ahead(4))
        cpd->watch.prefetch_own(), prefetch(cpd->source), prefetch(cpd->table.axes.items);
    if (const Cpd* cpd = ahead(2)) {
        cpd->watch.prefetch_objects();
        if (cpd->source) cpd->source->prefetch_array();
    }
}

bool Mirror::add_factors(Span<Node> requisite, Span<int> states, Cpds& cpds, Arena& arena) {
    List<Tensor> tables(arena, 2 * requisite.size);
    List<Blanks> blanks(arena, 4);
    List<int> ranks_of_helpers(arena, 16);
    for (const Node node : requisite) {
        const Cpd& cpd = *nodes_[node].cpd;
        if (cpd.factors.empty()) {
            tables.push(cpd.table);
            continue;
        }
        if (states[node] + 1 >= cpd.factors.size) return false;
        const Factors*& factors = cpd.factors[states[node] + 1];
        if (!factors) factors = read_factors(node, states[node]);
        for (const Tensor& table : factors->tables) {
            tables.push({table.values, arena.copy(table.axes)});
            for (Axis& axis : tables.back().axes) {
                if (axis.variable >= nodes()) axis.variable += Variable(ranks_of_helpers.size);
            }
        }
        for (const Blanks& each : factors->blanks) blanks.push(each);
        for (const int rank : factors->ranks_of_helpers) ranks_of_helpers.push(rank);
        if (factors->is_chained) cpds.ranks = ranks_;
    }
    cpds.tables = tables, cpds.blanks = blanks, cpds.ranks_of_helpers = ranks_of_helpers;
    return true;
}

// Of a large array, only the part that the query reads is looked at.
bool Mirror::has_its_numbers(Cpd& cpd, Span<int> states) {
    if (!cpd.source->is_in_place()) return false;
    const Digest& digest = cpd.source->digest();
    if (!cpd.is_source || digest.is_small()) return digest.holds();
    Axis axes[64];  // as many as an array can have
    Tensor slice{cpd.table.values, {axes, 0}};
    for (const Axis& axis : cpd.table.axes) {
        const int state = states[axis.variable];
        if (state < 0 || state >= axis.size) axes[slice.axes.size++] = axis;
        else slice.values += state * axis.stride;
    }
    return digest.holds_for(slice);
}

bool Mirror::follows_edit(Known& known) {
    Cpd& cpd = *known.cpd;
    if (!cpd.is_plain || !cpd.source->is_in_place()) return false;
    const Index size = cpd.table.axes[0].size;
    const Survey found = survey(cpd.table.values, size, cpd.table.entries() / size);
    if (!(found.row_error <= tolerance_)) return false;
    changes_of_surveys_ +=
        known.is_function != found.is_function || cpd.table.sums_to_one != found.sums_to_one();
    known.is_function = found.is_function, cpd.table.sums_to_one = found.sums_to_one();
    cpd.is_loose = found.is_loose();
    cpd.source->digest().renew();
    return true;
}

void Mirror::pin_tables(Span<Node> requisite, nb::list& pins) const {
    pins.append(keeper_);
    for (const Node node : requisite) {
        if (const ArrayWatch* source = nodes_[node].cpd->source) pin(source->array(), pins);
    }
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
