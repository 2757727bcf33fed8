// Pruning by value: on a costly product, zeros rule out more than the graph can.
//
// States that some table gives no weight are dropped, to a fixed point. A variable with one state
// left is then as good as observed, a table that is flat along an axis loses that axis, and a
// variable that is left in one table only is summed out. Each of these can set off the others.
#pragma once

#include <optional>

#include "base/product.hpp"

namespace requisite {

struct Pruned {
    Product product;
    Index entries_made;  // of the tables that are new
};

// Returns a product with the same results for this goal, or nothing if it is zero everywhere.
std::optional<Pruned> pruned_by_value(const Product& product, Goal goal, Arena& arena);

}  // namespace requisite
