// What the core relies on and never tests. The sanitized builds do test it.
#pragma once

#ifdef REQUISITE_SANITIZED
#include <cstdio>
#include <cstdlib>

#define REQUISITE_ASSERT(condition)                                                              \
    ((condition) ? void()                                                                        \
                 : (std::fprintf(stderr, "%s:%d: broken: %s\n", __FILE__, __LINE__, #condition), \
                    std::abort()))
#else
#define REQUISITE_ASSERT(condition) void(sizeof(condition))
#endif
