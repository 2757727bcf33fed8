// Algorithm 2 of Shachter (1998) on numbered nodes. ball/bayes_ball.py is the one to read beside
// the paper; this makes the same marks in the same order.
#pragma once

#include <utility>

#include "base/memory.hpp"

namespace requisite {

using Node = int;

// Each node's parents, or each node's children.
struct Arcs {
    Vector<Node> ends;
    Vector<int> starts{0};

    Index nodes() const { return Index(starts.size()) - 1; }

    Span<const Node> of(Node node) const {
        const int* start = starts.data() + node;
        return {ends.data() + start[0], start[1] - start[0]};
    }
};

struct Graph {
    Arcs parents, children;
};

class Ball {
  public:
    enum Mark : unsigned char {
        kObserved = 1,
        kBouncing = 2,
        kTop = 4,
        kBottom = 8,
        kChecked = 16,
        kTarget = 32,
        kIntervened = 64
    };

    Ball(const Graph& graph, Arena& arena)
        : top(arena, room_for(graph)),
          bottom(arena, room_for(graph)),
          checked(arena, room_for(graph)),
          from_child(arena, room_for(graph)),
          from_parent(arena, room_for(graph)),
          graph_(graph),
          marks_(arena.filled<unsigned char>(graph.parents.nodes(), 0)),
          rising_(arena, room_for(graph)),
          falling_(arena, room_for(graph)) {}

    bool has(Node node, Mark mark) const { return marks_[node] & mark; }

    // Returns whether the mark is new.
    bool mark(Node node, Mark mark) {
        const bool is_new = !has(node, mark);
        marks_[node] |= mark;
        return is_new;
    }

    // Visits the nodes of `from_child` and `from_parent`, and goes on until the ball stops.
    template <class IsDeterministic>
    void roll(const IsDeterministic& is_deterministic) {
        while (!from_child.empty() || !from_parent.empty()) {
            for (const Node node : from_child) {  // step 3c
                if (has(node, kObserved)) {
                    check(node);
                    continue;
                }
                send_up(node);
                if (!has(node, kBottom) && !is_deterministic(node)) send_down(node);
            }
            for (const Node node : from_parent) {  // step 3d
                if (has(node, kObserved)) {
                    if (has(node, kIntervened)) continue;
                    send_up(node);
                    check(node);
                } else if (!has(node, kBottom)) {
                    send_down(node);
                    if (has(node, kBouncing)) send_up(node);
                }
            }
            from_child.clear();
            from_parent.clear();
            std::swap(from_child, rising_);
            std::swap(from_parent, falling_);
        }
    }

    // The nodes with each mark, in the order in which they got it.
    List<Node> top, bottom, checked;
    List<Node> from_child, from_parent;

  private:
    static Index room_for(const Graph& graph) {
        return std::min<Index>(graph.parents.nodes(), 128);
    }

    void check(Node node) {
        if (mark(node, kChecked)) checked.push(node);
    }

    void send_up(Node node) {
        if (!mark(node, kTop)) return;
        top.push(node);
        for (const Node parent : graph_.parents.of(node)) rising_.push(parent);
    }

    void send_down(Node node) {
        mark(node, kBottom);
        bottom.push(node);
        for (const Node child : graph_.children.of(node)) falling_.push(child);
    }

    const Graph& graph_;
    Span<unsigned char> marks_;
    List<Node> rising_, falling_;
};

}  // namespace requisite
