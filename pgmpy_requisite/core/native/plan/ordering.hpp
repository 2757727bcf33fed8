// The order in which to eliminate variables, with effort in proportion to the work at stake.
#pragma once

#include <cmath>

#include "base/host.hpp"
#include "base/product.hpp"

namespace requisite {

// The operands of a step. The tables are numbered first, and then the result of each step.
struct Pair {
    int left, right;
};

struct Order {
    Span<Variable> variables;  // not all of them, if `entries` is hopeless
    double entries;            // of all the buckets
    Span<Pair> pairs = {};     // steps to take before any bucket
};

// Eliminates, each time, the variable that leaves the smallest table.
Order greedy_order(const Product& product, Goal goal, Arena& arena);

// Returns whether a search is likely to save more than it costs, if the order has this many uses.
bool is_worth_a_search(const Product& product, const Order& order, double uses);

// Tries two advancing fronts, weighted min-fill and seeded restarts against the best order so far.
// There are no restarts while that has more than `most_entries`.
Order searched_order(const Product& product, Goal goal, Order best, double uses, Arena& arena,
                     Host& host, double most_entries = kInfinity);

}  // namespace requisite
