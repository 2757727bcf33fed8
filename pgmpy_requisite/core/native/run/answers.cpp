#include "answers.hpp"

#include <cmath>
#include <numeric>

#include "base/tuning.hpp"

namespace requisite {
namespace {

// A gradient beyond this is held there, so that sums of gradients stay finite.
constexpr double kLargestGradient = 1e300;
constexpr double kLogOfTwo = 0.6931471805599453;

}  // namespace

double entries_of_answers(const Product& product, Goal goal) {
    double sum = 0, joint = 1;
    if (goal == Goal::kGradients) {
        for (const Tensor& table : product.tables.from(product.tables.size - product.probed))
            sum += double(table.entries());
        return sum;
    }
    if (goal == Goal::kSamples) return double(product.kept) * double(product.draws);
    for (Variable variable = 0; variable < product.kept; ++variable) {
        sum += product.all_states(variable);
        joint *= product.all_states(variable);
    }
    if (goal == Goal::kMarginals || goal == Goal::kMostProbable) return sum;
    return reduction_of_kept(goal) == Reduction::kNone ? joint : 1;
}

Answers::Answers(const Execution& execution, Arena& arena)
    : execution_(execution),
      schedule_(execution.schedule),
      product_(schedule_.product),
      in_logs_(execution.arithmetic == Arithmetic::kLogs),
      zero_(in_logs_ ? -kInfinity : 0),
      scratch_(arena.filled<Index>(product_.sizes.size, 0)) {}

Outcome Answers::write(double* out, int which_case) {
    case_ = which_case;
    if (execution_.arithmetic != Arithmetic::kPlain && !execution_.is_exact())
        return Outcome::kDoubtful;
    if (product_.is_weighed && is_wanted_at_zeros(schedule_.goal)) return write_undivided(out);
    for (const int root : schedule_.roots) {
        if (const Outcome outcome = outcome_for(total_of(root)); outcome != Outcome::kFound)
            return outcome;
    }
    switch (schedule_.goal) {
        case Goal::kJoint:
        case Goal::kMarginals: {
            const Outcome outcome = write_distributions(out);
            if (product_.is_weighed && outcome == Outcome::kFound)
                out[Index(entries_of_answers(product_, schedule_.goal))] =
                    log_of_total() + log_of_joint_;
            return outcome;
        }
        case Goal::kExpectation: return write_expectation(out);
        case Goal::kGradients: write_gradients(out); break;
        case Goal::kMostProbable: write_most_probable(out); break;
        case Goal::kSamples: break;  // they are drawn once the sums are known to be safe
        default: *out = log_of_total();
    }
    return Outcome::kFound;
}

Outcome Answers::outcome_for(double total) const {
    if (!(total < kInfinity)) return Outcome::kDoubtful;
    if (execution_.is_exact()) return total > zero_ ? Outcome::kFound : Outcome::kImpossible;
    return total > tuning.smallest_safe_total ? Outcome::kFound : Outcome::kDoubtful;
}

const double* Answers::values_of(int slot) const {
    const Span<Axis> axes = schedule_.slots[slot].table.axes;
    const bool has_cases = !axes.empty() && axes.back().variable == schedule_.cases;
    return execution_.values_of(slot) + (has_cases ? case_ : 0);
}

// Copies a result in the order of its variables, with a place for the states that were pruned.
Span<double> Answers::copy(const Result& result, double* out) {
    const Span<Axis> axes = schedule_.slots[result.slot].table.axes;
    const double* values = values_of(result.slot);
    const bool is_whole_vector = result.variables.size == 1 && !axes.empty() &&
                                 axes[0].variable == result.variables[0] &&
                                 product_.states_left.empty();
    if (is_whole_vector) {  // as for each target of each case of a frame
        for (int state = 0; state < axes[0].size; ++state)
            out[state] = values[state * axes[0].stride];
        return {out, axes[0].size};
    }
    Span<double> table{out, 1};
    for (const Variable variable : result.variables) {
        table.size *= product_.all_states(variable);
        scratch_[variable] = 0;
    }
    for (const Axis& axis : axes) scratch_[axis.variable] = axis.stride;
    if (!product_.states_left.empty()) std::fill(table.begin(), table.end(), zero_);
    copy(result.variables, values, table);
    return table;
}

void Answers::copy(Span<Variable> variables, const double* from, Span<double> to) {
    while (!variables.empty() && product_.all_states(variables[0]) == 1)
        variables = variables.from(1);
    if (variables.empty()) {
        to[0] = *from;
        return;
    }
    const Variable variable = variables[0];
    const Index width = variables.size == 1 ? 1 : to.size / product_.all_states(variable);
    for (int state = 0; state < product_.sizes[variable]; ++state) {
        const double* slice = from + state * scratch_[variable];
        double* place = to.items + product_.position(variable, state) * width;
        if (width == 1) *place = *slice;
        else copy(variables.from(1), slice, {place, width});
    }
}

Outcome Answers::write_distributions(double* out) {
    for (const Result& result : schedule_.results) {
        const Span<double> table = copy(result, out);
        out = table.end();
        double largest = 0;
        if (in_logs_) {
            largest = *std::max_element(table.begin(), table.end());
            if (largest == zero_) return Outcome::kImpossible;
            for (double& entry : table) entry = std::exp(entry - largest);
        }
        const double total = std::accumulate(table.begin(), table.end(), 0.0);
        if (const Outcome outcome = outcome_for(total); outcome != Outcome::kFound) return outcome;
        for (double& entry : table) entry /= total;
        if (product_.is_weighed && schedule_.goal == Goal::kJoint) {
            log_of_joint_ = std::log(total) + largest +
                            execution_.scale_of(result.slot) * (in_logs_ ? 1 : kLogOfTwo);
        }
    }
    return Outcome::kFound;
}

Outcome Answers::write_expectation(double* out) {
    const Span<double> table = copy(schedule_.results[0], out);
    const Index width = table.size / product_.sizes[0];
    for (Index cell = 0; cell < width; ++cell) {
        const double total = table[cell];
        const Outcome outcome = outcome_for(total);
        if (outcome == Outcome::kDoubtful) return outcome;
        for (Index at = cell; at < table.size; at += width) {
            if (!in_logs_ && table[at] == kInfinity) return Outcome::kDoubtful;
            if (outcome == Outcome::kImpossible) table[at] = zero_;
            else table[at] = in_logs_ ? table[at] - total : table[at] / total;
            if (in_logs_ && !product_.in_logs) table[at] = std::exp(table[at]);
        }
    }
    return Outcome::kFound;
}

void Answers::write_gradients(double* out) {
    for (const Result& result : schedule_.results) {
        const Span<double> table = copy(result, out);
        out = table.end();
        const double total = total_of(result.root);
        const double scale = execution_.scale_of(result.slot) - execution_.scale_of(result.root);
        for (double& entry : table) {
            if (in_logs_) entry += scale - total;
            else
                entry = scale == 0 ? entry / total
                                   : std::ldexp(entry / total, int(std::clamp(scale, -1e4, 1e4)));
            if (!product_.in_logs)
                entry = std::min(in_logs_ ? std::exp(entry) : entry, kLargestGradient);
        }
    }
}

Outcome Answers::write_undivided(double* out) {
    const auto log_of = [&](double entry, int slot) {
        const double scale = execution_.scale_of(slot);
        return in_logs_ ? entry + scale : std::log(entry) + scale * kLogOfTwo;
    };
    double of_roots = 0;  // that are not 0
    int zeros = 0;
    for (const int root : schedule_.roots) {
        const Outcome outcome = outcome_for(total_of(root));
        if (outcome == Outcome::kDoubtful) return outcome;
        if (outcome == Outcome::kFound) of_roots += log_of(total_of(root), root);
        else ++zeros;
    }
    const bool is_expectation = schedule_.goal == Goal::kExpectation;
    double total = zeros ? -kInfinity : of_roots;
    for (const Result& result : schedule_.results) {
        const Span<double> table = copy(result, out);
        out = table.end();
        // A gradient is times the totals of the other parts, and an expectation times all.
        double others = total;
        if (!is_expectation && total_of(result.root) > zero_)
            others -= log_of(total_of(result.root), result.root);
        else if (!is_expectation && zeros == 1) others = of_roots;
        for (Index at = 0; at < table.size; ++at) {
            const bool is_divisor = is_expectation && at < table.size / product_.sizes[0];
            if (is_divisor ? outcome_for(table[at]) == Outcome::kDoubtful : table[at] == kInfinity)
                return Outcome::kDoubtful;
            table[at] = log_of(table[at], result.slot) + others;
        }
    }
    *out = total;
    return Outcome::kFound;
}

void Answers::write_most_probable(double* out) {
    std::fill(scratch_.begin(), scratch_.end(), 0);
    if (schedule_.cases != kNoCases) scratch_[schedule_.cases] = case_;
    for (Index at = schedule_.steps.size; at-- > 0;) {
        if (schedule_.steps[at].reduction == Reduction::kMax) trace_back(schedule_.steps[at]);
    }
    for (Variable variable = 0; variable < product_.kept; ++variable) {
        std::fill_n(out, product_.all_states(variable), 0.0);
        out[product_.position(variable, int(scratch_[variable]))] = 1;
        out += product_.all_states(variable);
    }
}

// Later steps have chosen the states of what this one keeps. It chooses those that it maximised.
void Answers::trace_back(const Step& step) {
    const double *left = execution_.values_of(step.left), *right = execution_.values_of(step.right);
    Index combinations = 1, best = 0;
    for (const Loop& loop : step.kept) {
        left += scratch_[loop.variable] * loop.left;
        right += scratch_[loop.variable] * loop.right;
    }
    for (const Loop& loop : step.summed) combinations *= loop.size;
    const auto score_of = [&](Index combination) {
        Index in_left = 0, in_right = 0;
        for (const Loop& loop : step.summed) {
            const Index state = scratch_[loop.variable] = combination % loop.size;
            in_left += state * loop.left;
            in_right += state * loop.right;
            combination /= loop.size;
        }
        return in_logs_ ? left[in_left] + right[in_right] : left[in_left] * right[in_right];
    };
    double largest = zero_;
    for (Index combination = 0; combination < combinations; ++combination) {
        if (const double score = score_of(combination); score > largest)
            largest = score, best = combination;
    }
    score_of(best);
}

// Whole numbers are added apart from the rest, so that thousands of parts lose no digits.
double Answers::log_of_total() const {
    double rest = in_logs_ ? 0 : 1, whole = 0;
    for (const int root : schedule_.roots) {
        const double total = total_of(root);
        int first = 0, second = 0;
        if (in_logs_) rest += total - std::round(total);
        else rest = std::frexp(rest * std::frexp(total, &first), &second);
        whole += execution_.scale_of(root) + (in_logs_ ? std::round(total) : first + second);
    }
    return in_logs_ ? whole + rest : std::log(2 * rest) + (whole - 1) * kLogOfTwo;
}

}  // namespace requisite
