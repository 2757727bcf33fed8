// The two ways to ask a mirror. Each gives None where Python has to take over: to follow an edit,
// to search for a better plan, or to word an error.
#pragma once

#include "mirror.hpp"

namespace requisite {

// Takes checked findings, and returns what `with_names` does.
nb::object gather_product(Mirror& mirror, nb::handle targets, nb::dict observed, nb::dict weights,
                          nb::list intervened, bool with_evidence);

// A question from end to end. solving/solver.py describes its arguments and its answers.
nb::object straight_answer(Mirror& mirror, int goal, nb::handle variables, nb::handle evidence,
                           nb::handle likelihoods, nb::handle interventions, nb::handle factors,
                           double room, double work, nb::handle solver);

}  // namespace requisite
