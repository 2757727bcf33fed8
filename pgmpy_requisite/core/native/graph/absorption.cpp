#include "absorption.hpp"

#include <limits>
#include <queue>
#include <utility>

#include "base/tuning.hpp"

namespace requisite {
namespace {

constexpr std::size_t kMostParents = 31;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

using Nodes = Vector<Variable>;

bool holds(const Nodes& nodes, Variable node) {
    return std::find(nodes.begin(), nodes.end(), node) != nodes.end();
}

template <class T>
Span<T> span_of(Vector<T>& items) {
    return {items.data(), Index(items.size())};
}

class Absorption {
  public:
    Absorption(Vector<Conditional>& cpds, Host& host)
        : cpds_(span_of(cpds)), lists_(cpds.size()), children_(span_of(lists_)), host_(host) {
        for (Variable node = 0; node < cpds_.size; ++node) link(node);
    }

    void run(Span<Variable> hidden, double max_entries) {
        // A size in the queue may be out of date. A node that is too large waits for a neighbour.
        using Entry = std::pair<double, Variable>;
        std::priority_queue<Entry, Vector<Entry>, std::greater<>> queue;
        for (const Variable node : hidden) queue.push({entries_of(blanket_of(node)), node});
        Vector<char> flags(lists_.size());
        const Span<char> is_waiting = span_of(flags);
        double operations = 0;
        while (!queue.empty()) {
            const auto [queued, node] = queue.top();
            queue.pop();
            const Nodes blanket = blanket_of(node);
            const double entries = entries_of(blanket);
            if (entries > max_entries) {
                is_waiting[node] = true;
            } else if (entries > queued) {
                queue.push({entries, node});
            } else {
                operations += entries * size_of(node);
                if (operations > tuning.operations_of_long_work) host_.begin_long_work();
                host_.poll();
                if (!reverse_arcs_from(node)) continue;
                for (const Variable neighbour : blanket) {
                    if (std::exchange(is_waiting[neighbour], false))
                        queue.push({kInfinity, neighbour});
                }
            }
        }
    }

  private:
    int size_of(Variable node) const { return cpds_[node].axes[0].size; }

    Span<Axis> parents_of(Variable node) const { return span_of(cpds_[node].axes).from(1); }

    // Makes the node a child of each of its parents. Children stay in the order of their numbers.
    void link(Variable node) {
        for (const Axis& parent : parents_of(node)) {
            Nodes& children = children_[parent.variable];
            const auto place = std::lower_bound(children.begin(), children.end(), node);
            if (place == children.end() || *place != node) children.insert(place, node);
        }
    }

    Nodes blanket_of(Variable node) const {
        Nodes blanket;
        for (const Axis& parent : parents_of(node)) blanket.push_back(parent.variable);
        for (const Variable child : children_[node]) {
            for (const Axis& axis : cpds_[child].axes) {
                if (axis.variable != node) blanket.push_back(axis.variable);
            }
        }
        std::sort(blanket.begin(), blanket.end());
        blanket.erase(std::unique(blanket.begin(), blanket.end()), blanket.end());
        return blanket;
    }

    double entries_of(const Nodes& nodes) const {
        double entries = 1;
        for (const Variable node : nodes) entries *= size_of(node);
        return nodes.size() <= kMostParents ? entries : kInfinity;
    }

    // Returns the axes of a node's CPD for these nodes, with a stride of 0 where it lacks one.
    Vector<Axis> axes_for(Variable node, const Nodes& nodes) const {
        Vector<Axis> axes;
        for (const Variable each : nodes) {
            axes.push_back({each, size_of(each), 0});
            for (const Axis& own : cpds_[node].axes) {
                if (own.variable == each) axes.back().stride = own.stride;
            }
        }
        return axes;
    }

    // Gives the children their new CPDs, unless an entry would be too small for a double.
    bool reverse_arcs_from(Variable node) {
        Nodes inherited;
        for (const Axis& parent : parents_of(node)) inherited.push_back(parent.variable);
        // The node given the children so far: a row for each combination of `inherited`.
        Vector<double> posterior;
        Vector<Axis> axes = axes_for(node, inherited);
        axes.push_back(cpds_[node].axes[0]);
        for_each_offset(span_of(axes),
                        [&](Index at) { posterior.push_back(cpds_[node].values[at]); });

        const Nodes children = children_[node];
        Vector<Conditional> made;
        for (const Variable child : children) {
            Nodes family;
            for (const Axis& axis : cpds_[child].axes) {
                if (axis.variable != node && !holds(inherited, axis.variable))
                    family.push_back(axis.variable);
            }
            inherited.insert(inherited.begin(), family.begin(), family.end());
            Conditional& cpd = made.emplace_back(Conditional{axes_for(child, inherited), {}, {}});
            if (!reverse_arc(node, child, child == children.back(), cpd, posterior)) return false;
        }

        for (const Axis& parent : parents_of(node)) {
            Nodes& siblings = children_[parent.variable];
            siblings.erase(std::find(siblings.begin(), siblings.end(), node));
        }
        cpds_[node] = {};
        for (std::size_t at = 0; at < children.size(); ++at) {
            cpds_[children[at]] = std::move(made[at]);
            link(children[at]);
        }
        return true;
    }

    // Bayes' rule for one arc. `cpd` comes with its axes, and with the child's old strides.
    bool reverse_arc(Variable node, Variable child, bool is_last, Conditional& cpd,
                     Vector<double>& posterior) const {
        const Index size = size_of(node), stride = axes_for(child, {node})[0].stride;
        const auto entries = std::size_t(Tensor{nullptr, span_of(cpd.axes)}.entries());
        Vector<double> joint((is_last ? 1 : entries) * std::size_t(size));
        cpd.made.reserve(entries);
        const double* given = posterior.data();
        double* products = joint.data();
        bool has_underflowed = false;
        for_each_offset(span_of(cpd.axes), [&](Index offset) {
            double total = 0;
            for (Index state = 0; state < size; ++state) {
                const double chance = cpds_[child].values[offset + state * stride];
                total += products[state] = chance * given[state];
                has_underflowed |= (products[state] < std::numeric_limits<double>::min()) &
                                   (chance > 0) & (given[state] > 0);
            }
            cpd.made.push_back(total);
            if (!is_last) {
                for (Index state = 0; total > 0 && state < size; ++state) products[state] /= total;
                products += size;
            }
            if ((given += size) == posterior.data() + posterior.size()) given = posterior.data();
        });
        posterior = std::move(joint);
        lay_out(span_of(cpd.axes));
        cpd.values = cpd.made.data();
        fill_impossible_rows(cpd.made.data(), cpd.axes[0]);
        return !has_underflowed;
    }

    static void fill_impossible_rows(double* values, const Axis& own) {
        for (Index row = 0; row < own.stride; ++row) {
            Index state = 0;
            while (state < own.size && values[state * own.stride + row] == 0) ++state;
            if (state < own.size) continue;
            while (state-- > 0) values[state * own.stride + row] = 1.0 / own.size;
        }
    }

    Span<Conditional> cpds_;
    Vector<Nodes> lists_;
    Span<Nodes> children_;
    Host& host_;
};

}  // namespace

void absorb(Vector<Conditional>& cpds, Span<Variable> hidden, double max_entries, Host& host) {
    Absorption(cpds, host).run(hidden, max_entries);
}

}  // namespace requisite
