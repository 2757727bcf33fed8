// A question's arguments as callers give them, read without Python where they are plain.
#pragma once

#include "mirror.hpp"

namespace requisite {

// Each returns false where Python has to take over: to word an error, or to warn.

// `variables` is a node or a list of nodes. If it is None or empty, all unobserved nodes are meant.
bool read_targets(const Mirror& mirror, nb::handle variables, bool may_be_all, Query& query,
                  Arena& arena);

// `evidence` and `interventions` are dicts of states, or None.
bool read_findings(Mirror& mirror, nb::handle evidence, nb::handle interventions, Query& query,
                   Arena& arena);

// `given` has pairs of a node and its weights, in the order of its states. Each is scaled to a
// largest weight of 1, and the logarithm of that scale is added to `log_scale`.
bool read_likelihoods(Mirror& mirror, nb::handle given, Query& query, double& log_scale,
                      Arena& arena);

}  // namespace requisite
