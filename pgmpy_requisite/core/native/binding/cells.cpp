#include "cells.hpp"

#include <climits>

#include "../labelling.hpp"

namespace requisite {
namespace {

// `label` writes the labels, and returns the first cell that has each.
template <class Label>
nb::tuple labelled(npy_intp count, const Label& label) {
    require(count >= 0 && count < INT_MAX, "A column has too many cells.");
    const nb::object labels = owned(PyArray_SimpleNew(1, &count, NPY_INT32));
    const Vector<Index> found = label(Span<std::int32_t>{data_of<std::int32_t>(labels), count});
    count = npy_intp(found.size());
    const nb::object firsts = owned(PyArray_SimpleNew(1, &count, NPY_INTP));
    std::copy(found.begin(), found.end(), data_of<npy_intp>(firsts));
    return nb::make_tuple(labels, firsts);
}

}  // namespace

nb::tuple distinct_texts(nb::handle given_offsets, nb::handle given_bytes) {
    const nb::object offsets = readable(given_offsets, NPY_INT64, true),
                     bytes = readable(given_bytes, NPY_UINT8, true);
    return labelled(PyArray_SIZE(as_array(offsets)) - 1, [&](Span<std::int32_t> labels) {
        return label_texts(data_of<std::int64_t>(offsets),
                           {data_of<const unsigned char>(bytes), PyArray_SIZE(as_array(bytes))},
                           labels);
    });
}

nb::tuple distinct_objects(nb::handle given) {
    const nb::object objects = readable(given, NPY_OBJECT, true);
    return labelled(PyArray_SIZE(as_array(objects)), [&](Span<std::int32_t> labels) {
        return label_addresses(data_of<const void*>(objects), labels);
    });
}

}  // namespace requisite
