// One plan for many cases. They are worked out in blocks, with the cases of a block on one more
// axis of the tables, so vector instructions run across cases and threads across blocks.
#pragma once

#include "case_tables.hpp"

namespace requisite {

class CasePlan {
  public:
    // The order is searched for with the effort that this many cases justify.
    CasePlan(const Product& product, Goal goal, double cases, Arena& arena, Host& host);
    CasePlan(const CasePlan&) = delete;

    // These are for one case.
    double operations() const { return schedule_.operations; }
    double peak_bytes() const;
    // Returns, for each variable, the operations of the steps that run over it.
    Vector<double> operations_by_variable() const;

    // Writes a row of answers for each case, NaN if it is impossible, in about `room` bytes.
    void run(Cells cells, double* out, double room, int threads, Host& host) const;

  private:
    void run_alone(Cells cells, Index which, double* out, Host& host) const;

    CaseTables tables_;
    Product one_case_;
    Order order_;
    Schedule schedule_;
};

}  // namespace requisite
