#pragma once

// One hardware vector of doubles, through the vector extension of GCC and Clang. The build defines
// CHEMOSWEEP_ISA, the namespace of this instruction set, and CHEMOSWEEP_VECTOR_BYTES.

#if CHEMOSWEEP_VECTOR_BYTES > 16
#include <immintrin.h>
#endif

#include "lanes/kernels.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

using Vec = double __attribute__((vector_size(CHEMOSWEEP_VECTOR_BYTES)));
using Bits = decltype(Vec{} < Vec{});  // 64-bit integers; a comparison gives -1 or 0

constexpr int width = CHEMOSWEEP_VECTOR_BYTES / sizeof(double);
#ifdef CHEMOSWEEP_FIRST_VECTOR_ONLY
constexpr int vectors = 1;
#else
constexpr int vectors = lane_count / width;
#endif

inline Vec* parts(Lanes& lanes) { return reinterpret_cast<Vec*>(lanes.at); }
inline const Vec* parts(const Lanes& lanes) { return reinterpret_cast<const Vec*>(lanes.at); }

inline Vec splat(double value) { return value - Vec{}; }
inline Bits bits_of(Vec x) { return __builtin_bit_cast(Bits, x); }
inline Vec from_bits(Bits x) { return __builtin_bit_cast(Vec, x); }
inline Vec abs(Vec x) { return from_bits(bits_of(x) & INT64_MAX); }

// Both give b if either is NaN. GCC does not see that one instruction does that.
#if CHEMOSWEEP_VECTOR_BYTES == 64
inline Vec min(Vec a, Vec b) { return _mm512_maskz_min_pd(0xff, a, b); }
inline Vec max(Vec a, Vec b) { return _mm512_maskz_max_pd(0xff, a, b); }
#elif CHEMOSWEEP_VECTOR_BYTES == 32
inline Vec min(Vec a, Vec b) { return _mm256_min_pd(a, b); }
inline Vec max(Vec a, Vec b) { return _mm256_max_pd(a, b); }
#else
inline Vec min(Vec a, Vec b) { return a < b ? a : b; }
inline Vec max(Vec a, Vec b) { return a > b ? a : b; }
#endif

// a*b + c. With one rounding where the processor can, at any optimisation.
inline Vec mul_add(Vec a, Vec b, Vec c) {
#if CHEMOSWEEP_VECTOR_BYTES == 64
    return _mm512_fmadd_pd(a, b, c);
#elif CHEMOSWEEP_VECTOR_BYTES == 32
    return _mm256_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

// Within two units in the last place. AVX-512 divides at a thirtieth of the rate at which it multiplies.
inline Vec reciprocal(Vec x) {
#if CHEMOSWEEP_VECTOR_BYTES == 64
    const Vec estimate = _mm512_maskz_rcp14_pd(0xff, x);
    // At zero and infinity the estimate is exact, and any finite error in place of the NaN keeps it so.
    const Vec error = min(mul_add(-x, estimate, splat(1)), splat(1));
    const Vec better = mul_add(estimate, error, estimate);
    return mul_add(better, error * error, better);
#else
    return 1 / x;
#endif
}

// To four digits at least.
inline Vec rough_reciprocal(Vec x) {
#if CHEMOSWEEP_VECTOR_BYTES == 64
    return _mm512_maskz_rcp14_pd(0xff, x);
#else
    return 1 / x;
#endif
}

inline Vec divide(Vec a, Vec b) { return CHEMOSWEEP_VECTOR_BYTES == 64 ? a * reciprocal(b) : a / b; }

// A bit for each element with a > b.
inline std::uint32_t bits_above(Vec a, Vec b) {
#if CHEMOSWEEP_VECTOR_BYTES == 64
    return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ);
#elif CHEMOSWEEP_VECTOR_BYTES == 32
    return _mm256_movemask_pd(from_bits(a > b));
#else
    const Bits greater = a > b;
    return (greater[0] & 1) | (greater[1] & 2);
#endif
}

template <class Function>
Vec each_element(Vec x, Function function) {
    for (int i = 0; i < width; ++i) x[i] = function(x[i]);
    return x;
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
