// Giving each cell of a column a code, which is asked for only once for each distinct value.
#pragma once

#include <functional>

#include "base/memory.hpp"

namespace requisite {

// Gives the code for the cell with this number.
using CodeOf = std::function<std::int32_t(Index)>;

// Text number k lies from offsets[k] to offsets[k + 1] of the bytes.
void code_texts(const std::int64_t* offsets, Span<const unsigned char> bytes, const CodeOf& code_of,
                Span<std::int32_t> codes);

void code_addresses(const void* const* addresses, const CodeOf& code_of, Span<std::int32_t> codes);

}  // namespace requisite
