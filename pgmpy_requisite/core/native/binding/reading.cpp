// How a mirror reads a node's states and its CPD. It reads pgmpy's plain TabularCPD itself, if all
// is as pgmpy's constructor leaves it. Python reads anything else, and words what is wrong.
#include "mirror.hpp"
// Python's header comes first.
#include "base/survey.hpp"

namespace requisite {
namespace {

struct Attributes {
    nb::handle values = interned("values").release(), variables = interned("variables").release(),
               state_names = interned("state_names").release();
};

const Attributes& attributes() {
    static const Attributes names;
    return names;
}

bool is_dict(nb::handle object) { return object.is_valid() && PyDict_CheckExact(object.ptr()); }

bool are_same_names(nb::handle tuple, nb::handle other) {
    const Items a(tuple), b(other);
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), is_same_name);
}

bool is_array_of_doubles(nb::handle values) {
    return values.is_valid() && PyArray_CheckExact(values.ptr()) &&
           PyArray_TYPE(as_array(values)) == NPY_DOUBLE && PyArray_ISCARRAY_RO(as_array(values));
}

// Gives axes their strides in an array of doubles, if it has their sizes.
bool has_shape(nb::handle array, Span<Axis> axes) {
    if (PyArray_NDIM(as_array(array)) != axes.size) return false;
    for (int at = 0; at < axes.size; ++at) {
        const npy_intp bytes = PyArray_STRIDE(as_array(array), at);
        if (PyArray_DIM(as_array(array), at) != axes[at].size) return false;
        axes[at].stride = bytes / PyArray_ITEMSIZE(as_array(array));
    }
    return true;
}

}  // namespace

nb::handle Mirror::cpd_in_model(Node node) const {
    return cpds_.is_valid() ? PyDict_GetItem(cpds_.ptr(), name_of(node).ptr()) : nullptr;
}

const Mirror::States* Mirror::read_states(Node node) {
    if (const nb::handle cpd = cpd_in_model(node); cpd.is_valid() && !nodes_[node].has_odd_states) {
        Watcher watcher(keeper_);
        const nb::handle all = watcher.attribute(cpd, attributes().state_names);
        const nb::handle names =
            is_dict(all) ? watcher.list(watcher.entry(all, name_of(node))) : nb::handle();
        if (names.is_valid())
            return nodes_[node].states = arena_.one(States{watcher.finish(arena_), names});
    }
    nodes_[node].has_odd_states = true;
    const nb::object found = reader_.attr("states")(name_of(node));
    if (found.is_none()) return nullptr;
    const Items names{nb::object(found[1])};
    keeper_.append(names.tuple());
    const Watch watch = Watcher(keeper_).all_of(nb::object(found[0])).finish(arena_);
    if (!nodes_[node].states) nodes_[node].states = arena_.one(States{watch, names.tuple()});
    return nodes_[node].states;
}

Mirror::Cpd* Mirror::read_cpd(Node node) {
    std::optional<Cpd> read;
    if (const nb::handle cpd = cpd_in_model(node);
        cpd.is_valid() && cpd.type().is(plain_type_) && !nodes_[node].is_odd)
        read = read_plain_cpd(node, cpd);
    nodes_[node].is_odd = !read;  // so that what a failed reading keeps does not pile up
    if (!read && !is_stale_) read = read_through_python(node);
    if (read && !nodes_[node].cpd) {
        nodes_[node].cpd = arena_.one(*read);
        nodes_[node].is_function = read->was_function;
    }
    return nodes_[node].cpd;
}

// Returns an axis for each name, if they are the node and then its parents, and all have states.
Span<Axis> Mirror::family_of(Node node, nb::handle given) {
    const Items names(given);
    const Span<const Node> parents = graph_.parents.of(node);
    if (names.size() != parents.size + 1) return {};
    ScratchArena scratch;
    const Span<Node> family = scratch.take<Node>(names.size());
    const Span<Axis> axes = scratch.take<Axis>(names.size());
    for (Index at = 0; at < names.size(); ++at) {
        family[at] = node_named(names[at]);
        const nb::handle states = family[at] == kNoNode ? nb::handle() : states_of(family[at]);
        if (!states.is_valid() || (family[at] == node) != (at == 0) ||
            PyTuple_GET_SIZE(states.ptr()) == 0)
            return {};
        axes[at] = {family[at], int(PyTuple_GET_SIZE(states.ptr())), 0};
    }
    const bool fits = std::is_permutation(parents.begin(), parents.end(), family.begin() + 1);
    return fits ? arena_.copy(axes) : Span<Axis>{};
}

std::optional<Mirror::Cpd> Mirror::read_plain_cpd(Node node, nb::handle cpd) {
    Watcher watcher(keeper_);
    const nb::handle values = watcher.attribute(cpd, attributes().values);
    const nb::handle family = watcher.list(watcher.attribute(cpd, attributes().variables));
    const nb::handle all = watcher.attribute(cpd, attributes().state_names);
    const Span<Axis> axes =
        family.is_valid() && is_dict(all) ? family_of(node, family) : Span<Axis>{};
    for (Index at = 0; at < axes.size; ++at) {
        const nb::handle names =
            watcher.list(watcher.entry(all, PyTuple_GET_ITEM(family.ptr(), at)));
        if (!names.is_valid() || !are_same_names(names, states_of_requisite(axes[at].variable)))
            return std::nullopt;
    }
    if (axes.empty() || !is_array_of_doubles(values) || !has_shape(values, axes))
        return std::nullopt;
    Tensor table{data_of(values), axes};
    const Survey found = survey(table.values, axes[0].size, table.entries() / axes[0].size);
    table.sums_to_one = found.sums_to_one();
    if (!(found.row_error <= tolerance_)) return std::nullopt;
    ArrayWatch* source = arena_.one(ArrayWatch(values, keeper_, arena_));
    return Cpd{watcher.finish(arena_), table, source, {},
               found.is_function,      true,  true,   found.is_loose()};
}

std::optional<Mirror::Cpd> Mirror::read_through_python(Node node) {
    const nb::object found = reader_.attr("table")(name_of(node));
    if (found.is_none()) return std::nullopt;
    const nb::object source = found[1], table = found[2], given = found[3];
    const Span<Axis> axes = family_of(node, table.attr("nodes"));
    const Items shape(table.attr("shape"));
    const auto has_size = [](Axis axis, nb::handle size) {
        return axis.size == nb::cast<Index>(size);
    };
    if (axes.empty() || !std::equal(axes.begin(), axes.end(), shape.begin(), shape.end(), has_size))
        return std::nullopt;

    const Survey surveyed{nb::cast<double>(table.attr("row_error")),
                          nb::cast<bool>(table.attr("is_function"))};
    Cpd cpd{Watcher(keeper_).all_of(nb::object(found[0])).finish(arena_),
            {nullptr, axes, surveyed.sums_to_one()},
            nullptr,
            {},
            surveyed.is_function,
            false,
            false,
            surveyed.is_loose()};
    if (given.is_none()) {
        cpd.factors = arena_.filled<const Factors*>(axes[0].size + 1, nullptr);
    } else {
        const nb::object values = readable(given, NPY_DOUBLE);
        if (!has_shape(values, axes)) return std::nullopt;
        keeper_.append(values);
        cpd.table.values = data_of(values), cpd.is_source = values.is(source);
    }
    if (!source.is_none()) {
        require(PyArray_Check(source.ptr()), "Only an array can be watched.");
        cpd.source = arena_.one(ArrayWatch(source, keeper_, arena_));
    }
    return cpd;
}

const Mirror::Factors* Mirror::read_factors(Node node, int state) {
    const nb::object found = reader_.attr("factors")(
        name_of(node), state < 0 ? nb::none() : nb::object(nb::int_(state)));
    const Items tables{nb::object(found[0])}, blanks{nb::object(found[1])};
    const auto numbers_in = [&](const Items& given) {
        const Span<int> numbers = arena_.take<int>(given.size());
        for (Index at = 0; at < given.size(); ++at) numbers[at] = nb::cast<int>(given[at]);
        return numbers;
    };
    Factors factors{arena_.take<Tensor>(tables.size()), arena_.take<Blanks>(blanks.size()),
                    numbers_in(Items(nb::object(found[2]))), nb::cast<bool>(found[3])};
    if (factors.is_chained && ranks_.empty()) {
        const Items ranks(reader_.attr("ranks")(names_));
        require(ranks.size() == nodes(), "Each node needs a rank.");
        ranks_ = numbers_in(ranks);
    }
    // Python numbers the node and its parents first, and then the helpers.
    const Span<Axis> family = nodes_[node].cpd->table.axes;
    const auto axes_of = [&](nb::handle pair, nb::handle array, Index helpers) {
        const Items scope{nb::object(pair[0])};
        const Span<Axis> axes = arena_.take<Axis>(scope.size());
        require(PyArray_NDIM(as_array(array)) == axes.size,
                "A table needs an axis for each variable.");
        for (int at = 0; at < axes.size; ++at) {
            const auto number = nb::cast<Index>(scope[at]);
            require(number >= 0 && number < family.size + helpers, "There is no such variable.");
            axes[at] = number < family.size ? family[number]
                                            : Axis{Variable(nodes() + number - family.size),
                                                   int(PyArray_DIM(as_array(array), at)), 0};
        }
        require(PyArray_SIZE(as_array(array)) > 0 && has_shape(array, axes),
                "A factor does not fit its CPD.");
        keeper_.append(array);
        return axes;
    };
    for (Index at = 0; at < tables.size(); ++at) {
        const nb::object values = readable(nb::object(tables[at][1]), NPY_DOUBLE);
        factors.tables[at] = {data_of(values),
                              axes_of(tables[at], values, factors.ranks_of_helpers.size)};
    }
    for (Index at = 0; at < blanks.size(); ++at) {
        const nb::object rows = readable(nb::object(blanks[at][1]), NPY_BOOL);
        factors.blanks[at] = {data_of<unsigned char>(rows), axes_of(blanks[at], rows, 0)};
    }
    return arena_.one(factors);
}

}  // namespace requisite
