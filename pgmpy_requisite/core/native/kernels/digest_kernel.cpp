// Compiled once for each instruction set, as kernels.cpp is. Compilers vectorise its one loop well.
#include <string.h>

#include "kernels.hpp"

namespace requisite {
namespace {

struct Keys {
    std::uint64_t words[kBytesInADigest / 8];
};

constexpr Keys random_keys() {
    Keys keys{};
    std::uint64_t state = 0;
    for (std::uint64_t& key : keys.words) {  // SplitMix64
        key = state += 0x9E3779B97F4A7C15;
        key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9;
        key = (key ^ (key >> 27)) * 0x94D049BB133111EB;
        key ^= key >> 31;
    }
    return keys;
}

}  // namespace

// Each word is mixed with a key for its place, and its halves are multiplied, as in UMAC and XXH3.
std::uint64_t REQUISITE_NAME(digest)(const unsigned char* bytes, std::size_t count) {
    alignas(64) static constexpr Keys kKeys = random_keys();
    std::uint64_t sum = 0;
    for (std::size_t at = 0; at < count / 8; ++at) {
        std::uint64_t word;
        memcpy(&word, bytes + 8 * at, 8);
        const std::uint64_t mixed = word ^ kKeys.words[at];
        sum += word + (mixed & 0xFFFFFFFF) * (mixed >> 32);
    }
    for (std::size_t at = count / 8 * 8; at < count; ++at) sum += bytes[at] * kKeys.words[at % 8];
    return sum;
}

}  // namespace requisite
