// The entries of a table that lie on the states that are still alive.
#pragma once

#include "base/product.hpp"

namespace requisite {

class Box {
  public:
    // `alive` holds the states of each variable.
    Box(const Tensor& table, Span<Span<int>> alive) : axes_(table.axes), alive_(alive) {}

    // Returns the box in which this axis stays at offset 0.
    Box without(Index axis) const {
        Box box = *this;
        box.left_out_ = axis;
        return box;
    }

    // Returns whether test(offset) holds for some entry, trying the last axis fastest. If so,
    // found(axis, state) is called for each axis of that entry.
    template <class Test, class Found>
    bool find(const Test& test, const Found& found, Index at = 0, Index offset = 0) const {
        at += at == left_out_;
        if (at == axes_.size) return test(offset);
        const Index stride = axes_[at].stride;
        const bool is_last = at + 1 + (at + 1 == left_out_) == axes_.size;
        for (const int state : alive_[axes_[at].variable]) {
            const Index next = offset + state * stride;
            if (is_last ? test(next) : find(test, found, at + 1, next)) {
                found(at, state);
                return true;
            }
        }
        return false;
    }

    template <class Test>
    bool any(const Test& test) const {
        return find(test, [](Index, int) {});
    }

    template <class Visit>
    void for_each(const Visit& visit) const {
        any([&](Index offset) {
            visit(offset);
            return false;
        });
    }

  private:
    Span<Axis> axes_;
    Span<Span<int>> alive_;
    Index left_out_ = -1;
};

}  // namespace requisite
