// A network with numbers for nodes, so that a query needs no Python code.
//
// Each CPD is read once, when it is first needed, and is watched from then on. The mirror follows
// an edit of a plain array's numbers. After any other it is stale, and Python makes a new one.
#pragma once

#include "watch.hpp"
// Python's header comes first.
#include "graph/gathering.hpp"

namespace requisite {

class Mirror {
  public:
    // solving/mirroring.py describes the arguments.
    Mirror(nb::handle parents, nb::handle children, nb::handle sources, nb::handle reader,
           nb::handle plain);

    static constexpr Node kNoNode = -1;

    // Whether the nodes, the arcs and the list of CPDs are as they were.
    bool is_current() { return !is_stale_ && holds(structure_); }
    // Whether an edit has come to light that only a new mirror can follow.
    bool is_stale() const { return is_stale_; }

    Index nodes() const { return nodes_.size; }
    Node node_named(nb::handle name) const;
    nb::handle name_of(Node node) const { return PyTuple_GET_ITEM(names_.ptr(), node); }
    nb::handle reader() const { return reader_; }

    // Returns the tuple of a node's states, or a null handle if they are unknown or have changed.
    nb::handle states_of(Node node);
    // Returns the same for a node whose CPD `gather` has just found unchanged.
    nb::handle states_of_requisite(Node node) const { return nodes_[node].states->names; }

    struct Requisite {
        Gathered gathered;
        Span<Node> nodes;
        bool is_plain;
        bool is_loose;  // some table has a row that is off 1
    };

    // Rolls the ball and gathers the tables, if all that it relies on is as it was. They are views
    // of the model's arrays, so they must be pinned before any Python code runs.
    std::optional<Requisite> gather(const Query& query, Arena& arena);
    void pin_tables(Span<Node> requisite, nb::list& pins) const;

    // Shows the garbage collector all that the mirror keeps alive.
    static int traverse(PyObject* self, visitproc visit, void* arg);

  private:
    struct States {
        Watch watch;
        nb::handle names;
    };

    // A CPD that is more than one array, for one state of its node or for none. Its helper
    // variables are numbered on from the last node.
    struct Factors {
        Span<Tensor> tables;
        Span<Blanks> blanks;
        Span<int> ranks_of_helpers;
        bool is_chained;
    };

    struct Cpd {
        Watch watch;
        Tensor table;                  // without values, if it has `factors`
        ArrayWatch* source;            // null, if there is no array that could be edited unnoticed
        Span<const Factors*> factors;  // for no state, and then for each
        bool was_function;             // when it was read
        bool is_source;  // the table's values are the source's, not a copy in another type or order
        bool is_plain;   // and nothing else follows from them
        bool is_loose;
    };

    // What these point to is never moved or freed, so Python code that comes back into the mirror
    // can do no harm.
    struct Known {
        const States* states;
        Cpd* cpd;
        bool is_function;
        bool is_odd, has_odd_states;  // so only Python can read its CPD, or its states
    };

    bool holds(const Watch& watch) {
        is_stale_ |= !watch.holds();
        return !is_stale_;
    }
    Arcs numbered(nb::handle arcs) const;
    Cpd* cpd_of(Node node) { return nodes_[node].cpd ? nodes_[node].cpd : read_cpd(node); }
    bool add_factors(Span<Node> requisite, Span<int> states, Cpds& cpds, Arena& arena);
    bool has_its_numbers(Cpd& cpd, Span<int> states);
    bool follows_edit(Known& known);
    void prefetch_ahead(Span<Node> requisite, Index at) const;

    // These are in reading.cpp.
    nb::handle cpd_in_model(Node node) const;
    const States* read_states(Node node);
    Cpd* read_cpd(Node node);
    std::optional<Cpd> read_plain_cpd(Node node, nb::handle cpd);
    std::optional<Cpd> read_through_python(Node node);
    Span<Axis> family_of(Node node, nb::handle names);
    const Factors* read_factors(Node node, int state);

    nb::list keeper_;
    nb::dict numbers_;
    nb::handle names_, reader_, cpds_, plain_type_;
    double tolerance_ = 0;
    Arena arena_;
    Watch structure_;
    Graph graph_;
    Span<Known> nodes_;
    Span<int> ranks_;
    Index changes_of_surveys_ = 0;  // how often an edit has changed what a CPD counts as
    bool is_stale_ = false;
};

}  // namespace requisite
