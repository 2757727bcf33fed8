#include "watch.hpp"

#include <cstring>

namespace requisite {
namespace {

// Returns a borrowed entry, or the dict itself if it has none.
PyObject* entry_of(PyObject* dict, PyObject* key) {
    PyObject* value = PyDict_GetItemWithError(dict, key);
    if (!value && PyErr_Occurred()) throw nb::python_error();
    return value ? value : dict;
}

Extent extent_of(PyArrayObject* array) {
    require(PyArray_SIZE(array) > 0 && PyArray_ITEMSIZE(array) > 0, "The array is empty.");
    Extent extent(PyArray_DATA(array), std::size_t(PyArray_ITEMSIZE(array)));
    for (int at = 0; at < PyArray_NDIM(array); ++at)
        extent.add_axis(PyArray_DIM(array, at), PyArray_STRIDE(array, at));
    return extent;
}

}  // namespace

Watch::Watch(nb::handle sources, nb::list& keeper) {
    nb::list seen;
    for (const nb::handle pair : Items(sources.attr("attributes"))) {
        const nb::object owner = pair[0], name = pair[1];
        for (const nb::object& each : {owner, name, nb::getattr(owner, name)}) seen.append(each);
    }
    const std::size_t first_entry = seen.size();
    for (const nb::handle pair : Items(sources.attr("entries"))) {
        const nb::object dict = pair[0], key = pair[1];
        require(PyDict_CheckExact(dict.ptr()), "Only the entries of a plain dict can be watched.");
        for (const nb::object& each : {dict, key, nb::borrow(entry_of(dict.ptr(), key.ptr()))})
            seen.append(each);
    }
    const std::size_t first_list = seen.size();
    for (const nb::handle list : Items(sources.attr("lists"))) {
        require(PyList_CheckExact(list.ptr()), "Only the items of a plain list can be watched.");
        const Items items(list);
        seen.append(list);
        seen.append(items.size());
        for (const nb::handle item : items) seen.append(item);
    }
    const Items all(seen);
    keeper.append(all.tuple());
    attributes_ = all.begin();
    entries_ = all.begin() + first_entry;
    lists_ = all.begin() + first_list;
    end_ = all.end();
}

bool Watch::holds() const {
    PyObject** seen = attributes_;
    for (; seen < entries_; seen += 3) {
        const nb::object value = nb::steal(PyObject_GetAttr(seen[0], seen[1]));
        if (!value.is_valid() && !PyErr_ExceptionMatches(PyExc_AttributeError))
            throw nb::python_error();
        if (!value.is_valid()) PyErr_Clear();
        if (value.ptr() != seen[2]) return false;
    }
    for (; seen < lists_; seen += 3) {
        if (entry_of(seen[0], seen[1]) != seen[2]) return false;
    }
    while (seen < end_) {
        const Py_ssize_t count = PyList_GET_SIZE(seen[0]);
        if (count != nb::cast<Py_ssize_t>(nb::handle(seen[1]))) return false;
        PyObject** items = PySequence_Fast_ITEMS(seen[0]);
        std::uintptr_t difference = 0;
        for (Py_ssize_t at = 0; at < count; ++at) {
            difference |= reinterpret_cast<std::uintptr_t>(items[at]) ^
                          reinterpret_cast<std::uintptr_t>(seen[2 + at]);
        }
        if (difference) return false;
        seen += 2 + count;
    }
    return true;
}

ArrayWatch::ArrayWatch(nb::handle watched, nb::list& keeper)
    : array_(watched),
      data_(data_of(watched)),
      type_(PyArray_DESCR(as_array(watched))),
      digest_(extent_of(as_array(watched))) {
    PyArrayObject* array = as_array(watched);
    layout_.reserve(2 * std::size_t(PyArray_NDIM(array)));
    for (int at = 0; at < PyArray_NDIM(array); ++at) {
        layout_.insert(layout_.end(), {PyArray_DIM(array, at), PyArray_STRIDE(array, at)});
    }
    keeper.append(watched);
    keeper.append(nb::handle(reinterpret_cast<PyObject*>(type_)));
}

bool ArrayWatch::is_in_place() const {
    PyArrayObject* array = as_array(array_);
    const int axes = PyArray_NDIM(array);
    if (PyArray_DATA(array) != data_ || PyArray_DESCR(array) != type_ ||
        2 * std::size_t(axes) != layout_.size())
        return false;
    const npy_intp* seen = layout_.data();
    for (int at = 0; at < axes; ++at, seen += 2) {
        if (PyArray_DIM(array, at) != seen[0] || PyArray_STRIDE(array, at) != seen[1]) return false;
    }
    return true;
}

}  // namespace requisite
