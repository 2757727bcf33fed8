// What goes into the core: a product of tables over numbered variables, and what is asked of it.
#pragma once

#include <cstdint>

#include "infinity.hpp"
#include "memory.hpp"

namespace requisite {

using Variable = int;

// No machine holds a table this large, so planning stops on getting there.
constexpr double kHopelessEntries = 1e17;

struct Axis {
    Variable variable;
    int size;
    Index stride;  // in entries
};

// A view of numbers that are 0 or more. No axis has a size of 1.
struct Tensor {
    const double* values;
    Span<Axis> axes;
    bool sums_to_one = false;  // along its first axis, for all that an answer could show
    bool is_counted = false;   // its gradient is wanted, wherever it stands among the tables

    Index entries() const {
        Index entries = 1;
        for (const Axis& axis : axes) entries *= axis.size;
        return entries;
    }
};

// The states that a kept variable still runs over, once pruning has ruled some out.
struct StatesLeft {
    int of_all;
    Span<int> positions;
};

// A variable whose state each of many cases gives in a cell.
struct Column {
    Variable variable;
    bool may_be_empty;
};

struct Product {
    // Where tables are CPDs, the first that has a variable on its first axis is that variable's.
    Span<Tensor> tables;
    // The number of states of each variable.
    Span<int> sizes;
    // The first `kept` variables are the ones asked about. The others should be numbered by their
    // distance from those.
    int kept = 0;
    // A gradient is wanted for this many of the last tables.
    int probed = 0;
    // The tables hold logarithms, and so will gradients and expectations.
    bool in_logs = false;
    // The logarithm of the total is wanted too, after the answers. Gradients and expectations are
    // then the logarithms of their sums, which are not divided by anything.
    bool is_weighed = false;
    Span<Column> columns;
    // How many samples are wanted, and what decides them.
    Index draws = 0;
    std::uint64_t seed = 0;
    // For each kept variable, if the product has been pruned by value.
    Span<StatesLeft> states_left;

    int all_states(Variable variable) const {
        return variable < states_left.size ? states_left[variable].of_all : sizes[variable];
    }

    int position(Variable variable, int state) const {
        return variable < states_left.size ? states_left[variable].positions[state] : state;
    }

    Index entries() const {
        Index entries = 0;
        for (const Tensor& table : tables) entries += table.entries();
        return entries;
    }
};

// core/goals.py says what the results of each are.
enum class Goal {
    kJoint,
    kMarginals,
    kGradients,
    kExpectation,
    kMostProbable,
    kTotal,
    kLargest,
    kTotalOfLargest,
    kSamples,
};

// A gradient is wanted at zeros too, and an expectation in situations of any weight.
inline bool is_wanted_at_zeros(Goal goal) {
    return goal == Goal::kGradients || goal == Goal::kExpectation;
}

// What becomes of a variable.
enum class Reduction { kSum, kMax, kNone };

inline Reduction reduction_of_others(Goal goal) {
    return goal == Goal::kLargest || goal == Goal::kTotalOfLargest ? Reduction::kMax
                                                                   : Reduction::kSum;
}

inline Reduction reduction_of_kept(Goal goal) {
    if (goal == Goal::kJoint || goal == Goal::kExpectation) return Reduction::kNone;
    return goal == Goal::kMostProbable || goal == Goal::kLargest ? Reduction::kMax
                                                                 : Reduction::kSum;
}

// Calls `visit` with the offset of each entry of a table, the last axis fastest.
template <class Visit>
void for_each_offset(Span<Axis> axes, Visit&& visit, Index offset = 0) {
    if (axes.empty()) return visit(offset);
    const Axis axis = axes[0];
    if (axes.size == 1) {
        for (int state = 0; state < axis.size; ++state) visit(offset + state * axis.stride);
        return;
    }
    for (int state = 0; state < axis.size; ++state) {
        for_each_offset(axes.from(1), visit, offset + state * axis.stride);
    }
}

// Sets the strides of a table whose entries follow each other, the last axis fastest.
inline void lay_out(Span<Axis> axes) {
    Index stride = 1;
    for (Index at = axes.size; at-- > 0; stride *= axes[at].size) axes[at].stride = stride;
}

}  // namespace requisite
