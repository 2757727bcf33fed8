// Exact, independent samples, drawn backwards through the steps of a finished execution.
#pragma once

#include "execution.hpp"

namespace requisite {

// Writes a row of states for each kept variable. A draw depends only on the seed and its number.
void write_samples(const Execution& execution, double* out, Team& team);

}  // namespace requisite
