// Python, nanobind and NumPy. Only the files of this folder know them.
#pragma once

#include <nanobind/nanobind.h>

#define NPY_NO_DEPRECATED_API NPY_1_23_API_VERSION
#define NPY_TARGET_VERSION NPY_1_23_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL requisite_numpy_api
#ifndef REQUISITE_IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

namespace requisite {

namespace nb = nanobind;

// Takes over a new reference, or raises the error that left none.
inline nb::object owned(PyObject* made) {
    if (!made) throw nb::python_error();
    return nb::steal(made);
}

inline void check(int status) {
    if (status < 0) throw nb::python_error();
}

inline void require(bool condition, const char* otherwise) {
    if (!condition) throw nb::value_error(otherwise);
}

// Whether two names are one object, or are equal texts or whole numbers. It runs no Python code.
inline bool is_same_name(nb::handle a, nb::handle b) {
    if (a.is(b)) return true;
    const bool is_plain = PyUnicode_CheckExact(a.ptr()) || PyLong_CheckExact(a.ptr());
    return is_plain && a.type().is(b.type()) &&
           PyObject_RichCompareBool(a.ptr(), b.ptr(), Py_EQ) > 0;
}

inline nb::object interned(const char* text) { return owned(PyUnicode_InternFromString(text)); }

// The items of any iterable, which no Python code can then change under a loop.
class Items {
  public:
    explicit Items(nb::handle iterable) : tuple_(owned(PySequence_Tuple(iterable.ptr()))) {}

    Py_ssize_t size() const { return PyTuple_GET_SIZE(tuple_.ptr()); }
    nb::handle operator[](Py_ssize_t at) const { return begin()[at]; }
    PyObject** begin() const { return PySequence_Fast_ITEMS(tuple_.ptr()); }
    PyObject** end() const { return begin() + size(); }
    nb::handle tuple() const { return tuple_; }

  private:
    nb::object tuple_;
};

}  // namespace requisite
