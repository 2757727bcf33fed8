#include "elimination_graph.hpp"

#include <cstring>

namespace requisite {
namespace {

constexpr Index kLargestMatrix = 2048;
constexpr Index kUsualNeighbours = 8;

}  // namespace

int log_of(int size) {
    const float number = float(size);
    std::int32_t bits;
    std::memcpy(&bits, &number, sizeof bits);
    const int fraction = bits >> 13 & 1023;
    return (bits >> 13) - (127 << 10) + (fraction * (1024 - fraction) * 11 >> 15);
}

Edges::Edges(Index variables, Arena& arena)
    : arena_(&arena),
      width_(variables <= kLargestMatrix ? variables / 64 + 1 : 0),
      words_(arena.filled<std::uint64_t>(width_ ? variables * width_ : 4 * kLargestMatrix, 0)) {}

Index Edges::place_of(std::uint64_t key) const {
    Index place = Index(key * 0x9E3779B97F4A7C15 >> 24) & (words_.size - 1);
    while (words_[place] != 0 && words_[place] != key) place = (place + 1) & (words_.size - 1);
    return place;
}

void Edges::add_hashed(std::uint64_t key) {
    if (2 * ++hashed_ > words_.size) {
        const Span<std::uint64_t> before = words_;
        words_ = arena_->filled<std::uint64_t>(2 * before.size, 0);
        for (const std::uint64_t each : before) {
            if (each) words_[place_of(each)] = each;
        }
    }
    words_[place_of(key)] = key;
}

EliminationGraph::EliminationGraph(const Product& product, Arena& arena)
    : sizes_(product.sizes),
      vertices_(arena.take<Vertex>(sizes_.size)),
      edges_(sizes_.size, arena) {
    for (Variable variable = 0; variable < sizes_.size; ++variable) {
        vertices_[variable] = {List<Variable>(arena, kUsualNeighbours), 0, log_of(sizes_[variable]),
                               false};
    }
    for (const Tensor& table : product.tables) {
        for (Index at = 1; at < table.axes.size; ++at) {
            const Variable variable = table.axes[at].variable;
            for (const Axis& other : table.axes.first(at)) {
                if (!has_edge(variable, other.variable)) join(variable, other.variable);
            }
        }
    }
}

EliminationGraph::EliminationGraph(const EliminationGraph& other, Arena& arena)
    : sizes_(other.sizes_), vertices_(arena.copy(other.vertices_)), edges_(other.edges_, arena) {
    for (Vertex& vertex : vertices_) {
        if (vertex.is_eliminated) continue;
        const Span<Variable> theirs = vertex.neighbours;
        vertex.neighbours = List<Variable>(arena, theirs.size + kUsualNeighbours);
        for (const Variable each : theirs) {
            if (!is_eliminated(each)) vertex.neighbours.push(each);
        }
    }
}

}  // namespace requisite
