// Random numbers that are the same on every machine.
#pragma once

#include <cstdint>

namespace requisite {

// SplitMix64 (Steele, Lea and Flood, 2014).
class Random {
  public:
    Random(std::uint64_t seed, std::uint64_t stream) : state_(mixed(seed ^ mixed(stream))) {}

    double uniform() { return double(mixed(state_ += 0x9E3779B97F4A7C15) >> 11) * 0x1p-53; }

  private:
    static std::uint64_t mixed(std::uint64_t bits) {
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
        return bits ^ bits >> 31;
    }

    std::uint64_t state_;
};

}  // namespace requisite
