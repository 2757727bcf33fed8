#include "memory.hpp"

#include <new>

namespace requisite {
namespace {

constexpr std::size_t kChunkBytes = 16 << 10;
constexpr Index kNumbersInALine = 8;

}  // namespace

double* Arena::numbers(Index count) {
    if (count > PTRDIFF_MAX / 16) throw std::bad_alloc();
    double* start = take<double>(count + kNumbersInALine - 1).items;
    const auto past_a_line =
        reinterpret_cast<std::uintptr_t>(start) / sizeof(double) % kNumbersInALine;
    return past_a_line ? start + (kNumbersInALine - Index(past_a_line)) : start;
}

void* Arena::take_from_new_chunk(std::size_t bytes) {
    if (bytes > kChunkBytes / 4) return new_chunk(bytes);
    std::byte* chunk = new_chunk(kChunkBytes);
    next_ = chunk + bytes;
    left_ = kChunkBytes - bytes;
    return chunk;
}

std::byte* Arena::new_chunk(std::size_t bytes) {
    std::unique_ptr<void, Release> chunk(allocate(bytes));
    chunks_.push_back(std::move(chunk));
    return static_cast<std::byte*>(chunks_.back().get());
}

}  // namespace requisite
