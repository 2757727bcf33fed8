#include "unrolled_graph.hpp"

#include <numeric>

namespace requisite {
namespace {

constexpr Index kMostNodes = 1 << 26;

}  // namespace

UnrolledGraph::UnrolledGraph(nb::handle given_names, int count, nb::handle given_first)
    : count_(count) {
    const Items names(given_names), first(given_first);
    width_ = int(names.size());
    require(width_ > 0 && count > 0 && names.size() * count < kMostNodes && first.size() > 0 &&
                first.size() % width_ == 0,
            "These are not whole slices.");
    names_ = nb::borrow(names.tuple());
    for (int at = 0; at < width_; ++at) numbers_[names[at]] = at;
    for (const nb::handle node : first) {
        Vector<Variable> distances{0};
        for (const nb::handle each : Items(nb::object(node[0])))
            distances.push_back(nb::cast<Variable>(each));
        Pattern pattern{Vector<Axis>(distances.size()), nullptr, nb::cast<bool>(node[2])};
        for (std::size_t at = 0; at < distances.size(); ++at)
            pattern.axes[at].variable = distances[at];
        if (!node[1].is_none()) {
            const nb::object array = readable(nb::object(node[1]), NPY_DOUBLE);
            pin(array, pins_);
            read_axes(array, {distances.data(), Index(distances.size())}, pattern.axes.data());
            pattern.values = data_of(array);
        }
        patterns_.push_back(std::move(pattern));
    }
    unroll();
}

const UnrolledGraph::Pattern& UnrolledGraph::pattern_of(Node node) const {
    const auto described = Node(patterns_.size());
    return patterns_[std::size_t(node < described ? node : described - width_ + node % width_)];
}

void UnrolledGraph::unroll() {
    const Node nodes = width_ * count_;
    auto& [parents, children] = graph_;
    children.starts.assign(std::size_t(nodes) + 1, 0);
    for (Node node = 0; node < nodes; ++node) {
        const Vector<Axis>& axes = pattern_of(node).axes;
        for (std::size_t at = 1; at < axes.size(); ++at) {
            const Index parent = Index(node) - axes[at].variable;
            require(parent >= 0 && parent < nodes && parent != node, "An arc ends outside.");
            parents.ends.push_back(Node(parent));
            ++children.starts[std::size_t(parent)];
        }
        parents.starts.push_back(int(parents.ends.size()));
    }
    // Each node's children are written backwards from where they end.
    std::partial_sum(children.starts.begin(), children.starts.end(), children.starts.begin());
    children.ends.resize(parents.ends.size());
    for (Node node = nodes; node-- > 0;) {
        for (const Node parent : parents.of(node))
            children.ends[std::size_t(--children.starts[std::size_t(parent)])] = node;
    }
}

Node UnrolledGraph::node_named(nb::handle name) const {
    if (!PyTuple_CheckExact(name.ptr()) || PyTuple_GET_SIZE(name.ptr()) != 2) return kNoNode;
    PyObject* number = PyDict_GetItem(numbers_.ptr(), PyTuple_GET_ITEM(name.ptr(), 0));
    const Node within = number ? nb::cast<Node>(nb::handle(number)) : kNoNode;
    int slice = 0;
    const bool is_node = within != kNoNode &&
                         nb::try_cast(nb::handle(PyTuple_GET_ITEM(name.ptr(), 1)), slice) &&
                         slice >= 0 && slice < count_;
    return is_node ? slice * width_ + within : kNoNode;
}

nb::object UnrolledGraph::name_of(Node node) const {
    return nb::make_tuple(nb::handle(PyTuple_GET_ITEM(names_.ptr(), node % width_)), node / width_);
}

nb::object UnrolledGraph::gather(nb::handle targets, nb::dict observed, nb::dict weights,
                                 nb::list intervened, bool with_evidence) const {
    auto held = std::make_unique<HeldProduct>();
    Arena& arena = held->arena;
    Query query{{}, {}, {}, with_evidence};
    Ball ball(graph_, arena);
    if (!read_query(*this, targets, observed, weights, intervened, query, *held) ||
        !aim(ball, query)) {
        return nb::none();
    }
    ball.roll([&](Node node) { return pattern_of(node).is_function; });
    const Span<Node> requisite = requisite_nodes(ball, query, arena);
    const Span<Tensor> cpds = arena.take<Tensor>(requisite.size);
    const Span<int> sizes = arena.take<int>(requisite.size);
    for (Index at = 0; at < requisite.size; ++at) {
        const Pattern& pattern = pattern_of(requisite[at]);
        if (!pattern.values) return nb::none();
        cpds[at] = {pattern.values, arena.take<Axis>(Index(pattern.axes.size()))};
        std::copy(pattern.axes.begin(), pattern.axes.end(), cpds[at].axes.begin());
        sizes[at] = pattern.axes[0].size;
        for (Axis& axis : cpds[at].axes) axis.variable = requisite[at] - axis.variable;
    }
    const std::optional<Gathered> gathered =
        requisite::gather(ball, query, requisite, {sizes, cpds}, graph_.parents.nodes(), arena);
    if (!gathered) return nb::none();
    held->pins.append(pins_);
    return with_names(*this, std::move(held), *gathered, requisite, true);
}

}  // namespace requisite
