// The choice of kernels for the processor at hand.
#pragma once

#include <string>
#include <vector>

#include "kernels.hpp"

namespace requisite {

// The kernels in use: at first, the widest that the processor can run.
extern const Kernels* kernels;

// Returns the instruction sets that both this build and this processor have, the widest last.
std::vector<std::string> instruction_sets();

// Lets tests run the narrower ones too.
void use_instruction_set(const std::string& name);

}  // namespace requisite
