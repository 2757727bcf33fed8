// Plain loops of fixed width, which compilers turn into vector instructions. The build sets
// REQUISITE_KERNELS, the name of the table at the end, and REQUISITE_LANES, the numbers in a
// vector.
#include "kernels.hpp"

#include <math.h>
#include <string.h>

namespace requisite {
namespace {

using Index = std::ptrdiff_t;

constexpr int kLanes = REQUISITE_LANES;
constexpr int kWidestStrip = 8 * kLanes;  // as many sums as keep the multipliers busy

struct SumOfProducts {
    static constexpr double kZero = 0;
    static double times(double a, double b) { return a * b; }
    static double plus(double a, double b) { return a + b; }
};

struct MaxOfProducts : SumOfProducts {
    static double plus(double a, double b) { return a > b ? a : b; }
};

struct MaxInLogs : MaxOfProducts {
    static constexpr double kZero = -HUGE_VAL;
    static double times(double a, double b) { return a + b; }
};

struct SumInLogs : MaxInLogs {
    static double plus(double a, double b) {
        const double larger = a > b ? a : b, smaller = a > b ? b : a;
        return smaller > larger - 40 ? larger + log1p(exp(smaller - larger)) : larger;
    }
};

// Calls strip(Width<w>, start) on strips that cover `count` columns, as wide as they can be. The
// last may overlap the one before it.
template <int kCount>
struct Width {
    static constexpr int kColumns = kCount;
};

template <int kWidth, class Strip>
void in_strips(int start, int count, const Strip& strip) {
    for (; start + kWidth <= count; start += kWidth) strip(Width<kWidth>(), start);
    if constexpr (kWidth > 1) {
        if (start == count) return;
        if (count >= kWidth && count - start > kWidth / 2)
            return strip(Width<kWidth>(), count - kWidth);
        in_strips<kWidth / 2>(start, count, strip);
    }
}

// Lets `fill` write a row of sums, straight into the result unless that holds earlier terms.
template <class Ring, class Fill>
void write_row(const Tile& tile, int row, const Fill& fill) {
    double* result = tile.result + row * tile.row_stride;
    double sums[kLongestRun];
    fill(tile.continues ? sums : result);
    if (!tile.continues) return;
    for (int at = 0; at < tile.columns.count; ++at) result[at] = Ring::plus(result[at], sums[at]);
}

template <class Ring>
void scattered(const Tile& tile) {
    const Run columns = tile.columns, terms = tile.terms;
    const double *left = tile.left, *right = tile.right;
    write_row<Ring>(tile, 0, [&](double* row) {
        for (int at = 0; at < columns.count; ++at) {
            row[at] = Ring::times(left[columns.left[at]], right[columns.right[at]]);
        }
        for (int term = 1; term < terms.count; ++term) {
            const double *a = left + terms.left[term], *b = right + terms.right[term];
            for (int at = 0; at < columns.count; ++at) {
                row[at] =
                    Ring::plus(row[at], Ring::times(a[columns.left[at]], b[columns.right[at]]));
            }
        }
    });
}

template <class Ring>
void dot(const Tile& tile) {
    constexpr int kWidth = 4;
    const int count = tile.terms.count;
    write_row<Ring>(tile, 0, [&](double* row) {
        for (int column = 0; column < tile.columns.count; ++column) {
            const double* a = tile.left + tile.columns.left[column];
            const double* b = tile.right + tile.columns.right[column];
            double sums[kWidth] = {Ring::kZero, Ring::kZero, Ring::kZero, Ring::kZero};
            int term = 0;
            for (; term + kWidth <= count; term += kWidth) {
                for (int at = 0; at < kWidth; ++at) {
                    sums[at] = Ring::plus(sums[at], Ring::times(a[term + at], b[term + at]));
                }
            }
            double sum = Ring::plus(Ring::plus(sums[0], sums[2]), Ring::plus(sums[1], sums[3]));
            for (; term < count; ++term) sum = Ring::plus(sum, Ring::times(a[term], b[term]));
            row[column] = sum;
        }
    });
}

template <class Ring>
void elementwise(const Tile& tile) {
    const Run terms = tile.terms;
    for (int row = 0; row < tile.rows.count; ++row) {
        const double *left = tile.left + tile.rows.left[row],
                     *right = tile.right + tile.rows.right[row];
        write_row<Ring>(tile, row, [&](double* result) {
            in_strips<kWidestStrip / 2>(0, tile.columns.count, [&](auto width, int start) {
                constexpr int kWidth = decltype(width)::kColumns;
                double sums[kWidth];
                for (int at = 0; at < kWidth; ++at) sums[at] = Ring::kZero;
                for (int term = 0; term < terms.count; ++term) {
                    const double *a = left + terms.left[term] + start,
                                 *b = right + terms.right[term] + start;
                    for (int at = 0; at < kWidth; ++at)
                        sums[at] = Ring::plus(sums[at], Ring::times(a[at], b[at]));
                }
                for (int at = 0; at < kWidth; ++at) result[start + at] = sums[at];
            });
        });
    }
}

// Each row is a weighted sum of lines of the right operand. Weights of zero are skipped, since most
// entries of many large CPDs are 0.
template <class Ring>
void matrix(const Tile& tile) {
    const Run columns = tile.columns, terms = tile.terms;
    alignas(64) double panel[kLargestPanel];
    const double* lines[kLongestRun];
    for (int term = 0; term < terms.count; ++term) {
        const double* line = lines[term] = tile.right + terms.right[term];
        if (tile.has_adjacent_columns) continue;
        double* copy = panel + term * columns.count;
        for (int at = 0; at < columns.count; ++at) copy[at] = line[columns.right[at]];
        lines[term] = copy;
    }
    for (int row = 0; row < tile.rows.count; ++row) {
        const double* left = tile.left + tile.rows.left[row];
        double weights[kLongestRun];
        const double* weighed[kLongestRun];
        int count = 0;
        for (int term = 0; term < terms.count; ++term) {
            weights[count] = left[terms.left[term]];
            weighed[count] = lines[term];
            count += weights[count] != Ring::kZero;
        }
        write_row<Ring>(tile, row, [&](double* result) {
            in_strips<kWidestStrip>(0, columns.count, [&](auto width, int start) {
                constexpr int kWidth = decltype(width)::kColumns;
                double sums[kWidth];
                for (int at = 0; at < kWidth; ++at) sums[at] = Ring::kZero;
                for (int term = 0; term < count; ++term) {
                    const double weight = weights[term], *line = weighed[term] + start;
                    for (int at = 0; at < kWidth; ++at)
                        sums[at] = Ring::plus(sums[at], Ring::times(weight, line[at]));
                }
                for (int at = 0; at < kWidth; ++at) result[start + at] = sums[at];
            });
        });
    }
}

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

// Each word is mixed with a key for its place, and its halves are multiplied, as in UMAC and XXH3.
std::uint64_t digest(const unsigned char* bytes, std::size_t count) {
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

}  // namespace

#define REQUISITE_FOR(Ring) {scattered<Ring>, matrix<Ring>, elementwise<Ring>, dot<Ring>}

extern const Kernels REQUISITE_KERNELS;
const Kernels REQUISITE_KERNELS = {
    {REQUISITE_FOR(SumOfProducts), REQUISITE_FOR(MaxOfProducts), REQUISITE_FOR(SumInLogs),
     REQUISITE_FOR(MaxInLogs)},
    digest,
};

}  // namespace requisite
