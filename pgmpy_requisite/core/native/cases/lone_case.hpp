// The expected counts of one case, from a plan of its own that never underflows.
#pragma once

#include "case_tables.hpp"
#include "run/plan.hpp"

namespace requisite {

// The entries of the tables that are counted, and a count for each.
struct Tally {
    const double* entries;
    double* counts;
    Index size;

    double* count_of(const double* entry) const { return counts + (entry - entries); }
};

// For each variable and each of some cases, marks whether it or anything below it is observed. Only
// then does the case add to its table. `marks` has a line of `width` for each variable.
void mark_observed_below(const Product& product, Cells cells, Index first, int width,
                         unsigned char* marks);

class LoneCase {
  public:
    LoneCase(const Product& product, Cells cells, Index which, Arena& arena, Host& host);

    // With what planning and reading the tables cost.
    double operations() const;

    // Returns the logarithm of its probability. If that is minus infinity, nothing is added.
    double add_counts(double weight, Tally tally, double room, int threads, Host& host) const;

  private:
    Product sliced(const Product& product, Cells cells, Index which);

    Arena& arena_;
    List<Tensor> filled_;  // the tables that the cells leave one entry of
    Product open_;
    Plan plan_;
};

}  // namespace requisite
