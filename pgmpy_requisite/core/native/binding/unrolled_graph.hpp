// An unrolled dynamic network, whose nodes are pairs (name, slice). solving/mirroring.py makes it.
#pragma once

#include "named_queries.hpp"

namespace requisite {

class UnrolledGraph {
  public:
    static constexpr Node kNoNode = -1;

    // `first` describes the nodes of the first slices, of which the last repeats. For each it has
    // how far back its parents are in the numbering, its array or None, and if that is a function.
    UnrolledGraph(nb::handle names, int count, nb::handle first);

    Node node_named(nb::handle name) const;
    nb::object name_of(Node node) const;

    // As the mirror's.
    nb::object gather(nb::handle targets, nb::dict observed, nb::dict weights, nb::list intervened,
                      bool with_evidence) const;

  private:
    struct Pattern {
        Vector<Axis> axes;  // the variables are distances back from the node
        const double* values;
        bool is_function;
    };

    const Pattern& pattern_of(Node node) const;
    void unroll();

    nb::object names_;
    nb::dict numbers_;
    nb::list pins_;
    int width_, count_;
    Vector<Pattern> patterns_;
    Graph graph_;
};

}  // namespace requisite
