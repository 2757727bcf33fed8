// The inner loops. kernels.cpp is compiled once for each instruction set, and instructions.cpp
// chooses among them. So this header holds no code, which the linker could take from the wrong one.
#pragma once

#include <cstddef>
#include <cstdint>

// A name with the instruction set that is being compiled for before it.
#define REQUISITE_NAME(name) REQUISITE_JOINED(REQUISITE_SET, name)
#define REQUISITE_JOINED(set, name) REQUISITE_PASTED(set, name)
#define REQUISITE_PASTED(set, name) set##_##name

namespace requisite {

// The most rows, columns or terms in a tile, and the most terms times columns for `matrix`.
constexpr int kLongestRun = 256;
constexpr int kLargestPanel = 4096;
constexpr int kRoomInAPanel = kLargestPanel + 8 * kLongestRun;  // with lines of whole vectors
constexpr std::size_t kBytesInADigest = 1024;

// Where some consecutive values of an index are found in the two operands.
struct Run {
    const std::ptrdiff_t* left;
    const std::ptrdiff_t* right;
    int count;
};

// A part of a step: result[row, column] is the sum over the terms of left times right.
struct Tile {
    const double* left;
    const double* right;
    double* result;
    std::ptrdiff_t row_stride;  // of the result
    Run rows, columns, terms;
    bool has_adjacent_columns;  // in the right operand
    double* panel;              // room for kRoomInAPanel numbers
};

// How numbers are added and multiplied.
enum Semiring { kSumOfProducts, kMaxOfProducts, kSumInLogs, kMaxInLogs, kSemirings };

enum Kernel {
    kScattered,    // one row, and operands in any layout
    kMatrix,       // rows lie in the left operand alone, and columns in the right alone
    kElementwise,  // the columns are adjacent in both operands
    kDot,          // one row, and the terms are adjacent in both operands
    kKernels,
};

struct Kernels {
    struct ForSemiring {
        void (*contract[kKernels])(const Tile&);
        void (*add_to)(double* sums, const double* more, int count);
    } of[kSemirings];
    // Hashes up to kBytesInADigest bytes.
    std::uint64_t (*digest)(const unsigned char* bytes, std::size_t count);
};

}  // namespace requisite
