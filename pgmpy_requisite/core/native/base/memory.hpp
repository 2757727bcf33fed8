// Where the core's memory comes from, and the two containers that a query uses.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

#include "invariants.hpp"

#ifdef REQUISITE_INTRINSICS
#include <intrin.h>
#endif

namespace requisite {

using Index = std::ptrdiff_t;

// The program that uses the core defines these, so that its own tools can count the memory.
// `allocate` throws std::bad_alloc. Only the thread that called the core calls them.
void* allocate(std::size_t bytes);
void release(void* memory) noexcept;

// Asks for a line of memory that will soon be read. Any address will do.
inline void prefetch(const void* address) {
#ifdef REQUISITE_INTRINSICS
    _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#else
    __builtin_prefetch(address);
#endif
}

struct Release {
    void operator()(void* memory) const noexcept { release(memory); }
};

// Memory for what outlives a query.
template <class T>
struct Allocator {
    using value_type = T;
    Allocator() = default;
    template <class U>
    Allocator(const Allocator<U>&) {}
    T* allocate(std::size_t count) {
        return static_cast<T*>(requisite::allocate(count * sizeof(T)));
    }
    void deallocate(T* memory, std::size_t) { release(memory); }
    friend bool operator==(Allocator, Allocator) { return true; }
    friend bool operator!=(Allocator, Allocator) { return false; }
};

template <class T>
using Vector = std::vector<T, Allocator<T>>;

// Items that something else owns.
template <class T>
struct Span {
    T* items = nullptr;
    Index size = 0;

    T& operator[](Index at) const {
        REQUISITE_ASSERT(at >= 0 && at < size);
        return items[at];
    }
    T* begin() const { return items; }
    T* end() const { return items + size; }
    T& back() const { return (*this)[size - 1]; }
    bool empty() const { return size == 0; }
    Span first(Index count) const {
        REQUISITE_ASSERT(count >= 0 && count <= size);
        return {items, count};
    }
    Span from(Index at) const {
        REQUISITE_ASSERT(at >= 0 && at <= size);
        return {items + at, size - at};
    }
};

// A block to work in, which would be too large for the stack of some threads. A few blocks are
// lent again and again, so as a rule none is allocated.
class Scratch {
  public:
    static constexpr std::size_t kBytes = 80 << 10;
    struct Block;

    Scratch();
    Scratch(Scratch&& other) noexcept : block_(std::exchange(other.block_, nullptr)) {}
    ~Scratch();

    // It starts on a cache line.
    template <class T>
    T* as() const {
        return reinterpret_cast<T*>(block_);
    }

  private:
    Block* block_;
};

// Memory that is handed out piece by piece and freed all at once.
class Arena {
  public:
    Arena() = default;
    Arena(std::byte* first_chunk, std::size_t bytes) : next_(first_chunk), left_(bytes) {}
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;

    // Returns room for items that have yet to be written.
    template <class T>
    Span<T> take(Index count) {
        static_assert(std::is_trivially_copyable_v<T> && alignof(T) <= kAlignment);
        const auto bytes = (std::size_t(count) * sizeof(T) + kAlignment - 1) & ~(kAlignment - 1);
        return {static_cast<T*>(take_bytes(bytes)), count};
    }

    template <class T>
    Span<T> filled(Index count, T value) {
        const Span<T> span = take<T>(count);
        std::fill(span.begin(), span.end(), value);
        return span;
    }

    template <class T>
    T* one(const T& item) {
        return new (take<T>(1).items) T(item);
    }

    template <class T>
    Span<T> copy(Span<T> original) {
        const Span<T> span = take<T>(original.size);
        for (Index at = 0; at < span.size; ++at) span[at] = original[at];
        return span;
    }

    // Returns room for numbers, starting on a cache line.
    double* numbers(Index count);

  private:
    static constexpr std::size_t kAlignment = 8;

    void* take_bytes(std::size_t bytes) {
#ifdef REQUISITE_SANITIZED  // the sanitizer sees an overrun only at the end of an allocation
        return new_chunk(bytes);
#else
        if (bytes > left_) return take_from_new_chunk(bytes);
        left_ -= bytes;
        next_ += bytes;
        return next_ - bytes;
#endif
    }

    void* take_from_new_chunk(std::size_t bytes);
    std::byte* new_chunk(std::size_t bytes);

    std::byte* next_ = nullptr;
    std::size_t left_ = 0, chunk_bytes_ = 2 << 10;
    Vector<std::unique_ptr<void, Release>> chunks_;
};

// An arena for one call. A small query takes all its memory from the first chunk.
class ScratchArena : private Scratch, public Arena {
  public:
    ScratchArena() : Arena(as<std::byte>(), kBytes) {}
};

// A span that grows in an arena.
template <class T>
class List : public Span<T> {
  public:
    List(Arena& arena, Index room)
        : Span<T>{arena.take<T>(room).items, 0}, arena_(&arena), room_(room) {}

    void push(T item) {
        if (this->size == room_) grow();
        this->items[this->size++] = item;
    }
    T pop() {
        REQUISITE_ASSERT(this->size > 0);
        return this->items[--this->size];
    }
    void clear() { this->size = 0; }

    void erase(Index at) {
        std::copy(this->begin() + at + 1, this->end(), this->begin() + at);
        --this->size;
    }

  private:
    void grow() {
        room_ = 2 * room_ + 4;
        T* larger = arena_->template take<T>(room_).items;
        for (Index at = 0; at < this->size; ++at) larger[at] = this->items[at];
        this->items = larger;
    }

    Arena* arena_;
    Index room_;
};

}  // namespace requisite
