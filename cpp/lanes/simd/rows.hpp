#pragma once

// Small operations on whole rows of lanes.

#include "lanes/simd/elementary.hpp"
#include "lanes/simd/linear.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

inline std::uint32_t above(const Lanes& values, double threshold) {
    std::uint32_t found = 0;
    for (int v = 0; v < vectors; ++v) found |= bits_above(parts(values)[v], splat(threshold)) << (v * width);
    return found;
}

inline void logarithm(Lanes& values) {
    for (int v = 0; v < vectors; ++v) parts(values)[v] = log(parts(values)[v]);
}

inline void combine(int size, int count, const double* weights, const Lanes* const* terms, Lanes* result) {
    for (int i = 0; i < size; ++i) {
        for (int v = 0; v < vectors; ++v) {
            Vec sum{};
            for (int k = 0; k < count; ++k) sum += weights[k] * parts(terms[k][i])[v];
            parts(result[i])[v] = sum;
        }
    }
}

template <bool Shared, int Fixed>
std::uint32_t lanes_in_ellipsoid(Order<Fixed> order, const LaneFlight& flight, const Lanes* shape) {
    const int n = order();
    std::uint32_t found = 0;
#pragma GCC unroll 4
    for (int v = 0; v < vectors; ++v) {
        const auto entry = [&](int k) { return Shared ? splat(shape[k].at[0]) : parts(shape[k])[v]; };
        Vec offset[Order<Fixed>::capacity];
        Vec length{};
        int next = n;
#pragma GCC unroll 4
        for (int i = 0; i < n; ++i) {
            offset[i] = parts(flight.coordinates[i].x)[v] - entry(i);
            Vec z = entry(next++) * offset[0];
#pragma GCC unroll 4
            for (int j = 1; j <= i; ++j) z += entry(next++) * offset[j];
            length += z * z;
        }
        found |= bits_above(splat(1), length) << (v * width);
    }
    return found;
}

inline std::uint32_t in_ellipsoid(const LaneFlight& flight, const Lanes* shape, bool shared) {
    std::uint32_t found = 0;
    with_order(flight.size, [&](auto order) {
        found = shared ? lanes_in_ellipsoid<true>(order, flight, shape)
                       : lanes_in_ellipsoid<false>(order, flight, shape);
    });
    return found;
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
