#pragma once

// Small operations on whole rows of lanes.

#include "lanes/simd/elementary.hpp"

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

inline std::uint32_t in_ellipsoid(int size, const Lanes* x, const Lanes* shape) {
    Vec length[vectors] = {};
    const Lanes* factor = shape + size;
    for (int i = 0; i < size; ++i) {
        Vec z[vectors] = {};
        for (int j = 0; j <= i; ++j, ++factor) {
            for (int v = 0; v < vectors; ++v)
                z[v] += parts(*factor)[v] * (parts(x[j])[v] - parts(shape[j])[v]);
        }
        for (int v = 0; v < vectors; ++v) length[v] += z[v] * z[v];
    }
    std::uint32_t found = 0;
    for (int v = 0; v < vectors; ++v) found |= bits_above(splat(1), length[v]) << (v * width);
    return found;
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
