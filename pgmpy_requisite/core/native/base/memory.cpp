#include "memory.hpp"

#include <atomic>
#include <functional>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace requisite {

struct alignas(64) Scratch::Block {
    std::byte bytes[kBytes];
};

namespace {

constexpr std::size_t kLargestChunk = 16 << 10;
constexpr Index kNumbersInALine = 8;
constexpr int kBlocks = 8;

Scratch::Block blocks[kBlocks];
std::atomic<bool> is_lent[kBlocks];

}  // namespace

Scratch::Scratch() {
#ifndef __SANITIZE_ADDRESS__  // which sees an overrun only at the end of an allocation
    for (int at = 0; at < kBlocks; ++at) {
        block_ = blocks + at;
        if (!is_lent[at].load(std::memory_order_relaxed) &&
            !is_lent[at].exchange(true, std::memory_order_acquire))
            return;
    }
#endif
    block_ = new Block;
}

Scratch::~Scratch() {
    const std::less<Block*> is_before;
    if (is_before(block_, blocks) || !is_before(block_, blocks + kBlocks)) delete block_;
    else is_lent[block_ - blocks].store(false, std::memory_order_release);
}

double* Arena::numbers(Index count) {
    if (count > PTRDIFF_MAX / 16) throw std::bad_alloc();
    double* start = take<double>(count + kNumbersInALine - 1).items;
    const auto past_a_line =
        reinterpret_cast<std::uintptr_t>(start) / sizeof(double) % kNumbersInALine;
    return past_a_line ? start + (kNumbersInALine - Index(past_a_line)) : start;
}

void* Arena::take_from_new_chunk(std::size_t bytes) {
    chunk_bytes_ = std::min(2 * chunk_bytes_, kLargestChunk);
    if (bytes > chunk_bytes_ / 4) return new_chunk(bytes);
    std::byte* chunk = new_chunk(chunk_bytes_);
    next_ = chunk + bytes;
    left_ = chunk_bytes_ - bytes;
    return chunk;
}

std::byte* Arena::new_chunk(std::size_t bytes) {
    std::unique_ptr<void, Release> chunk(allocate(bytes));
#ifdef MADV_HUGEPAGE  // as NumPy does: small pages would cost a third of the time, in faults
    constexpr std::uintptr_t kHugePage = 2 << 20;
    if (bytes >= 2 * kHugePage) {
        const auto start = reinterpret_cast<std::uintptr_t>(chunk.get());
        const std::uintptr_t first = (start + kHugePage - 1) & ~(kHugePage - 1);
        madvise(reinterpret_cast<void*>(first), (start + bytes - first) & ~(kHugePage - 1),
                MADV_HUGEPAGE);
    }
#endif
    chunks_.push_back(std::move(chunk));
    return static_cast<std::byte*>(chunks_.back().get());
}

}  // namespace requisite
