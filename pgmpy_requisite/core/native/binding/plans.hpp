// Products and plans as Python holds them. core/reference/ describes their interface.
#pragma once

#include "arrays.hpp"
// Python's header comes first.
#include "cases/case_plan.hpp"
#include "cases/count_plan.hpp"
#include "run/plan.hpp"

namespace requisite {

struct HeldProduct {
    HeldProduct() = default;
    HeldProduct(nb::handle tables, nb::handle scopes, int kept, int probed, bool in_logs,
                nb::handle columns, int optional);

    Arena arena;
    Product product;
    nb::list pins;
    Span<Span<npy_intp>> shapes;  // of the tables, with their axes of size 1
};

class HeldPlan {
  public:
    HeldPlan(nb::handle product, int goal, Index draws, std::uint64_t seed, nb::handle pairs);

    nb::object operations() const;
    nb::object peak_bytes() const;
    nb::object run(int threads, nb::handle check_room) const;
    nb::object parts(Index most_tables) const;

  private:
    nb::list cut_up(const double* answers) const;

    nb::object owner_;
    const HeldProduct& held_;
    Goal goal_;
    Product product_;
    Arena arena_;
    std::optional<Plan> plan_;
};

class HeldCasePlan {
  public:
    HeldCasePlan(nb::handle product, int goal, double cases);

    nb::object operations() const;
    nb::object peak_bytes() const;
    nb::list operations_by_column() const;
    nb::object run(nb::handle cells, double room, int threads, nb::handle check_room) const;

  private:
    nb::object owner_;
    const Product& product_;
    Goal goal_;
    Arena arena_;
    std::optional<CasePlan> plan_;
};

class HeldCountPlan {
  public:
    HeldCountPlan(nb::handle product, nb::handle starts, nb::handle examples, double uses,
                  double room);

    bool is_in_blocks() const { return plan_->is_in_blocks(); }
    nb::object operations() const;
    nb::tuple run(nb::handle entries, nb::handle cells, nb::handle weights, int threads,
                  nb::handle check_room) const;

  private:
    nb::object owner_;
    const Product& product_;
    Index entries_ = 0;  // up to the end of the last counted table
    Arena arena_;
    std::optional<CountPlan> plan_;
};

}  // namespace requisite
