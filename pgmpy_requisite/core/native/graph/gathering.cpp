#include "gathering.hpp"

namespace requisite {
namespace {

// `roles` has the complement of each known state.
bool agrees(Blanks blanks, Span<int> roles, Span<Likelihood> likelihoods) {
    if (blanks.axes.empty()) return *blanks.rows;
    const auto [node, size, stride] = blanks.axes[0];
    const bool is_known = roles[node] < 0;
    for (int state = is_known ? ~roles[node] : 0; state < size;
         state = is_known ? size : state + 1) {
        bool is_allowed = true;
        for (const Likelihood& each : likelihoods) {
            if (each.node == node)
                is_allowed &= each.weights.values[state * each.weights.axes[0].stride] > 0;
        }
        if (is_allowed &&
            agrees({blanks.rows + state * stride, blanks.axes.from(1)}, roles, likelihoods))
            return true;
    }
    return false;
}

// Sorts the tables by their places along the chains, since an order that follows the tables is
// tried. The variables from `first_helper` on are then numbered as they come.
void follow_chains(Product& product, Span<int> ranks, Variable first_helper, Arena& arena) {
    const Span<Tensor> tables = arena.copy(product.tables);
    const Span<Index> keys = arena.take<Index>(tables.size);
    for (Index at = 0; at < tables.size; ++at) {
        int rank = 0;
        for (const Axis& axis : tables[at].axes) rank = std::max(rank, ranks[axis.variable]);
        keys[at] = rank * tables.size + at;
    }
    std::sort(keys.begin(), keys.end());
    const Span<Variable> numbers = arena.filled(product.sizes.size, 0);
    product.sizes.size = first_helper;
    for (Index at = 0; at < tables.size; ++at) {
        product.tables[at] = tables[keys[at] % tables.size];
        for (Axis& axis : product.tables[at].axes) {
            if (axis.variable < first_helper) continue;
            Variable& number = numbers[axis.variable];
            if (!number) product.sizes[(number = Variable(++product.sizes.size)) - 1] = axis.size;
            axis.variable = number - 1;
        }
    }
}

}  // namespace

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
                               const Cpds& cpds, Index nodes, Arena& arena) {
    constexpr int kNotSeen = 0;
    // A requisite node's variable, or if its state is known, the complement of that.
    const Span<int> roles = arena.take<int>(nodes + cpds.ranks_of_helpers.size);
    List<int> sizes(arena, requisite.size + cpds.ranks_of_helpers.size);
    List<Column> columns(arena, 0);
    List<Node> column_nodes(arena, 0);
    const auto add_column = [&](Node node, bool may_be_empty) {
        columns.push({roles[node], may_be_empty});
        column_nodes.push(node);
    };
    for (Index at = 0; at < requisite.size && !ball.has(requisite[at], Ball::kObserved); ++at) {
        roles[requisite[at]] = Variable(at);
        sizes.push(cpds.sizes[at]);
    }
    for (const auto& [node, state] : query.observations) {
        roles[node] = ~state;
        if (state != kInCells || !ball.has(node, Ball::kChecked)) continue;
        roles[node] = Variable(sizes.size);
        sizes.push(kNotSeen);
        add_column(node, false);
    }

    const auto first_helper = Variable(sizes.size);
    for (Index helper = 0; helper < cpds.ranks_of_helpers.size; ++helper) {
        roles[nodes + helper] = Variable(sizes.size);
        sizes.push(kNotSeen);
    }

    List<Tensor> tables(arena, cpds.tables.size + query.likelihoods.size);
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
        table.sums_to_one =
            whole.sums_to_one && roles[whole.axes[0].variable] >= 0 && whole.axes[0].size > 1;
        tables.push(table);
    };
    for (const Tensor& cpd : cpds.tables) add_sliced(cpd);
    for (const auto& [node, weights] : query.likelihoods) {
        if (!ball.has(node, Ball::kTop)) continue;
        if (weights.values) add_sliced(weights);
        else add_column(node, true);
    }

    if (!fits) return std::nullopt;
    // The factors of a kind of table have no axis for a parent with one state.
    for (const Column& column : columns)
        sizes[column.variable] = std::max(sizes[column.variable], 1);
    for (const Blanks& blanks : cpds.blanks) {
        if (columns.empty() && agrees(blanks, roles, query.likelihoods)) return std::nullopt;
    }
    Product product;
    product.tables = tables;
    product.sizes = sizes;
    product.kept = int(query.targets.size);
    product.columns = columns;
    if (!cpds.ranks.empty()) {
        const Span<int> ranks = arena.take<int>(sizes.size);
        for (const Span<Node> some : {requisite, Span<Node>(column_nodes)}) {
            for (const Node node : some) {
                if (roles[node] >= 0) ranks[roles[node]] = cpds.ranks[node];
            }
        }
        std::copy(cpds.ranks_of_helpers.begin(), cpds.ranks_of_helpers.end(),
                  ranks.begin() + first_helper);
        follow_chains(product, ranks, first_helper, arena);
    }
    return Gathered{product, column_nodes};
}

}  // namespace requisite
