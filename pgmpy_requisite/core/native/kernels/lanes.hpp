// A few numbers side by side, as a vector register holds them. Only kernels.cpp may include this:
// its code differs with the instruction set, so it has no linkage.
#pragma once

#include <string.h>

#include <cstddef>

#ifdef REQUISITE_INTRINSICS
#include <immintrin.h>
#endif

namespace requisite {
namespace {

#ifdef REQUISITE_INTRINSICS
template <class T, int kCount>
struct Register;

#define REQUISITE_REGISTER(count, Raw, mm)                                                    \
    template <>                                                                               \
    struct Register<double, count> {                                                          \
        struct Type {                                                                         \
            Raw raw;                                                                          \
            static Type all(double value) { return {mm##_set1_pd(value)}; }                   \
            Type operator+(const Type& other) const { return {mm##_add_pd(raw, other.raw)}; } \
            Type operator*(const Type& other) const { return {mm##_mul_pd(raw, other.raw)}; } \
            Type larger(const Type& other) const { return {mm##_max_pd(raw, other.raw)}; }    \
            double operator[](int at) const {                                                 \
                double lanes[count];                                                          \
                mm##_storeu_pd(lanes, raw);                                                   \
                return lanes[at];                                                             \
            }                                                                                 \
        };                                                                                    \
    }
REQUISITE_REGISTER(2, __m128d, _mm);
#if REQUISITE_LANES >= 4
REQUISITE_REGISTER(4, __m256d, _mm256);
#endif
#if REQUISITE_LANES >= 8
REQUISITE_REGISTER(8, __m512d, _mm512);
#endif
#else
template <class T, int kCount>
struct Register {
    typedef T Type __attribute__((vector_size(sizeof(T) * kCount)));
};
#endif

template <class T>
struct Register<T, 1> {
    using Type = T;
};

template <int kCount>
using Lanes = typename Register<double, kCount>::Type;

template <int kCount>
Lanes<kCount> load(const double* from) {
    Lanes<kCount> lanes;
    memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

template <class Vector>
void store(double* to, Vector lanes) {
    memcpy(to, &lanes, sizeof lanes);
}

// Returns the vector of value(0), value(1), ...
template <int kCount, class Value>
Lanes<kCount> lanes_of(const Value& value) {
    if constexpr (kCount == 1) return value(0);
    else if constexpr (kCount == 2) return Lanes<kCount>{value(0), value(1)};
    else if constexpr (kCount == 4) return Lanes<kCount>{value(0), value(1), value(2), value(3)};
    else
        return Lanes<kCount>{value(0), value(1), value(2), value(3),
                             value(4), value(5), value(6), value(7)};
}

template <int kCount>
Lanes<kCount> all(double value) {
#ifdef REQUISITE_INTRINSICS
    if constexpr (kCount > 1) return Lanes<kCount>::all(value);
    else
#endif
        return lanes_of<kCount>([value](int) { return value; });
}

// Applies a function of two numbers lane by lane.
template <class Vector, class Function>
Vector each_lane(Vector a, Vector b, const Function& function) {
    constexpr int kCount = sizeof(Vector) / sizeof(double);
    if constexpr (kCount == 1) return function(a, b);
    else return lanes_of<kCount>([&](int at) { return function(a[at], b[at]); });
}

template <class Vector>
Vector larger(Vector a, Vector b) {
#ifdef REQUISITE_INTRINSICS
    if constexpr (sizeof(Vector) > sizeof(double)) return a.larger(b);
    else
#endif
        return a > b ? a : b;
}

// A strip of columns is some vectors of some lanes each.
template <int kWidth, int kMostLanes>
struct Strip {
    static constexpr int kLanes = kWidth < kMostLanes ? kWidth : kMostLanes;
    static constexpr int kVectors = kWidth / kLanes;
};

// Calls work(Strip, start) on strips that cover `count` columns, as wide as they can be. The last
// may overlap the one before it.
template <int kWidth, int kMostLanes, class Work>
void in_strips(int count, const Work& work, int start = 0) {
    for (;;) {
        if (start + kWidth > count) {
            if (count < kWidth || count - start <= kWidth / 2) break;
            start = count - kWidth;
        }
        work(Strip<kWidth, kMostLanes>(), start);
        start += kWidth;
    }
    if constexpr (kWidth > 1) {
        if (start < count) in_strips<kWidth / 2, kMostLanes>(count, work, start);
    }
}

}  // namespace
}  // namespace requisite
