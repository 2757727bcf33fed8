// What one pass over a CPD's numbers shows, as in reference/survey.py.
#pragma once

#include "memory.hpp"

namespace requisite {

struct Survey {
    double row_error;  // infinite, if an entry is negative or not a number
    bool is_function;

    bool sums_to_one() const { return row_error <= 1e-14; }
    // As `is_loose` in network/any_table.py: summing the node out would show in an answer.
    bool is_loose() const { return row_error > 1e-6; }
};

// The numbers of each state follow each other, one for each row.
Survey survey(const double* values, Index states, Index rows);

}  // namespace requisite
