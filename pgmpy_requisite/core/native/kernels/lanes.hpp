// A few numbers side by side, as a vector register holds them. Only kernels.cpp may include this:
// its code differs with the instruction set, so it has no linkage.
#pragma once

#include <string.h>

#include <cstddef>

namespace requisite {
namespace {

#ifdef __GNUC__
template <class T, int kCount>
struct Register {
    typedef T Type __attribute__((vector_size(sizeof(T) * kCount)));
};
#else
// Without vector types, it is left to the compiler to find the instructions.
template <class T, int kCount>
struct Register {
    struct Type {
        T lanes[kCount];
        T& operator[](int at) { return lanes[at]; }
        T operator[](int at) const { return lanes[at]; }
        friend Type operator+(Type a, Type b) {
            for (int at = 0; at < kCount; ++at) a[at] += b[at];
            return a;
        }
        friend Type operator*(Type a, Type b) {
            for (int at = 0; at < kCount; ++at) a[at] *= b[at];
            return a;
        }
    };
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
    else if constexpr (kCount == 2) return Lanes<2>{value(0), value(1)};
    else if constexpr (kCount == 4) return Lanes<4>{value(0), value(1), value(2), value(3)};
    else
        return Lanes<8>{value(0), value(1), value(2), value(3),
                        value(4), value(5), value(6), value(7)};
}

template <int kCount>
Lanes<kCount> all(double value) {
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
#ifdef __GNUC__
    return a > b ? a : b;
#else
    return each_lane(a, b, [](double x, double y) { return x > y ? x : y; });
#endif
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
