// Expected counts: for each entry of each CPD, the sum over weighted cases of its posterior chance.
// That is the entry times the gradient of the logarithm of the case's probability.
//
// Cases are worked out in blocks, in which every column with a gap stays a variable. Where that
// ties too much together, each case is worked out alone, on what its own cells leave open.
#pragma once

#include <optional>

#include "lone_case.hpp"

namespace requisite {

class CountPlan {
  public:
    // The tables are CPDs, parents first. Those that are counted take their values from the entries
    // that each run is given, from their `starts` on; the others have a negative start. The plan is
    // for this many uses, on cases like the examples.
    CountPlan(const Product& product, Span<Index> starts, Cells examples, double uses, double room,
              Arena& arena, Host& host);
    CountPlan(const CountPlan&) = delete;

    bool is_in_blocks() const { return schedule_.has_value(); }
    double operations() const { return operations_; }  // for one case

    // Adds to the counts, and writes the logarithm of each case's probability.
    void run(Cells cells, const double* weights, Tally tally, double* logs, int threads,
             Host& host) const;

  private:
    Product with_entries(const double* entries, Arena& arena) const;
    void run_in_blocks(const Product& product, Cells cells, const double* weights, Tally tally,
                       double* logs, int threads, Host& host) const;

    Product product_, one_case_;
    Span<Index> starts_;
    double room_, operations_ = 0;
    Order order_{};
    std::optional<Schedule> schedule_;
};

}  // namespace requisite
