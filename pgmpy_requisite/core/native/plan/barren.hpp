// A variable that only its own CPD has is barren: summing it out leaves 1. So for marginals its
// table can stay out of the way up, if the marginal of its parents can be had on the way down.
#pragma once

#include "base/product.hpp"

namespace requisite {

constexpr int kNoHost = -1;

struct Barren {
    int table;
    int host;  // a table that has all the parents; none for no parent, or for one that is kept
};

// Returns such tables, each before its host and before the tables of its parents.
Span<Barren> barren_tables(const Product& product, Arena& arena);

}  // namespace requisite
