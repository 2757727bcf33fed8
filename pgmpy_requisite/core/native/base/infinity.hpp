#pragma once

#include <limits>

namespace requisite {

// Windows' HUGE_VAL is an overflow, which MSVC warns of and need not take as a constant.
constexpr double kInfinity = std::numeric_limits<double>::infinity();

}  // namespace requisite
