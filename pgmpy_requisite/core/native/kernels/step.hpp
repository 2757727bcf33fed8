// One step of a contraction: two tables multiplied, with some variables summed or maximised out.
#pragma once

#include <atomic>

#include "base/product.hpp"
#include "base/team.hpp"
#include "kernels.hpp"

namespace requisite {

// With fewer columns than this, vectors do not pay.
constexpr int kFewestColumns = 6;

// A variable of a step, with its stride in each operand: 0 where the operand lacks it.
struct Loop {
    Variable variable;
    Index size, left, right;
};

struct Step {
    int left, right;    // the slots of the operands; the right one is the larger, as a rule
    Span<Loop> kept;    // the axes of the result, the last fastest
    Span<Loop> summed;  // or maximised
    Reduction reduction;
    double operations;
};

struct Operands {
    const double* left;
    const double* right;
    double* result;
};

// Works a step out. Each entry is summed in one order, whatever the number of threads. If there is
// a `lost_range`, it is set when a number underflows or overflows.
void contract(const Step& step, Operands operands, Semiring semiring, Team& team,
              std::atomic<bool>* lost_range);

}  // namespace requisite
