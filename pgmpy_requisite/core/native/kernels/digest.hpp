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
    Digest(Extent whole, Arena& arena)
        : whole_(whole), hashes_(arena.take<std::uint64_t>(block_of(whole.end - 1) + 1)) {
        renew();
    }

    // Returns one hash for all the bytes.
    static std::uint64_t of_all(Extent whole) {
        std::uint64_t hash = 0;
        for (Index block = 0; whole.begin + block * kBytes < whole.end; ++block)
            hash = (hash ^ hash >> 29) * 0xBF58476D1CE4E5B9 + hash_of(whole, block);
        return hash;
    }

    // Takes the bytes as they are now.
    void renew() {
        for (Index block = 0; block < hashes_.size; ++block)
            hashes_[block] = hash_of(whole_, block);
    }

    const void* hashes() const { return hashes_.items; }
    bool is_small() const { return hashes_.size == 1; }
    bool holds() const { return is_small() ? hash_of(whole_, 0) == hashes_[0] : holds_in(whole_); }

    // Returns whether a slice of the array is as it was.
    bool holds_for(const Tensor& slice) const {
        Extent extent(slice.values, sizeof(double));
        for (Index at = slice.axes.size; at-- > 0;) {
            const Axis& axis = slice.axes[at];
            const Index stride = axis.stride * Index(sizeof(double));
            // An observed parent leaves gaps between the node's own states.
            if (at == 0 && stride > extent.end - extent.begin + 2 * kBytes)
                return holds_in_each(extent, axis.size, stride);
            extent.add_axis(axis.size, stride);
        }
        return holds_in(extent);
    }

  private:
    static constexpr auto kBytes = Index(kBytesInADigest);

    Index block_of(const unsigned char* byte) const { return (byte - whole_.begin) / kBytes; }

    static std::uint64_t hash_of(Extent whole, Index block) {
        const unsigned char* start = whole.begin + block * kBytes;
        return kernels->digest(start, std::size_t(std::min(kBytes, whole.end - start)));
    }

    bool holds_in(Extent part) const {
        for (Index block = block_of(part.begin); block <= block_of(part.end - 1); ++block) {
            if (hash_of(whole_, block) != hashes_[block]) return false;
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
    Span<std::uint64_t> hashes_;
};

}  // namespace requisite
