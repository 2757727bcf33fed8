// The one place where a sum that may have underflowed is done again.
#pragma once

#include "answers.hpp"

namespace requisite {

// Writes the answers, or returns false if the product is zero everywhere.
//
// Plain arithmetic settles nearly every query. Scaling settles those whose findings are merely
// many, at the same speed, and tells a true zero from an underflow. Logarithms settle the rest.
bool answer_exactly(const Schedule& schedule, const Order& order, double* out, Team& team,
                    Host& host);

}  // namespace requisite
