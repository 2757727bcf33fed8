#include "sampling.hpp"

#include <cmath>

#include "base/random.hpp"

namespace requisite {
namespace {

constexpr Index kDrawsInATask = 16;

// Calls visit(left, right) for each term of a sum, the last loop fastest.
template <class Visit>
void for_each_term(Span<Loop> loops, const double* left, const double* right, const Visit& visit) {
    const Loop& loop = loops[0];
    for (Index state = 0; state < loop.size; ++state, left += loop.left, right += loop.right) {
        if (loops.size == 1) visit(*left, *right);
        else for_each_term(loops.from(1), left, right, visit);
    }
}

// Later steps have drawn the states of what this one keeps. It draws a term of its sum.
void draw_back(const Execution& execution, const Step& step, double uniform, int* states) {
    const double *left = execution.values_of(step.left), *right = execution.values_of(step.right);
    for (const Loop& loop : step.kept) {
        left += states[loop.variable] * loop.left;
        right += states[loop.variable] * loop.right;
    }
    const auto each = [&](const auto& visit) { for_each_term(step.summed, left, right, visit); };
    const bool in_logs = execution.arithmetic == Arithmetic::kLogs;
    double largest = -kInfinity, rest = 0;
    if (in_logs) each([&](double a, double b) { largest = std::max(largest, a + b); });
    const auto weight = [&](double a, double b) {
        return in_logs ? std::exp(a + b - largest) : a * b;
    };
    each([&](double a, double b) { rest += weight(a, b); });
    rest *= uniform;
    // Only a term with weight is ever chosen, whatever the rounding.
    Index term = 0, chosen = 0;
    each([&](double a, double b) {
        const double own = weight(a, b);
        chosen = rest >= 0 && own > 0 ? term : chosen;
        rest -= own;
        ++term;
    });
    for (Index at = step.summed.size; at-- > 0; chosen /= step.summed[at].size)
        states[step.summed[at].variable] = int(chosen % step.summed[at].size);
}

}  // namespace

void write_samples(const Execution& execution, double* out, Team& team) {
    const Schedule& schedule = execution.schedule;
    const Product& product = schedule.product;
    Arena arena;
    const Span<int> of_members = arena.filled(team.size() * product.sizes.size, 0);
    const Index tasks = (product.draws + kDrawsInATask - 1) / kDrawsInATask;
    team.for_each(tasks, true, [&](Index task, int member) {
        int* states = of_members.items + member * product.sizes.size;
        const Index end = std::min(product.draws, (task + 1) * kDrawsInATask);
        for (Index draw = task * kDrawsInATask; draw < end; ++draw) {
            Random random(product.seed, std::uint64_t(draw));
            for (Index at = schedule.steps.size; at-- > 0;) {
                if (!schedule.steps[at].summed.empty())
                    draw_back(execution, schedule.steps[at], random.uniform(), states);
            }
            for (Variable variable = 0; variable < product.kept; ++variable)
                out[variable * product.draws + draw] = product.position(variable, states[variable]);
        }
    });
}

}  // namespace requisite
