#include "gathering.hpp"

namespace requisite {

bool aim(Ball& ball, const Query& query) {
    for (const Observation& observation : query.observations) {
        if (!ball.mark(observation.node, Ball::kObserved) || observation.state < kInCells)
            return false;
        if (query.with_evidence) ball.from_parent.push(observation.node);
    }
    for (const Node node : query.intervened) ball.mark(node, Ball::kIntervened);
    for (const Node node : query.targets) {
        if (!ball.mark(node, Ball::kTarget) || ball.has(node, Ball::kObserved)) return false;
        ball.from_child.push(node);
    }
    for (const Likelihood& likelihood : query.likelihoods) {
        if (ball.has(likelihood.node, Ball::kObserved)) return false;
        if (ball.mark(likelihood.node, Ball::kBouncing) && query.with_evidence)
            ball.from_child.push(likelihood.node);
    }
    return true;
}

Span<Node> requisite_nodes(const Ball& ball, const Query& query, Arena& arena) {
    List<Node> nodes(arena, ball.top.size);
    for (const Node node : query.targets) nodes.push(node);
    // The bottom is marked at the first visit, unless observations determine the node.
    for (const Node node : ball.bottom) {
        if (ball.has(node, Ball::kTop) && !ball.has(node, Ball::kTarget)) nodes.push(node);
    }
    for (const Node node : ball.top) {
        if (!ball.has(node, Ball::Mark(Ball::kBottom | Ball::kObserved | Ball::kTarget)))
            nodes.push(node);
    }
    for (const Node node : ball.checked) {
        if (ball.has(node, Ball::kTop)) nodes.push(node);
    }
    return nodes;
}

std::optional<Gathered> gather(const Ball& ball, const Query& query, Span<Node> requisite,
                               Span<Tensor> cpds, Index nodes, Arena& arena) {
    constexpr int kNotSeen = 0;
    // A requisite node's variable, or if its state is known, the complement of that.
    const Span<int> roles = arena.take<int>(nodes);
    List<int> sizes(arena, requisite.size);
    List<Column> columns(arena, 0);
    List<Node> column_nodes(arena, 0);
    const auto add_column = [&](Node node, bool may_be_empty) {
        columns.push({roles[node], may_be_empty});
        column_nodes.push(node);
    };
    for (Index at = 0; at < requisite.size && !ball.has(requisite[at], Ball::kObserved); ++at) {
        roles[requisite[at]] = Variable(at);
        sizes.push(cpds[at].axes[0].size);
    }
    for (const auto& [node, state] : query.observations) {
        roles[node] = ~state;
        if (state != kInCells || !ball.has(node, Ball::kChecked)) continue;
        roles[node] = Variable(sizes.size);
        sizes.push(kNotSeen);
        add_column(node, false);
    }

    List<Tensor> tables(arena, cpds.size + query.likelihoods.size);
    bool fits = true;
    const auto add_sliced = [&](const Tensor& whole) {
        Tensor table{whole.values, arena.take<Axis>(whole.axes.size).first(0)};
        for (const Axis& axis : whole.axes) {
            const int role = roles[axis.variable];
            fits &=
                role < 0 ? ~role < axis.size : sizes[role] == axis.size || sizes[role] == kNotSeen;
            if (!fits) return;
            if (role < 0) table.values += ~role * axis.stride;
            else sizes[role] = axis.size;
            if (role >= 0 && axis.size > 1)
                table.axes[table.axes.size++] = {role, axis.size, axis.stride};
        }
        tables.push(table);
    };
    for (const Tensor& cpd : cpds) add_sliced(cpd);
    for (const auto& [node, weights] : query.likelihoods) {
        if (!ball.has(node, Ball::kTop)) continue;
        if (weights.values) add_sliced(weights);
        else add_column(node, true);
    }

    if (!fits) return std::nullopt;
    Product product;
    product.tables = tables;
    product.sizes = sizes;
    product.kept = int(query.targets.size);
    product.columns = columns;
    return Gathered{product, column_nodes};
}

}  // namespace requisite
