// Local search on a contraction tree, by simulated annealing (Kalachev, Panteleev and Yung, 2021).
#pragma once

#include "base/team.hpp"
#include "ordering.hpp"

namespace requisite {

struct Annealing {
    Index sweeps;        // over all the steps
    double first, last;  // inverse temperatures, at the start and at the end
    int chains;
    std::uint64_t seed;
};

// Returns the cheapest tree that any chain has come by, which is the same for any team. The first
// `open` variables stay to the end. Of the product, only the variables and their sizes are used.
Span<Pair> annealed(const Product& product, int open, Span<Pair> pairs, const Annealing& annealing,
                    Team& team, Arena& arena);

}  // namespace requisite
