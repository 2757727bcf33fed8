#include "factors.hpp"

namespace requisite {
namespace {

void set(nb::handle dict, nb::handle key, nb::handle value) {
    check(PyDict_SetItem(dict.ptr(), key.ptr(), value.ptr()));
}

nb::object sizes_of(const Items& states) {
    npy_intp count = states.size();
    const nb::object sizes = owned(PyArray_SimpleNew(1, &count, NPY_INTP));
    for (Index at = 0; at < count; ++at)
        data_of<npy_intp>(sizes)[at] = npy_intp(nb::len(states[at]));
    return sizes;
}

nb::object list_of(Span<PyObject*> items) {
    nb::object list = owned(PyList_New(items.size));
    for (Index at = 0; at < items.size; ++at) PyList_SET_ITEM(list.ptr(), at, Py_NewRef(items[at]));
    return list;
}

}  // namespace

FactorMaker::FactorMaker(nb::type_object factor, nb::object config, nb::object construct)
    : factor_(factor),
      config_(config),
      construct_(construct),
      dtype_(interned("DTYPE")),
      float64_(interned("float64")),
      variables_(interned("variables")),
      cardinality_(interned("cardinality")),
      values_(interned("values")),
      state_names_(interned("state_names")),
      name_to_no_(interned("name_to_no")),
      no_to_name_(interned("no_to_name")) {}

bool FactorMaker::is_plain() const {
    const nb::object type = nb::getattr(config_, dtype_);
    return type.is(float64_) || (nb::isinstance<nb::str>(type) && type.equal(float64_));
}

nb::object FactorMaker::joint(nb::handle given_nodes, nb::handle given_states,
                              nb::handle values) const {
    if (!is_plain()) return construct_(given_nodes, given_states, values);
    const Items nodes(given_nodes), states(given_states);
    require(nodes.size() == states.size(), "Each node needs its states.");
    return assemble({nodes.begin(), nodes.size()}, states.begin(), values, sizes_of(states));
}

nb::dict FactorMaker::each(nb::handle given_nodes, nb::handle given_states,
                           nb::handle given_vectors) const {
    const Items nodes(given_nodes), states(given_states), vectors(given_vectors);
    require(nodes.size() == states.size() && nodes.size() == vectors.size(),
            "Each node needs its states and a vector.");
    const bool assembles = is_plain();
    // The collector would go over so many new objects again and again.
    struct Pause {
        int was_enabled = PyGC_Disable();
        ~Pause() {
            if (was_enabled) PyGC_Enable();
        }
    } const pause;
    const nb::object sizes = sizes_of(states);
    const nb::dict factors;
    for (Index at = 0; at < nodes.size(); ++at) {
        set(factors, nodes[at],
            assembles
                ? assemble({nodes.begin() + at, 1}, states.begin() + at, vectors[at],
                           part_of(sizes, at, 1))
                : construct_(nb::make_tuple(nodes[at]), nb::make_tuple(states[at]), vectors[at]));
    }
    return factors;
}

nb::object FactorMaker::assemble(Span<PyObject*> nodes, PyObject** states, nb::handle values,
                                 nb::handle cardinality) const {
    const nb::dict state_names, name_to_no, no_to_name;
    for (Index at = 0; at < nodes.size; ++at) {
        const Items names(states[at]);
        const nb::dict number_of, name_of;
        for (Index position = 0; position < names.size(); ++position) {
            const nb::object number = owned(PyLong_FromSsize_t(position));
            set(number_of, names[position], number);
            set(name_of, number, names[position]);
        }
        set(state_names, nodes[at], list_of({names.begin(), names.size()}));
        set(name_to_no, nodes[at], number_of);
        set(no_to_name, nodes[at], name_of);
    }
    auto* type = reinterpret_cast<PyTypeObject*>(factor_.ptr());
    const nb::object factor = owned(PyBaseObject_Type.tp_new(type, no_arguments_.ptr(), nullptr));
    nb::setattr(factor, variables_, list_of(nodes));
    nb::setattr(factor, cardinality_, cardinality);
    nb::setattr(factor, values_, values);
    nb::setattr(factor, state_names_, state_names);
    nb::setattr(factor, name_to_no_, name_to_no);
    nb::setattr(factor, no_to_name_, no_to_name);
    return factor;
}

}  // namespace requisite
