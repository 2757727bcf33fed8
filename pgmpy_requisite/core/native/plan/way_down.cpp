// Down to each operand of a step goes the product of all that it leaves out: the message down to
// the step's result, times the other operand. For a given table that is its gradient, and any table
// times its message is the marginal of its variables. Nothing is divided, so zeros need no care.
#include "schedule.hpp"

namespace requisite {
namespace {

constexpr int kNone = -1;

class WayDown {
  public:
    WayDown(Schedule& schedule, Arena& arena)
        : schedule_(schedule),
          product_(schedule.product),
          arena_(arena),
          steps_up_(schedule.steps.size),
          nodes_(arena.filled(schedule.slots.size, Node{kNone, kNone, kNone, kNone, false})),
          wanted_by_(arena.filled(product_.sizes.size, kNone)) {}

    void run() {
        if (schedule_.goal == Goal::kMarginals) choose_sources();
        const bool has_gradients = schedule_.goal == Goal::kGradients;
        for (int slot = 0; has_gradients && slot < schedule_.unit(); ++slot)
            nodes_[slot].is_wanted = is_probed(slot);
        for (const Barren& each : schedule_.barren) {
            if (each.host != kNoHost) nodes_[each.host].is_wanted = true;
        }
        for (Index at = 0; at < steps_up_; ++at) {
            const Step& step = schedule_.steps[at];
            nodes_[schedule_.slot_of_step(at)].is_wanted |=
                nodes_[step.left].is_wanted || nodes_[step.right].is_wanted;
        }
        for (const int root : schedule_.roots)
            nodes_[root].message = schedule_.unit(), nodes_[root].root = root;
        for (Index at = steps_up_; at-- > 0;) {
            const int left = schedule_.steps[at].left, right = schedule_.steps[at].right;
            send(schedule_.slot_of_step(at), left, right);
            send(schedule_.slot_of_step(at), right, left);
        }
        for (int slot = 0; has_gradients && slot < schedule_.unit(); ++slot) {
            if (is_probed(slot)) add_gradient(slot);
        }
        for (Index at = schedule_.barren.size; at-- > 0 && !schedule_.is_hopeless;)
            read_barren(schedule_.barren[at]);
    }

  private:
    struct Node {
        int message, root;
        int last_marginal;    // of those that it has given to barren tables
        Variable first_read;  // of the variables whose marginals are read from this slot
        bool is_wanted;
    };

    Span<Axis> axes_of(int slot) const { return schedule_.slots[slot].table.axes; }

    bool is_probed(int slot) const {
        return slot >= schedule_.unit() - product_.probed || product_.tables[slot].is_counted;
    }

    // A marginal is read from the smallest slot that has its variable. A given table also counts
    // the step that sends a message to it, which nothing else may need.
    void choose_sources() {
        const Span<double> least = arena_.filled(product_.kept, 2 * kHopelessEntries);
        const Span<int> sources = arena_.filled(product_.kept, schedule_.unit());
        for (const Step& step : schedule_.steps) {
            for (const int slot : {step.left, step.right}) {
                const double cost =
                    schedule_.slots[slot].entries + (slot < schedule_.unit() ? step.operations : 0);
                for (const Axis& axis : axes_of(slot)) {
                    if (axis.variable >= product_.kept || cost > least[axis.variable]) continue;
                    least[axis.variable] = cost;
                    sources[axis.variable] = slot;
                }
            }
        }
        next_read_ = arena_.take<Variable>(product_.kept);
        for (Variable variable = 0; variable < product_.kept; ++variable) {
            schedule_.results.push(
                {schedule_.unit(), schedule_.unit(), arena_.filled(1, variable)});
            if (sources[variable] == schedule_.unit()) continue;  // it has one state
            next_read_[variable] = std::exchange(nodes_[sources[variable]].first_read, variable);
            nodes_[sources[variable]].is_wanted = true;
        }
    }

    void send(int result, int slot, int other) {
        Node& node = nodes_[slot];
        if (!node.is_wanted || schedule_.is_hopeless) return;
        for (const Axis& axis : axes_of(slot)) wanted_by_[axis.variable] = slot;
        node.root = nodes_[result].root;
        const auto is_kept = [&](Variable variable, int) { return wanted_by_[variable] == slot; };
        node.message = other == schedule_.unit() ? nodes_[result].message
                                                 : schedule_.add_step(nodes_[result].message, other,
                                                                      Reduction::kSum, is_kept);
        for (Variable variable = node.first_read; variable != kNone;
             variable = next_read_[variable])
            read(slot, variable);
    }

    void read(int slot, Variable wanted) {
        schedule_.results[wanted].slot =
            schedule_.add_step(slot, nodes_[slot].message, Reduction::kSum,
                               [&](Variable variable, int) { return variable == wanted; });
    }

    // The message to a barren table is the marginal of its parents.
    void read_barren(Barren barren) {
        const int slot = barren.table, host = barren.host;
        const Span<Axis> axes = axes_of(slot);
        for (const Axis& axis : axes) wanted_by_[axis.variable] = slot;
        const auto is_kept = [&](Variable variable, int) { return wanted_by_[variable] == slot; };
        int& message = nodes_[slot].message;
        if (host == kNoHost) {
            message = axes.size == 1 ? schedule_.unit() : schedule_.results[axes[1].variable].slot;
        } else {
            int& last = nodes_[host].last_marginal;
            const Span<Axis> of_last = last == kNone ? Span<Axis>{} : axes_of(last);
            const bool serves = of_last.size == axes.size - 1 &&
                                std::all_of(of_last.begin(), of_last.end(), [&](const Axis& axis) {
                                    return is_kept(axis.variable, 0);
                                });
            if (!serves)
                last = schedule_.add_step(host, nodes_[host].message, Reduction::kSum, is_kept);
            message = last;
        }
        read(slot, axes[0].variable);
    }

    void add_gradient(int slot) {
        const Span<Variable> variables = arena_.take<Variable>(axes_of(slot).size);
        for (Index at = 0; at < variables.size; ++at) variables[at] = axes_of(slot)[at].variable;
        schedule_.results.push({nodes_[slot].message, nodes_[slot].root, variables});
    }

    Schedule& schedule_;
    const Product& product_;
    Arena& arena_;
    Index steps_up_;
    Span<Node> nodes_;
    Span<int> wanted_by_;
    Span<Variable> next_read_;
};

}  // namespace

void add_way_down(Schedule& schedule, Arena& arena) {
    if (!schedule.is_hopeless) WayDown(schedule, arena).run();
}

}  // namespace requisite
