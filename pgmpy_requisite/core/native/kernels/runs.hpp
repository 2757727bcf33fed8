// Nested loops as flat lists of offsets, so that a kernel need not know how many there are.
#pragma once

#include "step.hpp"

namespace requisite {

// Each loop has two states or more, and no step that is run has 2^64 operations.
constexpr int kMostLoops = 64;

inline Index count_of(Span<Loop> loops) {
    Index count = 1;
    for (const Loop& loop : loops) count *= loop.size;
    return count;
}

// Returns the loops, written into `room`, with neighbours that step alike made into one.
inline Span<Loop> fused(Span<Loop> loops, Loop* room) {
    Span<Loop> result{room, 0};
    for (Loop loop : loops) {
        if (!result.empty() && result.back().left == loop.left * loop.size &&
            result.back().right == loop.right * loop.size) {
            loop.size *= result.back().size;
            --result.size;
        }
        result[result.size++] = loop;
    }
    return result;
}

// The offsets of up to kLongestRun combinations, the last loop fastest.
class Offsets {
  public:
    Offsets() { left_[0] = right_[0] = 0; }

    Run of(Span<Loop> loops) {
        for (Index at = loops.size; at-- > 0;) nest_in(loops[at], loops[at].size);
        return first(count_);
    }

    // Repeats the offsets so far for the first states of an outer loop.
    void nest_in(const Loop& loop, Index states) {
        const Index inner = count_, left = loop.left, right = loop.right;
        count_ *= states;
        REQUISITE_ASSERT(count_ <= kLongestRun);
        for (Index at = inner; at < count_; ++at) {
            left_[at] = left_[at - inner] + left;
            right_[at] = right_[at - inner] + right;
        }
    }

    Index count() const { return count_; }
    Run first(Index count) const { return {left_, right_, int(count)}; }

  private:
    Index left_[kLongestRun], right_[kLongestRun];
    Index count_ = 1;
};

// All the combinations of some loops, cut into runs that share one list of offsets.
class Runs {
  public:
    struct Place {
        Run run;
        Index first;        // the number of the run's first combination
        Index left, right;  // to be added to its offsets
    };

    // If `along_last`, no run goes beyond the last loop.
    Runs(Span<Loop> loops, Index longest, bool along_last = false) : total_(count_of(loops)) {
        while (!loops.empty() && !along_last && offsets_.count() * loops.back().size <= longest) {
            offsets_.nest_in(loops.back(), loops.back().size);
            --loops.size;
        }
        inner_ = offsets_.count();
        if (loops.empty()) return;
        cut_ = loops.back();
        outer_ = loops.first(loops.size - 1);
        states_ = std::min(cut_.size, longest / inner_);
        pieces_ = (cut_.size + states_ - 1) / states_;
        count_ = pieces_ * count_of(outer_);
        offsets_.nest_in(cut_, states_);
    }

    Index total() const { return total_; }
    Index count() const { return count_; }
    Index longest() const { return offsets_.count(); }

    Place at(Index number) const {
        if (count_ == 1) return {offsets_.first(longest()), 0, 0, 0};
        const Index state = number % pieces_ * states_;
        number /= pieces_;
        Place place{offsets_.first(std::min(states_, cut_.size - state) * inner_),
                    (number * cut_.size + state) * inner_, state * cut_.left, state * cut_.right};
        for (Index at = outer_.size; at-- > 0 && number > 0; number /= outer_[at].size) {
            place.left += number % outer_[at].size * outer_[at].left;
            place.right += number % outer_[at].size * outer_[at].right;
        }
        return place;
    }

  private:
    Offsets offsets_;
    // A run holds the inner loops whole, and some `states_` of the loop `cut_` around them.
    Span<Loop> outer_;
    Loop cut_{0, 1, 0, 0};
    Index total_, inner_ = 1, states_ = 1, pieces_ = 1, count_ = 1;
};

}  // namespace requisite
