// Following a schedule in one kind of arithmetic.
#pragma once

#include "plan/schedule.hpp"

namespace requisite {

enum class Arithmetic {
    kPlain,
    kScaled,  // each slot is multiplied by a power of two, if it has become small
    kLogs,    // each slot is shifted, which keeps the digits that tell its entries apart
};

class Execution {
  public:
    // Allocates the workspace. For kLogs, the schedule's product must hold logarithms.
    Execution(const Schedule& schedule, Arithmetic arithmetic, Arena& arena);

    void run(Team& team);

    double* workspace_of(int slot) const { return workspace_ + Index(schedule.slots[slot].offset); }

    const double* values_of(int slot) const {
        static constexpr double kLogOfOne = 0;
        if (arithmetic == Arithmetic::kLogs && slot == schedule.unit()) return &kLogOfOne;
        const double* given = schedule.slots[slot].table.values;
        return given ? given : workspace_of(slot);
    }

    // What has been taken out of a slot: a power of two, or in logarithms a number to add.
    double scale_of(int slot) const { return scales_.empty() ? 0 : scales_[slot]; }

    // Whether no number underflowed or overflowed. Plain arithmetic does not look.
    bool is_exact() const { return arithmetic != Arithmetic::kPlain && !lost_range_; }

    const Schedule& schedule;
    const Arithmetic arithmetic;

  private:
    double rescale(int slot) const;

    double* workspace_;
    Span<double> scales_;
    std::atomic<bool> lost_range_{false};
};

}  // namespace requisite
