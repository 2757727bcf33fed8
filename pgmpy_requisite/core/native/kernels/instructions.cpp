#include "instructions.hpp"

#include <stdexcept>

#ifdef REQUISITE_INTRINSICS
#include <intrin.h>
#endif

namespace requisite {

extern const Kernels baseline_kernels, avx2_kernels, avx512_kernels;

namespace {

struct InstructionSet {
    const char* name;
    const Kernels* kernels;
};

#ifdef REQUISITE_X86
struct Features {
    bool avx2, avx512;
};

#if defined(REQUISITE_INTRINSICS) && defined(__clang__)
__attribute__((target("xsave")))
#endif
Features features() {
#ifdef REQUISITE_INTRINSICS
    int basic[4], extended[4];
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    const auto has = [](auto bits, unsigned wanted) { return (unsigned(bits) & wanted) == wanted; };
    const auto saved =
        has(basic[2], 1u << 27) ? _xgetbv(0) : 0;  // the registers that the system keeps
    const bool avx2 = has(saved, 0x06) && has(basic[2], 1u << 12) && has(extended[1], 0x128);
    return {avx2, avx2 && has(saved, 0xE6) && has(extended[1], 0xD0030000)};
#else
    __builtin_cpu_init();
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    return {avx2, avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl")};
#endif
}
#endif

std::vector<InstructionSet> available() {
    std::vector<InstructionSet> sets{{"baseline", &baseline_kernels}};
#ifdef REQUISITE_X86
    if (features().avx2) sets.push_back({"avx2", &avx2_kernels});
    if (features().avx512) sets.push_back({"avx512", &avx512_kernels});
#endif
    return sets;
}

}  // namespace

const Kernels* kernels = available().back().kernels;

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const InstructionSet& set : available()) names.emplace_back(set.name);
    return names;
}

void use_instruction_set(const std::string& name) {
    for (const InstructionSet& set : available()) {
        if (name != set.name) continue;
        kernels = set.kernels;
        return;
    }
    throw std::invalid_argument("This processor cannot run " + name + ".");
}

}  // namespace requisite
