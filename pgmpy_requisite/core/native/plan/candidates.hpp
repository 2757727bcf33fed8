// The variables that are still to be eliminated, with the best one always at hand.
#pragma once

#include <cstring>

#include "base/product.hpp"

namespace requisite {

// Kept variables wait for the others if a goal treats them differently, or are never eliminated.
enum class Turn { kFirst, kLater, kNever };

inline Turn turn_of_kept(Goal goal) {
    if (reduction_of_kept(goal) == Reduction::kNone) return Turn::kNever;
    return reduction_of_kept(goal) == reduction_of_others(goal) ? Turn::kFirst : Turn::kLater;
}

// A tournament: each inner entry of `keys_` is the lesser of the two below it.
class Candidates {
  public:
    template <class Score>
    Candidates(const Product& product, Goal goal, Arena& arena, const Score& score_of)
        : count_(product.sizes.size),
          kept_(product.kept),
          turn_of_kept_(turn_of_kept(goal)),
          keys_(arena.take<std::uint64_t>(2 * count_ + 2)) {
        keys_[1] = kOut;
        for (Variable variable = 0; variable < count_; ++variable)
            keys_[count_ + variable] = key_of(variable, score_of(variable));
        for (Index at = count_ - 1; at > 0; --at)
            keys_[at] = std::min(keys_[2 * at], keys_[2 * at + 1]);
    }

    bool empty() const { return keys_[1] == kOut; }

    // Of equal scores the highest number wins, which is the farthest from the query.
    Variable best() const { return Variable(kLastNumber - (keys_[1] & kLastNumber)); }

    // A score is 0 or more, or kEliminated.
    void update(Variable variable, float score) { set(variable, key_of(variable, score)); }
    void remove(Variable variable) { set(variable, kOut); }

    static constexpr float kEliminated = 3e38f;

  private:
    static constexpr std::uint64_t kOut = ~std::uint64_t(0), kLastNumber = 0x7FFFFFFF;

    std::uint64_t key_of(Variable variable, float score) const {
        const Turn turn = variable < kept_ ? turn_of_kept_ : Turn::kFirst;
        if (turn == Turn::kNever || score == kEliminated) return kOut;
        std::uint32_t bits;  // which rise with the score
        std::memcpy(&bits, &score, sizeof bits);
        return std::uint64_t(turn) << 63 | std::uint64_t(bits) << 32 |
               (kLastNumber - std::uint64_t(variable));
    }

    void set(Variable variable, std::uint64_t key) {
        Index at = count_ + variable;
        for (keys_[at] = key; at > 1; at >>= 1) keys_[at >> 1] = key = std::min(key, keys_[at ^ 1]);
    }

    Index count_;
    int kept_;
    Turn turn_of_kept_;
    Span<std::uint64_t> keys_;
};

}  // namespace requisite
