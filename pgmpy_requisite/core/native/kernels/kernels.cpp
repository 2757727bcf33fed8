// The build sets REQUISITE_SET, the name of the instruction set, and REQUISITE_LANES, the numbers
// in one of its vectors.
#include "kernels.hpp"

#include <math.h>

#include "base/infinity.hpp"
#include "lanes.hpp"

namespace requisite {
namespace {

constexpr int kLanes = REQUISITE_LANES;
// This many sums at once keep the multipliers busy, and fit in the registers.
constexpr int kSums = 8;
constexpr int kMostDenseVectors = 4;

struct SumOfProducts {
    static constexpr double kZero = 0;
    static constexpr auto times = [](auto a, auto b) { return a * b; };
    static constexpr auto plus = [](auto a, auto b) { return a + b; };
};

struct MaxOfProducts : SumOfProducts {
    static constexpr auto plus = [](auto a, auto b) { return larger(a, b); };
};

struct MaxInLogs : MaxOfProducts {
    static constexpr double kZero = -kInfinity;
    static constexpr auto times = SumOfProducts::plus;
};

double log_of_sum(double a, double b) {
    const double high = a > b ? a : b, low = a > b ? b : a;
    return low > high - 40 ? high + log1p(exp(low - high)) : high;
}

struct SumInLogs : MaxInLogs {
    static constexpr auto plus = [](auto a, auto b) { return each_lane(a, b, log_of_sum); };
};

// Some running sums, in registers.
template <class Ring, int kCount, int kWidth = 1>
struct Sums {
    Sums() {
        for (Lanes<kWidth>& sum : sums) sum = all<kWidth>(Ring::kZero);
    }

    void add(int at, Lanes<kWidth> a, Lanes<kWidth> b) {
        sums[at] = Ring::plus(sums[at], Ring::times(a, b));
    }

    void write(double* to, int first = 0, int count = kCount) const {
        for (int at = 0; at < count; ++at) store(to + at * kWidth, sums[first + at]);
    }

    Lanes<kWidth> sums[kCount];
};

// One entry of the result at a time, with the offsets of its few terms in registers.
template <class Ring, int kTerms>
void scattered_with(const Tile& tile) {
    const Run columns = tile.columns;
    const double *left[kTerms], *right[kTerms];
    for (int term = 0; term < kTerms; ++term)
        left[term] = tile.left + tile.terms.left[term],
        right[term] = tile.right + tile.terms.right[term];
    double* const result = tile.result;
    for (int column = 0; column < columns.count; ++column) {
        const std::ptrdiff_t a = columns.left[column], b = columns.right[column];
        double sum = Ring::times(left[0][a], right[0][b]);
        for (int term = 1; term < kTerms; ++term)
            sum = Ring::plus(sum, Ring::times(left[term][a], right[term][b]));
        result[column] = sum;
    }
}

// Four entries of the result at a time, each with its own operands.
template <class Ring>
void scattered(const Tile& tile) {
    const Run columns = tile.columns, terms = tile.terms;
    switch (terms.count) {
        case 1: return scattered_with<Ring, 1>(tile);
        case 2: return scattered_with<Ring, 2>(tile);
        case 3: return scattered_with<Ring, 3>(tile);
        case 4: return scattered_with<Ring, 4>(tile);
        case 5: return scattered_with<Ring, 5>(tile);
    }
    in_strips<4, 1>(columns.count, [&](auto strip, int start) {
        constexpr int kCount = decltype(strip)::kVectors;
        const double *left[kCount], *right[kCount];
        for (int at = 0; at < kCount; ++at) {
            left[at] = tile.left + columns.left[start + at];
            right[at] = tile.right + columns.right[start + at];
        }
        Sums<Ring, kCount> sums;
        for (int term = 0; term < terms.count; ++term) {
            for (int at = 0; at < kCount; ++at)
                sums.add(at, left[at][terms.left[term]], right[at][terms.right[term]]);
        }
        sums.write(tile.result + start);
    });
}

// Vectors along the terms.
template <class Ring>
void dot(const Tile& tile) {
    constexpr int kWidth = kLanes < 4 ? kLanes : 4;
    const int count = tile.terms.count;
    for (int column = 0; column < tile.columns.count; ++column) {
        const double *a = tile.left + tile.columns.left[column],
                     *b = tile.right + tile.columns.right[column];
        Sums<Ring, 2, kWidth> sums;
        int term = 0;
        const auto add = [&](int at) {
            sums.add(at, load<kWidth>(a + term), load<kWidth>(b + term)), term += kWidth;
        };
        while (term + 2 * kWidth <= count) add(0), add(1);
        if (term + kWidth <= count) add(0);
        const Lanes<kWidth> both = Ring::plus(sums.sums[0], sums.sums[1]);
        double sum = both[0];
        for (int lane = 1; lane < kWidth; ++lane) sum = Ring::plus(sum, double(both[lane]));
        for (; term < count; ++term) sum = Ring::plus(sum, Ring::times(a[term], b[term]));
        tile.result[column] = sum;
    }
}

// Vectors along the columns of both operands.
template <class Ring>
void elementwise(const Tile& tile) {
    const Run terms = tile.terms;
    for (int row = 0; row < tile.rows.count; ++row) {
        const double *left = tile.left + tile.rows.left[row],
                     *right = tile.right + tile.rows.right[row];
        in_strips<4 * kLanes, kLanes>(tile.columns.count, [&](auto strip, int start) {
            constexpr int kWidth = decltype(strip)::kLanes, kVectors = decltype(strip)::kVectors;
            Sums<Ring, kVectors, kWidth> sums;
            for (int term = 0; term < terms.count; ++term) {
                const double *a = left + terms.left[term] + start,
                             *b = right + terms.right[term] + start;
                for (int at = 0; at < kVectors; ++at)
                    sums.add(at, load<kWidth>(a + at * kWidth), load<kWidth>(b + at * kWidth));
            }
            sums.write(tile.result + row * tile.row_stride + start);
        });
    }
}

// The terms of one row whose weight in the left operand is not zero, and their lines in the right.
// Most entries of many large CPDs are 0.
template <class Ring>
struct WeighedLines {
    WeighedLines(const Tile& tile, int row, const double* const* all_lines) {
        const double* left = tile.left + tile.rows.left[row];
        int found = 0;
        for (int term = 0; term < tile.terms.count; ++term) {
            const double weight = weights[found] = left[tile.terms.left[term]];
            lines[found] = all_lines[term];
            found += weight > Ring::kZero;
        }
        count = found;
    }

    double weights[kLongestRun];
    const double* lines[kLongestRun];
    int count;
};

// One row, whose lines are not worth laying out side by side.
template <class Ring>
void row_of_scattered_lines(const Tile& tile, const double* const* lines) {
    const WeighedLines<Ring> terms(tile, 0, lines);
    in_strips<kSums, 2>(tile.columns.count, [&](auto strip, int start) {
        constexpr int kWidth = decltype(strip)::kLanes, kVectors = decltype(strip)::kVectors;
        const std::ptrdiff_t* columns = tile.columns.right + start;
        Sums<Ring, kVectors, kWidth> sums;
        for (int term = 0; term < terms.count; ++term) {
            const double* line = terms.lines[term];
            for (int at = 0; at < kVectors; ++at) {
                sums.add(at, all<kWidth>(terms.weights[term]), lanes_of<kWidth>([&](int lane) {
                             return line[columns[at * kWidth + lane]];
                         }));
            }
        }
        sums.write(tile.result + start);
    });
}

// Row by row, skipping zeros.
template <class Ring>
void sparse_rows(const Tile& tile, const double* const* lines) {
    for (int row = 0; row < tile.rows.count; ++row) {
        const WeighedLines<Ring> terms(tile, row, lines);
        in_strips<kSums * kLanes, kLanes>(tile.columns.count, [&](auto strip, int start) {
            constexpr int kWidth = decltype(strip)::kLanes, kVectors = decltype(strip)::kVectors;
            Sums<Ring, kVectors, kWidth> sums;
            for (int term = 0; term < terms.count; ++term) {
                const Lanes<kWidth> weight = all<kWidth>(terms.weights[term]);
                const double* line = terms.lines[term] + start;
                for (int at = 0; at < kVectors; ++at)
                    sums.add(at, weight, load<kWidth>(line + at * kWidth));
            }
            sums.write(tile.result + row * tile.row_stride + start);
        });
    }
}

// Several rows at a time, where a line is too short to be worth a test for zero.
template <class Ring>
void dense_rows(const Tile& tile, const double* const* lines) {
    in_strips<4, 1>(tile.rows.count, [&](auto rows, int first) {
        constexpr int kRows = decltype(rows)::kVectors;
        const double* left[kRows];
        for (int row = 0; row < kRows; ++row) left[row] = tile.left + tile.rows.left[first + row];
        in_strips<2 * kLanes, kLanes>(tile.columns.count, [&](auto strip, int start) {
            constexpr int kWidth = decltype(strip)::kLanes, kVectors = decltype(strip)::kVectors;
            Sums<Ring, kRows * kVectors, kWidth> sums;
            for (int term = 0; term < tile.terms.count; ++term) {
                const double* line = lines[term] + start;
                for (int at = 0; at < kRows * kVectors; ++at) {
                    sums.add(at, all<kWidth>(left[at / kVectors][tile.terms.left[term]]),
                             load<kWidth>(line + at % kVectors * kWidth));
                }
            }
            for (int row = 0; row < kRows; ++row)
                sums.write(tile.result + (first + row) * tile.row_stride + start, row * kVectors,
                           kVectors);
        });
    });
}

// Each row of the result is a weighted sum of the lines of the right operand, one for each term.
template <class Ring>
void matrix(const Tile& tile) {
    const Run columns = tile.columns, terms = tile.terms;
    const double* lines[kLongestRun];
    for (int term = 0; term < terms.count; ++term) lines[term] = tile.right + terms.right[term];
    if (!tile.has_adjacent_columns && tile.rows.count == 1)
        return row_of_scattered_lines<Ring>(tile, lines);
    double* const panel = tile.panel;
    if (!tile.has_adjacent_columns) {
        const int width = (columns.count + kLanes - 1) / kLanes * kLanes;
        in_strips<kLanes, kLanes>(columns.count, [&](auto strip, int start) {
            for (int term = 0; term < terms.count; ++term) {
                const auto entry = [&](int lane) {
                    return lines[term][columns.right[start + lane]];
                };
                store(panel + term * width + start, lanes_of<decltype(strip)::kLanes>(entry));
            }
        });
        for (int term = 0; term < terms.count; ++term) lines[term] = panel + term * width;
    }
    (columns.count <= kMostDenseVectors * kLanes ? dense_rows<Ring> : sparse_rows<Ring>)(tile,
                                                                                         lines);
}

template <class Ring>
void add_to(double* sums, const double* more, int count) {
    int at = 0;
    for (; at + kLanes <= count; at += kLanes)
        store(sums + at, Ring::plus(load<kLanes>(sums + at), load<kLanes>(more + at)));
    for (; at < count; ++at) sums[at] = Ring::plus(sums[at], more[at]);
}

template <class Ring>
constexpr Kernels::ForSemiring kFor = {
    {scattered<Ring>, matrix<Ring>, elementwise<Ring>, dot<Ring>}, add_to<Ring>};

}  // namespace

std::uint64_t REQUISITE_NAME(digest)(const unsigned char* bytes, std::size_t count);

extern const Kernels REQUISITE_NAME(kernels);
const Kernels REQUISITE_NAME(kernels) = {
    {kFor<SumOfProducts>, kFor<MaxOfProducts>, kFor<SumInLogs>, kFor<MaxInLogs>},
    REQUISITE_NAME(digest),
};

}  // namespace requisite
