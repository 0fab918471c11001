#pragma once

// Elementary functions on vectors, good to a few units in the last place. They never take part in
// a proof: intervals use the C library.

#include "lanes/simd/vector.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

// ln 2 in two parts, the first short enough that its product with an exponent is exact.
constexpr double ln2_high = 0x1.62e42feep-1;
constexpr double ln2_low = 0x1.a39ef35793c76p-33;
// Adding this rounds to a whole number, which can then be read from the low bits.
constexpr double round_shift = 0x1.8p52;

// exp(r) - 1 for |r| <= ln(2)/2: the Taylor series to degree 13 or 9, by Estrin's scheme.
template <bool Coarse = false>
inline Vec small_expm1(Vec r) {
    const Vec r2 = r * r;
    const Vec r4 = r2 * r2;
    const Vec low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const Vec middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const Vec high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    return r + r2 * (low + r4 * (Coarse ? middle : middle + r4 * high));
}

// Results below 1e-300 are flushed to zero, since subnormal numbers are slow.
// The coarse form is for the logarithms of states, which stay far below overflow.
#if CHEMOSWEEP_VECTOR_BYTES == 64
// With 2^(j/16) from a table in two registers, the series is short.
template <bool Coarse>
[[gnu::always_inline]] inline Vec exponential(Vec x) {
    constexpr Vec low_table{0x1.0000000000000p+0, 0x1.0b5586cf9890fp+0, 0x1.172b83c7d517bp+0,
                            0x1.2387a6e756238p+0, 0x1.306fe0a31b715p+0, 0x1.3dea64c123422p+0,
                            0x1.4bfdad5362a27p+0, 0x1.5ab07dd485429p+0};
    constexpr Vec high_table{0x1.6a09e667f3bcdp+0, 0x1.7a11473eb0187p+0, 0x1.8ace5422aa0dbp+0,
                             0x1.9c49182a3f090p+0, 0x1.ae89f995ad3adp+0, 0x1.c199bdd85529cp+0,
                             0x1.d5818dcfba487p+0, 0x1.ea4afa2a490dap+0};
    constexpr double sixteenths_shift = round_shift / 16;
    const Vec clipped = Coarse ? x : min(splat(800), x);
    const Vec shifted = clipped * 0x1.71547652b82fep0 + sixteenths_shift;
    const Vec k = shifted - sixteenths_shift;
    const Vec r = Coarse ? x - k * (ln2_high + ln2_low) : (clipped - k * ln2_high) - k * ln2_low;
    const Vec base = _mm512_permutex2var_pd(low_table, __builtin_bit_cast(__m512i, shifted), high_table);
    const Vec tail = Coarse ? splat(1.0 / 24) : 1.0 / 24 + r * (1.0 / 120 + r * (1.0 / 720));
    const Vec series = 1 + r * (0.5 + r * (1.0 / 6 + r * tail));
    return _mm512_maskz_scalef_pd(_mm512_cmp_pd_mask(x, splat(-690), _CMP_NLT_UQ), base + (base * r) * series,
                                  k);
}
#else
template <bool Coarse>
[[gnu::always_inline]] inline Vec exponential(Vec x) {
    const Vec shifted = x * 0x1.71547652b82fep0 + round_shift;
    const Vec k = shifted - round_shift;
    const Vec r = Coarse ? x - k * (ln2_high + ln2_low) : (x - k * ln2_high) - k * ln2_low;
    const Vec scale = from_bits((bits_of(shifted) + 1023) << 52);
    const Vec result = scale + scale * small_expm1<Coarse>(r);
    return x < -690 ? Vec{} : (x > 709.4 ? splat(__builtin_inf()) : result);
}
#endif

inline Vec exp(Vec x) { return exponential<false>(x); }
inline Vec coarse_exp(Vec x) { return exponential<true>(x); }

// x = 2^k m with m near 1, and log m = 2 atanh((m - 1)/(m + 1)).
inline Vec log(Vec x) {
    const Bits subnormal = x < 0x1p-1022;
    const Bits pattern = bits_of(subnormal ? x * 0x1p54 : x) & INT64_MAX;
    const Bits exponent = (pattern - bits_of(splat(0x1.6a09e667f3bcdp-1))) >> 52;
    const Vec m = from_bits(pattern - (exponent << 52));
    const Vec k = from_bits(bits_of(splat(round_shift)) + exponent - (subnormal & 54)) - round_shift;
    const Vec s = (m - 1) / (m + 1);
    const Vec s2 = s * s;
    Vec series{};
    for (int odd = 21; odd >= 3; odd -= 2) series = (series + 2.0 / odd) * s2;
    const Vec result = k * ln2_high + (2 * s + (s * series + k * ln2_low));
    const Vec irregular = x == 0 ? splat(-__builtin_inf()) : (x > 0 ? x : splat(__builtin_nan("")));
    return ((x > 0) & (x < __builtin_inf())) ? result : irregular;
}

inline Vec pow(Vec base, Vec exponent) {
    const Vec size = exp(exponent * log(abs(base)));
    const Vec shifted = exponent + round_shift;
    const Vec with_sign = from_bits(bits_of(size) | (bits_of(shifted) << 63));
    const Vec negative = shifted - round_shift == exponent ? with_sign : splat(__builtin_nan(""));
    return exponent == 0 ? splat(1) : (base < 0 ? negative : size);
}

// As in tape/moment.hpp.
inline Vec moment(Vec a, int order) {
    const Vec end = exp(a);
    const Vec inverse = reciprocal(a);
    Vec far = (end - 1) * inverse;
    if (order == 0) {
        const Vec near = abs(a) > 1e-100 ? small_expm1(a) * inverse : splat(1);
        return abs(a) < 0.34 ? near : far;
    }
    for (int k = 1; k <= order; ++k) far = (end - static_cast<double>(k) * far) * inverse;
    Vec near{};
#pragma GCC unroll 19
    for (int j = 18; j >= 0; --j) near = 1.0 / (order + j + 1) + near * (a * (1.0 / (j + 1)));
    return abs(a) < 1 ? near : far;
}

inline Vec tanh(Vec x) {
    const Vec y = -2 * abs(x);
    const Vec less_one = y > -0.34 ? small_expm1(y) : exp(y) - 1;
    const Vec size = -less_one / (less_one + 2);
    return x < 0 ? -size : size;
}

// The sine or the cosine. Whole quarter turns are taken off with pi/2 in three parts (Cody and Waite 1980),
// of which two have an exact product with any count below 2^20. Larger angles go to the C library.
template <bool Cosine>
inline Vec wave(Vec x) {
    const Vec shifted = x * 0x1.45f306dc9c883p-1 + round_shift;
    const Vec k = shifted - round_shift;
    const Vec r = ((x - k * 0x1.921fb544p+0) - k * 0x1.0b4611a6p-34) - k * 0x1.3198a2e037073p-69;
    const Vec r2 = r * r;
    const Vec r4 = r2 * r2;
    const Vec r8 = r4 * r4;
    const Vec odd = ((-1.0 / 6 + r2 * (1.0 / 120)) + r4 * (-1.0 / 5040 + r2 * (1.0 / 362880))) +
                    r8 * ((-1.0 / 39916800 + r2 * (1.0 / 6227020800)) + r4 * (-1.0 / 1307674368000));
    const Vec even = ((-1.0 / 2 + r2 * (1.0 / 24)) + r4 * (-1.0 / 720 + r2 * (1.0 / 40320))) +
                     r8 * ((-1.0 / 3628800 + r2 * (1.0 / 479001600)) +
                           r4 * (-1.0 / 87178291200 + r2 * (1.0 / 20922789888000)));
    const Bits quarter = bits_of(shifted) + (Cosine ? 1 : 0);
    const Vec size = (quarter & 1) == 0 ? r + r * r2 * odd : 1 + r2 * even;
    const Vec near = (quarter & 2) == 0 ? size : -size;
    if (bits_above(abs(x), splat(1e6)) == 0) return near;
    return abs(x) > 1e6
               ? each_element(x, [](double a) { return Cosine ? __builtin_cos(a) : __builtin_sin(a); })
               : near;
}

inline Vec sqrt(Vec x) {
    return each_element(x, [](double a) { return __builtin_sqrt(a); });
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
