// Giving equal cells equal labels, counted from 0. Each function returns the first cell that has
// each label.
#pragma once

#include "memory.hpp"

namespace requisite {

// Text number k lies from offsets[k] to offsets[k + 1] of the bytes.
Vector<Index> label_texts(const std::int64_t* offsets, Span<const unsigned char> bytes,
                          Span<std::int32_t> labels);

Vector<Index> label_addresses(const void* const* addresses, Span<std::int32_t> labels);

}  // namespace requisite
