#include "cells.hpp"

#include "cases/coding.hpp"
#include "python_host.hpp"

namespace requisite {
namespace {

constexpr Index kCellsOfLongWork = 20'000;
constexpr int kMostTextsOfLongWork = 32;

nb::object pinned(nb::handle values, int type, nb::list& pins) {
    nb::object array = readable(values, type, true);
    pin(array, pins);
    return array;
}

template <class Code>
nb::object coded(npy_intp count, nb::handle code_of, const Code& code) {
    const nb::object codes = owned(PyArray_SimpleNew(1, &count, NPY_INT32));
    code([&](Index cell) { return nb::cast<std::int32_t>(code_of(cell)); },
         Span<std::int32_t>{data_of<std::int32_t>(codes), count});
    return codes;
}

}  // namespace

nb::object coded_texts(nb::handle given_offsets, nb::handle given_bytes, nb::handle code_of) {
    nb::list pins;
    const nb::object offsets = pinned(given_offsets, NPY_INT64, pins),
                     bytes = pinned(given_bytes, NPY_UINT8, pins);
    const Span<const unsigned char> texts{data_of<const unsigned char>(bytes),
                                          PyArray_SIZE(as_array(bytes))};
    const std::int64_t* starts = data_of<std::int64_t>(offsets);
    return coded(PyArray_SIZE(as_array(offsets)) - 1, code_of, [&](const CodeOf& ask, auto codes) {
        // As a rule a long column has few texts, so other threads can code other columns meanwhile.
        PythonHost host;
        int asked = 0;
        const auto let_go = [&] {
            if (codes.size >= kCellsOfLongWork && ++asked < kMostTextsOfLongWork)
                host.begin_long_work();
        };
        const auto ask_python = [&](Index cell) {
            host.take_gil();
            const std::int32_t code = ask(cell);
            let_go();
            return code;
        };
        code_texts(starts, texts, ask_python, codes);
    });
}

nb::object coded_objects(nb::handle given, nb::handle code_of) {
    nb::list pins;
    const nb::object objects = pinned(given, NPY_OBJECT, pins);
    return coded(PyArray_SIZE(as_array(objects)), code_of, [&](const CodeOf& ask, auto codes) {
        code_addresses(data_of<const void*>(objects), ask, codes);
    });
}

}  // namespace requisite
