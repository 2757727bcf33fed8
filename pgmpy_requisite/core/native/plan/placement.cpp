// Each slot's place in one workspace. A large slot's place is used again after its last step, so
// the size of the workspace is the peak of memory, and a run allocates nothing else.
#include <cmath>

#include "base/tuning.hpp"
#include "schedule.hpp"

namespace requisite {
namespace {

constexpr double kEntriesInALine = 8;
constexpr int kToTheEnd = -1;

double in_whole_lines(double entries) {
    return std::ceil(entries / kEntriesInALine) * kEntriesInALine;
}

// A stretch of memory and its gaps, in order.
class Stretch {
  public:
    explicit Stretch(Arena& arena) : gaps_(arena, 8) {}

    double size() const { return size_; }

    // Takes the smallest gap that fits, or else grows.
    double take(double entries) {
        Gap* best = nullptr;
        for (Gap& gap : gaps_) {
            if (gap.end - gap.start >= entries &&
                (!best || gap.end - gap.start < best->end - best->start))
                best = &gap;
        }
        if (!best) {
            const double start =
                !gaps_.empty() && gaps_.back().end == size_ ? gaps_.pop().start : size_;
            size_ = start + entries;
            return start;
        }
        const double start = std::exchange(best->start, best->start + entries);
        if (best->start == best->end) gaps_.erase(best - gaps_.begin());
        return start;
    }

    void give_back(double start, double entries) {
        gaps_.push({start, start + entries});
        Index at = gaps_.size - 1;
        for (; at > 0 && gaps_[at - 1].start > start; --at) std::swap(gaps_[at - 1], gaps_[at]);
        join_with_next(at);
        if (at > 0) join_with_next(at - 1);
    }

  private:
    struct Gap {
        double start, end;
    };

    void join_with_next(Index at) {
        if (at + 1 == gaps_.size || gaps_[at].end != gaps_[at + 1].start) return;
        gaps_[at].end = gaps_[at + 1].end;
        gaps_.erase(at + 1);
    }

    List<Gap> gaps_;
    double size_ = 0;
};

bool is_large(const Slot& slot) {
    return !slot.table.values && slot.entries >= tuning.entries_worth_reusing;
}

Span<int> last_uses(const Schedule& schedule, Arena& arena) {
    const Span<int> last = arena.filled(schedule.slots.size, kToTheEnd);
    for (int at = 0; at < schedule.steps.size; ++at) {
        const Step& step = schedule.steps[at];
        const bool is_traced_back =
            schedule.goal == Goal::kSamples
                ? !step.summed.empty()
                : schedule.goal == Goal::kMostProbable && step.reduction == Reduction::kMax;
        last[step.left] = last[step.right] = is_traced_back ? kToTheEnd : at;
    }
    for (const int root : schedule.roots) last[root] = kToTheEnd;
    for (const Result& result : schedule.results) last[result.slot] = kToTheEnd;
    return last;
}

// Places the large slots from the start of the workspace, and returns where they end.
double place_large_slots(Schedule& schedule, Arena& arena) {
    const Span<int> last = last_uses(schedule, arena);
    Stretch stretch(arena);
    for (int at = 0; at < schedule.slots.size; ++at) {
        Slot& slot = schedule.slots[at];
        if (is_large(slot)) slot.offset = stretch.take(in_whole_lines(slot.entries));
        const int step = at - schedule.slot_of_step(0);
        if (step < 0) continue;
        for (const int operand : {schedule.steps[step].left, schedule.steps[step].right}) {
            const Slot& used = schedule.slots[operand];
            if (is_large(used) && last[operand] == step)
                stretch.give_back(used.offset, in_whole_lines(used.entries));
        }
    }
    return stretch.size();
}

}  // namespace

void place_slots(Schedule& schedule, Arena& arena) {
    const bool has_large = std::any_of(schedule.slots.begin(), schedule.slots.end(), is_large);
    schedule.workspace = has_large ? place_large_slots(schedule, arena) : 0;
    for (Slot& slot : schedule.slots) {
        if (slot.table.values || is_large(slot)) continue;
        slot.offset = std::exchange(schedule.workspace, schedule.workspace + slot.entries);
    }
}

}  // namespace requisite
