#include "coding.hpp"

#include <cstring>
#include <stdexcept>
#include <utility>

namespace requisite {
namespace {

constexpr Index kWord = 8, kLongestExact = 2 * kWord - 1;
constexpr std::uint64_t kGolden = 0x9E3779B97F4A7C15;

// A short text and its length. Of a longer one it is a hash.
struct Key {
    std::uint64_t head, tail;
};

// A hash table that is kept nearly empty, so that the first place tried is the right one.
// is_same(cell, earlier) is asked of two cells with the same key.
template <class KeyOf, class IsSame>
class Coder {
  public:
    Coder(KeyOf key_of, IsSame is_same) : key_of_(key_of), is_same_(is_same) {}

    void run(const CodeOf& code_of, Span<std::int32_t> codes) {
        for (Index cell = 0; cell < codes.size; ++cell) {
            // The table does not change in this loop, which takes nearly every cell.
            const Place* places = places_.data();
            const int shift = shift_;
            for (; cell < codes.size; ++cell) {
                const Key key = key_of_(cell);
                const Place& place = places[hash_of(key) >> shift];
                if (!holds(place, key, cell)) break;
                codes[cell] = place.code;
            }
            if (cell < codes.size) codes[cell] = find_or_add(cell, code_of);
        }
    }

  private:
    struct Place {
        Key key;
        Index first_cell = -1;  // while the place is empty
        std::int32_t code;
    };

    static std::uint64_t hash_of(Key key) {
        return (key.head + key.tail * 0xC2B2AE3D27D4EB4F) * kGolden;
    }
    std::size_t after(std::size_t at) const { return (at + 1) & (places_.size() - 1); }

    bool holds(const Place& place, Key key, Index cell) const {
        return place.key.head == key.head && place.key.tail == key.tail && place.first_cell >= 0 &&
               is_same_(cell, place.first_cell);
    }

    std::int32_t find_or_add(Index cell, const CodeOf& code_of) {
        const Key key = key_of_(cell);
        for (std::size_t at = hash_of(key) >> shift_; places_[at].first_cell >= 0; at = after(at)) {
            if (holds(places_[at], key, cell)) return places_[at].code;
        }
        const std::int32_t code = code_of(cell);
        put({key, cell, code});
        if (4 * ++count_ > places_.size()) {
            --shift_;
            for (const Place& place : std::exchange(places_, Vector<Place>(2 * places_.size()))) {
                if (place.first_cell >= 0) put(place);
            }
        }
        return code;
    }

    void put(const Place& place) {
        std::size_t at = hash_of(place.key) >> shift_;
        while (places_[at].first_cell >= 0) at = after(at);
        places_[at] = place;
    }

    KeyOf key_of_;
    IsSame is_same_;
    int shift_ = 55;
    std::size_t count_ = 0;
    Vector<Place> places_ = Vector<Place>(512);
};

std::uint64_t word_at(const unsigned char* bytes) {
    std::uint64_t word;
    std::memcpy(&word, bytes, kWord);
    return word;
}

// For each length: ones over the text, and the length in the last byte.
struct Masks {
    unsigned char text[kLongestExact + 1][2 * kWord] = {}, length[kLongestExact + 1][kWord] = {};

    constexpr Masks() {
        for (unsigned char count = 0; count <= kLongestExact; ++count) {
            for (int at = 0; at < count; ++at) text[count][at] = 255;
            length[count][kWord - 1] = count;
        }
    }
};

// Reads 16 bytes whatever the length, since a loop over it would be mispredicted.
Key short_key(const unsigned char* text, Index length) {
    static constexpr Masks kMasks;
    return {word_at(text) & word_at(kMasks.text[length]),
            (word_at(text + kWord) & word_at(kMasks.text[length] + kWord)) |
                word_at(kMasks.length[length])};
}

Key long_key(const unsigned char* text, Index length) {
    std::uint64_t hash = word_at(text + length - kWord) + std::uint64_t(length);
    for (Index at = 0; at + kWord < length; at += kWord)
        hash = (hash ^ hash >> 32) * kGolden + word_at(text + at);
    return {hash, ~std::uint64_t(0)};
}

Key checked_key(Span<const unsigned char> bytes, std::int64_t start, std::int64_t end) {
    if (start < 0 || end < start || end > bytes.size)
        throw std::invalid_argument("A text lies outside its buffer.");
    const auto length = Index(end - start);
    if (length > kLongestExact) return long_key(bytes.items + start, length);
    unsigned char padded[2 * kWord] = {};
    std::copy_n(bytes.items + start, length, padded);
    return short_key(padded, length);
}

}  // namespace

void code_texts(const std::int64_t* offsets, Span<const unsigned char> bytes, const CodeOf& code_of,
                Span<std::int32_t> codes) {
    const auto safe_starts = std::uint64_t(std::max<Index>(0, bytes.size - kLongestExact));
    const auto length_of = [=](Index cell) {
        return std::uint64_t(offsets[cell + 1]) - std::uint64_t(offsets[cell]);
    };
    const auto key_of = [=](Index cell) {
        const bool is_usual =
            length_of(cell) <= kLongestExact && std::uint64_t(offsets[cell]) < safe_starts;
        return is_usual ? short_key(bytes.items + offsets[cell], Index(length_of(cell)))
                        : checked_key(bytes, offsets[cell], offsets[cell + 1]);
    };
    const auto is_same = [=](Index cell, Index earlier) {
        return length_of(cell) <= kLongestExact ||
               (length_of(cell) == length_of(earlier) &&
                !std::memcmp(&bytes[offsets[cell]], &bytes[offsets[earlier]], length_of(cell)));
    };
    Coder(key_of, is_same).run(code_of, codes);
}

void code_addresses(const void* const* addresses, const CodeOf& code_of, Span<std::int32_t> codes) {
    const auto key_of = [=](Index cell) {
        return Key{reinterpret_cast<std::uintptr_t>(addresses[cell]), 0};
    };
    Coder(key_of, [](Index, Index) { return true; }).run(code_of, codes);
}

}  // namespace requisite
