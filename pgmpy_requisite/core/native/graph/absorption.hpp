// Hidden nodes summed out of a network by arc reversal, as pruning/absorption.py and
// pruning/arc_reversal.py do it in Python.
#pragma once

#include "base/host.hpp"
#include "base/product.hpp"

namespace requisite {

struct Conditional {
    Vector<Axis> axes;  // the node and then its parents, of any size; none once it is absorbed
    const double* values;
    Vector<double> made;  // the values, if they are not the given ones
};

// The CPD of each node is at its number, and parents have lower numbers than their children.
void absorb(Vector<Conditional>& cpds, Span<Variable> hidden, double max_entries, Host& host);

}  // namespace requisite
