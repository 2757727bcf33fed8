#include "labelling.hpp"

#include <cstring>
#include <stdexcept>
#include <utility>

namespace requisite {
namespace {

constexpr Index kWord = 8;

// All of a text of up to 16 bytes. What a longer one has beyond them is hashed into `tail`.
struct Key {
    std::uint64_t head, tail;
    Index length;

    bool operator==(const Key& other) const {
        return ((head ^ other.head) | (tail ^ other.tail) | std::uint64_t(length ^ other.length)) ==
               0;
    }
    std::uint64_t hash() const {
        return (head + tail * 0xC2B2AE3D27D4EB4F + std::uint64_t(length)) * 0x9E3779B97F4A7C15;
    }
};

// A hash table that is kept nearly empty, so that the first place tried is the right one.
class Labels {
  public:
    // is_same(cell) is asked of an earlier cell with the same key.
    template <class IsSame>
    std::int32_t label_of(Key key, Index cell, const IsSame& is_same) {
        for (std::size_t at = key.hash() >> shift_;; at = (at + 1) & (places_.size() - 1)) {
            const Place& place = places_[at];
            if (place.key == key && is_same(place.label)) return place.label;
            if (place.key.length < 0) return add(key, cell);
        }
    }

    Vector<Index> firsts;

  private:
    struct Place {
        Key key{0, 0, -1};
        std::int32_t label = 0;
    };

    std::int32_t add(Key key, Index cell) {
        firsts.push_back(cell);
        if (4 * firsts.size() > places_.size()) {
            --shift_;
            for (const Place& place : std::exchange(places_, Vector<Place>(2 * places_.size()))) {
                if (place.key.length >= 0) put(place);
            }
        }
        put({key, std::int32_t(firsts.size() - 1)});
        return std::int32_t(firsts.size() - 1);
    }

    void put(const Place& place) {
        std::size_t at = place.key.hash() >> shift_;
        while (places_[at].key.length >= 0) at = (at + 1) & (places_.size() - 1);
        places_[at] = place;
    }

    int shift_ = 56;
    Vector<Place> places_ = Vector<Place>(256);
};

std::uint64_t word_at(const unsigned char* bytes) {
    std::uint64_t word;
    std::memcpy(&word, bytes, kWord);
    return word;
}

// Reads 16 bytes whatever the length, and masks them: a branch on the length would be a guess.
Key key_of(const unsigned char* text, Index length) {
    static constexpr unsigned char kOnes[4 * kWord] = {255, 255, 255, 255, 255, 255, 255, 255,
                                                       255, 255, 255, 255, 255, 255, 255, 255};
    const unsigned char* mask = kOnes + 2 * kWord - std::min(length, 2 * kWord);
    Key key{word_at(text) & word_at(mask), word_at(text + kWord) & word_at(mask + kWord), length};
    for (Index at = 2 * kWord; at < length; at += kWord) {
        key.tail = (key.tail ^ key.tail >> 32) * 0x9E3779B97F4A7C15 +
                   word_at(text + std::min(at, length - kWord));
    }
    return key;
}

}  // namespace

Vector<Index> label_texts(const std::int64_t* offsets, Span<const unsigned char> bytes,
                          Span<std::int32_t> labels) {
    Labels found;
    for (Index cell = 0; cell < labels.size; ++cell) {
        const std::int64_t start = offsets[cell], end = offsets[cell + 1];
        if (start < 0 || end < start || end > bytes.size)
            throw std::invalid_argument("A text lies outside its buffer.");
        const auto length = Index(end - start);
        const unsigned char* text = bytes.items + start;
        unsigned char padded[2 * kWord];
        if (bytes.size - start < 2 * kWord) {
            std::fill(std::copy_n(text, length, padded), std::end(padded), 0);
            text = padded;
        }
        labels[cell] = found.label_of(key_of(text, length), cell, [&](std::int32_t label) {
            return length <= 2 * kWord ||
                   std::memcmp(text, bytes.items + offsets[found.firsts[std::size_t(label)]],
                               std::size_t(length)) == 0;
        });
    }
    return std::move(found.firsts);
}

Vector<Index> label_addresses(const void* const* addresses, Span<std::int32_t> labels) {
    Labels found;
    for (Index cell = 0; cell < labels.size; ++cell) {
        const Key key{reinterpret_cast<std::uintptr_t>(addresses[cell]), 0, 0};
        labels[cell] = found.label_of(key, cell, [](std::int32_t) { return true; });
    }
    return std::move(found.firsts);
}

}  // namespace requisite
