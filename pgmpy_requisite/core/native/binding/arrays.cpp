#include "arrays.hpp"

#include <climits>

namespace requisite {

nb::object readable(nb::handle values, int type, bool contiguous) {
    const int flags =
        NPY_ARRAY_ALIGNED | NPY_ARRAY_NOTSWAPPED | (contiguous ? NPY_ARRAY_C_CONTIGUOUS : 0);
    return owned(PyArray_FROMANY(values.ptr(), type, 0, 0, flags));
}

void read_axes(nb::handle array, Span<Variable> variables, Axis* axes) {
    require(PyArray_NDIM(as_array(array)) == variables.size,
            "A table needs an axis for each variable.");
    for (int at = 0; at < variables.size; ++at) {
        const npy_intp size = PyArray_DIM(as_array(array), at),
                       bytes = PyArray_STRIDE(as_array(array), at);
        require(size > 0 && size <= INT_MAX, "An axis has no states, or too many.");
        require(size == 1 || bytes % Index(sizeof(double)) == 0, "A table is not aligned.");
        axes[at] = {variables[at], int(size), bytes / Index(sizeof(double))};
    }
}

void pin(nb::handle array, nb::list& pins) {
    for (PyObject* base; (base = PyArray_BASE(as_array(array))) && PyArray_Check(base);)
        array = base;
    pins.append(array);
    pins.append(owned(PyWeakref_NewRef(array.ptr(), nullptr)));
}

nb::object new_array(Span<npy_intp> shape) {
    return owned(PyArray_SimpleNew(int(shape.size), shape.items, NPY_DOUBLE));
}

nb::object part_of(nb::handle vector, npy_intp first, npy_intp count) {
    PyArrayObject* whole = as_array(vector);
    REQUISITE_ASSERT(first >= 0 && first + count <= PyArray_SIZE(whole));
    PyArray_Descr* type = PyArray_DESCR(whole);
    Py_INCREF(type);
    nb::object part = owned(PyArray_NewFromDescr(
        &PyArray_Type, type, 1, &count, nullptr,
        PyArray_BYTES(whole) + first * PyArray_ITEMSIZE(whole), NPY_ARRAY_CARRAY, nullptr));
    check(PyArray_SetBaseObject(as_array(part), vector.inc_ref().ptr()));
    return part;
}

nb::object new_joint(const Product& product, Arena& arena) {
    const Span<npy_intp> shape = arena.take<npy_intp>(product.kept);
    for (Variable variable = 0; variable < product.kept; ++variable)
        shape[variable] = product.all_states(variable);
    return new_array(shape);
}

}  // namespace requisite
