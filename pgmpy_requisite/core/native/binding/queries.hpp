// The two ways to ask a mirror. Each gives None where Python has to take over: to notice an edit,
// to match a state by its text, or to word an error.
#pragma once

#include "mirror.hpp"

namespace requisite {

// Takes checked findings, and returns a Product, the nodes of its CPDs, and those of its columns.
nb::object gather_product(Mirror& mirror, nb::handle targets, nb::dict observed, nb::dict weights,
                          nb::list intervened, bool with_evidence);

// The common query from end to end: a node or a list of nodes, given a dict of states. It returns
// factors.joint(nodes, states, posterior), if that can be found in `room` bytes.
nb::object straight_query(Mirror& mirror, nb::handle variables, nb::handle evidence,
                          nb::handle factors, double room, double work, int threads);

}  // namespace requisite
