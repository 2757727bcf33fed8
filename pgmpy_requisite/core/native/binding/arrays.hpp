// NumPy's arrays as tables, and answers as arrays.
#pragma once

#include "python.hpp"
// Python's header comes first.
#include "base/product.hpp"

namespace requisite {

inline PyArrayObject* as_array(nb::handle array) {
    return reinterpret_cast<PyArrayObject*>(array.ptr());
}

// Returns an array of this NumPy type that the core can read: the same one, if it already is.
nb::object readable(nb::handle values, int type, bool contiguous = false);

// Writes the axes of a readable array of doubles, whose variables are these. They may have size 1.
void read_axes(nb::handle array, Span<Variable> variables, Axis* axes);

// Keeps an array's memory where it is for as long as `pins` lives. A reference alone would not stop
// resize(refcheck=False), but NumPy refuses to resize an array that has a weak reference.
void pin(nb::handle array, nb::list& pins);

// Returns an array of doubles that have yet to be written.
nb::object new_array(Span<npy_intp> shape);

// Returns one with an axis for each kept variable.
nb::object new_joint(const Product& product, Arena& arena);

// Returns a view of some entries of a vector, which takes less time to make than an array.
nb::object part_of(nb::handle vector, npy_intp first, npy_intp count);

template <class T = double>
T* data_of(nb::handle array) {
    return static_cast<T*>(PyArray_DATA(as_array(array)));
}

}  // namespace requisite
