// The graph that joins the variables of each table, as eliminating them fills it in.
#pragma once

#include "base/product.hpp"

namespace requisite {

// Returns about 1024 log2(size), from the bits of a float: the same on every machine.
int log_of(int size);

// A set of pairs of variables: a matrix of bits, or a hash table where that would be too large.
class Edges {
  public:
    Edges(Index variables, Arena& arena);
    Edges(const Edges& other, Arena& arena) : Edges(other) {
        arena_ = &arena;
        words_ = arena.copy(words_);
    }

    bool has(Variable a, Variable b) const {
        if (!width_) return words_[place_of(key_of(a, b))] != 0;
        return words_[a * width_ + (b >> 6)] >> (b & 63) & 1;
    }

    void add(Variable a, Variable b) {
        if (!width_) return add_hashed(key_of(a, b));
        words_[a * width_ + (b >> 6)] |= std::uint64_t(1) << (b & 63);
        words_[b * width_ + (a >> 6)] |= std::uint64_t(1) << (a & 63);
    }

  private:
    static std::uint64_t key_of(Variable a, Variable b) {
        return std::uint64_t(std::max(a, b)) << 32 | std::uint64_t(std::min(a, b));
    }
    Index place_of(std::uint64_t key) const;
    void add_hashed(std::uint64_t key);

    Arena* arena_;
    Index width_;  // of a row of the matrix, or 0
    Index hashed_ = 0;
    Span<std::uint64_t> words_;
};

class EliminationGraph {
  public:
    EliminationGraph(const Product& product, Arena& arena);
    EliminationGraph(const EliminationGraph& other, Arena& arena);

    bool has_edge(Variable a, Variable b) const { return edges_.has(a, b); }
    bool is_eliminated(Variable variable) const { return vertices_[variable].is_eliminated; }
    int size(Variable variable) const { return sizes_[variable]; }

    // A measure of the table that eliminating a variable would make: the logarithm of its size.
    Index log_result(Variable variable) const { return vertices_[variable].log_result; }

    // Eliminated neighbours are dropped only here, so that a hub is not scanned for each of them.
    Span<Variable> neighbours(Variable variable) {
        List<Variable>& list = vertices_[variable].neighbours;
        Index count = 0;
        for (const Variable other : list) {
            list[count] = other;
            count += !is_eliminated(other);
        }
        list.size = count;
        return list;
    }

    // Calls `visit` with each neighbour that two variables share.
    template <class Visit>
    void for_each_common(Variable a, Variable b, const Visit& visit) {
        if (vertices_[a].neighbours.size > vertices_[b].neighbours.size) std::swap(a, b);
        for (const Variable other : vertices_[a].neighbours) {
            if (has_edge(b, other) && !is_eliminated(other)) visit(other);
        }
    }

    // Joins a variable's neighbours, removes it, and returns the entries of its bucket. If those
    // are hopeless, nothing is done.
    template <class BeforeJoin>
    double eliminate(Variable variable, Span<Variable> around, const BeforeJoin& before_join) {
        double entries = sizes_[variable];
        for (const Variable other : around) entries *= sizes_[other];
        if (entries >= kHopelessEntries) return entries;
        for (Index at = 0; at < around.size; ++at) {
            const Variable a = around[at];
            vertices_[a].log_result -= vertices_[variable].log_size;
            for (const Variable b : around.first(at)) {
                if (has_edge(a, b)) continue;
                before_join(a, b);
                join(a, b);
            }
        }
        vertices_[variable].is_eliminated = true;
        return entries;
    }

    double eliminate(Variable variable, Span<Variable> around) {
        return eliminate(variable, around, [](Variable, Variable) {});
    }

  private:
    struct Vertex {
        List<Variable> neighbours;
        Index log_result;
        int log_size;
        bool is_eliminated;
    };

    void join(Variable a, Variable b) {
        edges_.add(a, b);
        vertices_[a].neighbours.push(b);
        vertices_[b].neighbours.push(a);
        vertices_[a].log_result += vertices_[b].log_size;
        vertices_[b].log_result += vertices_[a].log_size;
    }

    Span<int> sizes_;
    Span<Vertex> vertices_;
    Edges edges_;
};

}  // namespace requisite
