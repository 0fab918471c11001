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

inline std::uint32_t in_ellipsoid(const LaneFlight& flight, const Lanes* shape) {
    std::uint32_t found = 0;
    with_order(flight.size, [&]<int Fixed>(Order<Fixed> order) {
        const int n = order();
        for (int v = 0; v < vectors; ++v) {
            Vec offset[Order<Fixed>::capacity];
            Vec length{};
            const Lanes* factor = shape + n;
#pragma GCC unroll 4
            for (int i = 0; i < n; ++i) {
                offset[i] = parts(flight.coordinates[i].x)[v] - parts(shape[i])[v];
                Vec z{};
#pragma GCC unroll 4
                for (int j = 0; j <= i; ++j) z += parts(*factor++)[v] * offset[j];
                length += z * z;
            }
            found |= bits_above(splat(1), length) << (v * width);
        }
    });
    return found;
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
