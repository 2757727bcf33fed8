// The distinct values of a column, so that Python applies the rule for findings once to each.
// Both functions return a label for each cell, and for each label the first cell that has it.
#pragma once

#include "arrays.hpp"

namespace requisite {

// For texts as Arrow keeps them: bytes, and the offset at which each text starts or the last ends.
nb::tuple distinct_texts(nb::handle offsets, nb::handle bytes);

// For an array of objects. Equal objects that are not the same one get different labels.
nb::tuple distinct_objects(nb::handle objects);

}  // namespace requisite
