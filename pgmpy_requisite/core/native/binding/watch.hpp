// The test for edits: whether some Python objects, and an array, are still as they were.
#pragma once

#include "arrays.hpp"
// Python's header comes first.
#include "kernels/digest.hpp"

namespace requisite {

// Which objects some attributes, entries of dicts and lists hold.
class Watch {
  public:
    // `sources` is a network.Sources. What was seen is kept alive by `keeper`, which must outlast
    // this.
    Watch(nb::handle sources, nb::list& keeper);

    // This may run Python code.
    bool holds() const;

  private:
    // An owner, a name and a value for each attribute; a dict, a key and a value for each entry;
    // and a list, its length and its items for each list.
    PyObject **attributes_, **entries_, **lists_, **end_;
};

// An array's place, layout and bytes.
class ArrayWatch {
  public:
    ArrayWatch(nb::handle array, nb::list& keeper);

    nb::handle array() const { return array_; }

    // The digest may be asked only while this holds.
    bool is_in_place() const;
    const Digest& digest() const { return digest_; }

  private:
    nb::handle array_;
    const void* data_;
    PyArray_Descr* type_;
    Vector<npy_intp> layout_;  // each axis's size and stride
    Digest digest_;
};

}  // namespace requisite
