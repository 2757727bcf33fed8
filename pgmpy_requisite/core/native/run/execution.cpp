#include "execution.hpp"

#include <cmath>
#include <new>

namespace requisite {
namespace {

constexpr double kSmallEnoughToScale = 1e-20;
constexpr int kLeastExponent = -1000;

Semiring semiring_of(Arithmetic arithmetic, Reduction reduction) {
    if (arithmetic == Arithmetic::kLogs)
        return reduction == Reduction::kMax ? kMaxInLogs : kSumInLogs;
    return reduction == Reduction::kMax ? kMaxOfProducts : kSumOfProducts;
}

}  // namespace

Execution::Execution(const Schedule& steps, Arithmetic kind, Arena& arena)
    : schedule(steps), arithmetic(kind) {
    if (schedule.is_hopeless) throw std::bad_alloc();
    workspace_ = arena.numbers(Index(schedule.workspace));
    if (arithmetic != Arithmetic::kPlain) scales_ = arena.filled(schedule.slots.size, 0.0);
}

void Execution::run(Team& team) {
    std::atomic<bool>* watch = arithmetic == Arithmetic::kScaled ? &lost_range_ : nullptr;
    for (Index at = 0; at < schedule.steps.size && !lost_range_; ++at) {
        const Step& step = schedule.steps[at];
        const int slot = schedule.slot_of_step(at);
        const Operands operands{values_of(step.left), values_of(step.right), workspace_of(slot)};
        contract(step, operands, semiring_of(arithmetic, step.reduction), team, watch);
        if (!scales_.empty())
            scales_[slot] = scales_[step.left] + scales_[step.right] + rescale(slot);
    }
}

// Scales are whole numbers, so that adding them up is exact.
double Execution::rescale(int slot) const {
    const Span<double> entries{workspace_of(slot), Index(schedule.slots[slot].entries)};
    const double largest = *std::max_element(entries.begin(), entries.end());
    if (arithmetic == Arithmetic::kLogs) {
        const double shift = std::isfinite(largest) ? std::round(largest) : 0;
        for (double& entry : entries) entry -= shift;
        return shift;
    }
    if (!(largest > 0 && largest < kSmallEnoughToScale)) return 0;
    const int exponent = std::max(kLeastExponent, std::ilogb(largest));
    const double factor = std::ldexp(1.0, -exponent);
    for (double& entry : entries) entry *= factor;
    return exponent;
}

}  // namespace requisite
