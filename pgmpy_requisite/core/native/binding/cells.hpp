// The codes of a column's cells. Python's `code_of` is called with the number of the first cell
// that has each distinct value, so the rule for findings stays in Python.
#pragma once

#include "arrays.hpp"

namespace requisite {

// For texts as Arrow keeps them: bytes, and the offset at which each text starts or the last ends.
nb::object coded_texts(nb::handle offsets, nb::handle bytes, nb::handle code_of);

// For an array of objects. Equal objects that are not the same one count as distinct.
nb::object coded_objects(nb::handle objects, nb::handle code_of);

}  // namespace requisite
