// Telling whether an array was written to, at the speed of memory and without a copy of it. Each
// kilobyte has a hash of its own, so a query need only look at the part that it reads.
#pragma once

#include "base/product.hpp"
#include "instructions.hpp"

namespace requisite {

// The bytes from the first entry of an array to the last.
struct Extent {
    const unsigned char *begin, *end;

    Extent(const void* first_entry, std::size_t bytes_in_an_entry)
        : begin(static_cast<const unsigned char*>(first_entry)), end(begin + bytes_in_an_entry) {}

    void add_axis(Index size, Index stride_in_bytes) {
        (stride_in_bytes < 0 ? begin : end) += (size - 1) * stride_in_bytes;
    }
};

class Digest {
  public:
    explicit Digest(Extent whole) : whole_(whole) {
        const std::size_t count = block_of(whole.end - 1) + 1;
        hashes_.reserve(count);
        for (std::size_t block = 0; block < count; ++block) hashes_.push_back(hash_of(block));
    }

    bool holds() const { return holds_in(whole_); }

    // Returns whether a slice of the array is as it was.
    bool holds_for(const Tensor& slice) const {
        if (hashes_.size() == 1) return hash_of(0) == hashes_[0];
        Extent extent(slice.values, sizeof(double));
        for (Index at = slice.axes.size; at-- > 0;) {
            const Axis& axis = slice.axes[at];
            const Index stride = axis.stride * Index(sizeof(double));
            // An observed parent leaves gaps between the node's own states.
            if (at == 0 && stride > extent.end - extent.begin + 2 * Index(kBytesInADigest))
                return holds_in_each(extent, axis.size, stride);
            extent.add_axis(axis.size, stride);
        }
        return holds_in(extent);
    }

  private:
    std::size_t block_of(const unsigned char* byte) const {
        return std::size_t(byte - whole_.begin) / kBytesInADigest;
    }

    std::uint64_t hash_of(std::size_t block) const {
        const unsigned char* start = whole_.begin + block * kBytesInADigest;
        return kernels->digest(start, std::min(kBytesInADigest, std::size_t(whole_.end - start)));
    }

    bool holds_in(Extent part) const {
        for (std::size_t block = block_of(part.begin); block <= block_of(part.end - 1); ++block) {
            if (hash_of(block) != hashes_[block]) return false;
        }
        return true;
    }

    bool holds_in_each(Extent first, int count, Index stride) const {
        for (int at = 0; at < count; ++at) {
            if (!holds_in({first.begin + at * stride, std::size_t(first.end - first.begin)}))
                return false;
        }
        return true;
    }

    Extent whole_;
    Vector<std::uint64_t> hashes_;
};

}  // namespace requisite
