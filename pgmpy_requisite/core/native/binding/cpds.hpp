// The work on whole CPDs, outside any query.
#pragma once

#include "arrays.hpp"

namespace requisite {

// Returns the pair that reference/survey.py describes.
nb::tuple surveyed(nb::handle values);

// Takes each node's table and the numbers of its axes' nodes, parents before children. Returns a
// dict for the nodes that are left: a new pair of numbers and table, or None if nothing changed.
nb::dict absorbed(nb::handle tables, nb::handle scopes, nb::handle hidden, double max_entries);

}  // namespace requisite
