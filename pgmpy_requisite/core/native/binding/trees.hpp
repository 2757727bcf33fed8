// Contraction trees, and the parts of a plan, as Python holds them.
#pragma once

#include "plans.hpp"

namespace requisite {

// Checks that each step's operands are there, and that none is used twice.
Span<Pair> pairs_in(nb::handle pairs, Index tables, Arena& arena);

// Returns copies of the pruned tables, their scopes, the kept variables' states, and the order.
nb::list parts_of(const Plan& plan);

nb::list annealed_tree(const HeldProduct& held, int open, nb::handle pairs, Index sweeps,
                       double first, double last, int chains, std::uint64_t seed, int threads);

}  // namespace requisite
