// From a query to the product of its requisite tables, as solving/gathering.py does it in Python.
#pragma once

#include <optional>

#include "ball.hpp"
#include "base/product.hpp"

namespace requisite {

constexpr int kInCells = -1;

struct Observation {
    Node node;
    int state;  // or kInCells, if each case gives it
};

struct Likelihood {
    Node node;
    Tensor weights;  // without values, if each case gives the state or leaves it open
};

struct Query {
    Span<Node> targets;
    Span<Observation> observations;
    Span<Likelihood> likelihoods;
    bool with_evidence;          // P(targets, findings) is wanted, not P(targets | findings)
    Span<Node> intervened = {};  // some of the observed nodes
};

// Marks the targets and the findings, and says where the ball starts. Returns false if a node is
// named twice, or if a target or a node with a likelihood is observed.
bool aim(Ball& ball, const Query& query);

// Returns the nodes that are marked on top, in the order of the product's tables: the targets, the
// other unobserved nodes by their distance from those, and the observed ones.
Span<Node> requisite_nodes(const Ball& ball, const Query& query, Arena& arena);

// Which rows of a table nobody has given. Its variables are nodes.
struct Blanks {
    const unsigned char* rows;
    Span<Axis> axes;
};

// The CPDs of the requisite nodes. The tables' axes have any size, and their variables are nodes,
// or helper variables, which are numbered on from the last node.
struct Cpds {
    Span<int> sizes;  // of each requisite node
    Span<Tensor> tables;
    Span<Blanks> blanks = {};
    // If there are chains of helper variables, the place of each node along them, and of each
    // helper.
    Span<int> ranks = {}, ranks_of_helpers = {};
};

struct Gathered {
    Product product;
    Span<Node> columns;  // the node of each of the product's columns
};

// Numbers the nodes and slices the observations in. Nothing is returned if a finding does not fit
// the tables, or agrees with a blank row. With columns, the blank rows are not looked at.
std::optional<Gathered> gather(const Ball& ball, const Query& query, Span<Node> requisite,
                               const Cpds& cpds, Index nodes, Arena& arena);

}  // namespace requisite
