// A network with numbers for nodes, so that a query needs no Python code.
//
// Python reads and checks each CPD, once, and says what to watch. A mirror never follows an edit:
// it answers nothing, and Python makes a new one.
#pragma once

#include "watch.hpp"
// Python's header comes first.
#include <deque>
#include <optional>

#include "graph/gathering.hpp"

namespace requisite {

class Mirror {
  public:
    // solving/mirroring.py describes the arguments.
    Mirror(nb::handle parents, nb::handle children, nb::handle sources, nb::handle read_states,
           nb::handle read_table);

    // Whether Python may be asked for what has not been read yet.
    enum Reading { kKnownOnly, kAsNeeded };
    static constexpr Node kNoNode = -1;

    // Whether the nodes, the arcs and the list of CPDs are as they were.
    bool is_current() const { return structure_.holds(); }
    Node node_named(nb::handle name) const;
    nb::handle name_of(Node node) const { return PyTuple_GET_ITEM(names_.ptr(), node); }

    // Returns the tuple of a node's states, or a null handle if they are unknown or have changed.
    nb::handle states_of(Node node, Reading reading);
    bool has_read_states_of(Node node) const { return nodes_[std::size_t(node)].states; }

    // Returns the same for a node whose CPD `gather` has just found unchanged.
    nb::handle states_of_requisite(Node node) const {
        return nodes_[std::size_t(node)].states->names;
    }

    struct Requisite {
        Gathered gathered;
        Span<Node> nodes;
    };

    // Rolls the ball and gathers the tables, if all that it relies on is as it was. They are views
    // of the model's arrays, so they must be pinned before any Python code runs.
    std::optional<Requisite> gather(const Query& query, Reading reading, Arena& arena);
    void pin_tables(Span<Node> requisite, nb::list& pins) const;

    // Shows the garbage collector all that the mirror keeps alive.
    static int traverse(PyObject* self, visitproc visit, void* arg);

  private:
    struct States {
        Watch watch;
        nb::handle names;
    };

    struct Cpd {
        Watch watch;
        ArrayWatch source;
        const double* values;
        Vector<Axis> axes;
        bool is_source;  // or else the values are a copy in another type or order
        bool is_function;
    };

    // What these point to is never moved or changed, so Python code that comes back into the mirror
    // can do no harm.
    struct Known {
        const States* states = nullptr;
        Cpd* cpd = nullptr;
    };

    Arcs numbered(nb::handle arcs, const Items& names) const;
    Cpd* cpd_of(Node node, Reading reading);
    std::optional<Cpd> read_cpd(Node node);

    nb::list keeper_;
    nb::dict numbers_;
    nb::handle names_, read_states_, read_table_;
    Watch structure_;
    Graph graph_;
    Vector<Known> nodes_;
    std::deque<States, Allocator<States>> states_;
    std::deque<Cpd, Allocator<Cpd>> cpds_;
};

}  // namespace requisite
