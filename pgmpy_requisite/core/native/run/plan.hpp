// A goal on a product, planned: pruned by value if that pays, ordered, and laid out as steps.
#pragma once

#include <optional>

#include "plan/schedule.hpp"

namespace requisite {

class Plan {
  public:
    // The product's tables and the arena must outlast the plan. A caller that has no use for one of
    // more than `most_entries` is spared the long search for it, and may get none at all.
    Plan(const Product& product, Goal goal, Arena& arena, Host& host,
         double most_entries = kInfinity);
    // Follows a contraction tree, on the product as it is.
    Plan(const Product& product, Goal goal, Span<Pair> pairs, Arena& arena);
    Plan(const Plan&) = delete;

    const Product& pruned() const { return product_; }
    const Order& order() const { return order_; }

    double operations() const { return schedule_ ? schedule_->operations : 0; }
    double peak_bytes() const;

    // Whether planning has already shown that the product is zero everywhere, or gave up.
    bool is_impossible() const { return !schedule_; }

    // Writes the answers one after another, or returns false if the product is zero everywhere.
    bool run(double* out, int threads, Host& host) const;

  private:
    Product product_;
    Goal goal_;
    Order order_;
    Index entries_made_ = 0;
    std::optional<Schedule> schedule_;
};

}  // namespace requisite
