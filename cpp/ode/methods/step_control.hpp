#pragma once

// What the integrators share: stage sums, and the decision to accept a step.

#include "lanes/simd/interpreter.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

// The usual safety factor of 0.9 on each new step size, as a binary logarithm.
constexpr double safety = 0.15;
// As binary logarithms: a step shrinks to a fifth at most and grows sixfold, as in Hairer's codes.
constexpr double least_growth = -2.3;
constexpr double most_growth = 2.6;
// Keeps the logarithm of a squared error finite, and the memory of one above 1e-8.
constexpr double largest_error = 1e30;
constexpr double least_remembered = -26;
// Stands for the squared error of a step that ends below a bound.
constexpr double rejected_error = 1e5;

// log2 and its inverse to within 0.05, read off the floating-point format. Step control needs no more.
inline Vec rough_log2(Vec x) {
    const Vec high_bits = from_bits((bits_of(abs(x)) >> 20) + bits_of(splat(round_shift))) - round_shift;
    return high_bits * 0x1p-32 - 1022.95;
}

inline Vec rough_exp2(Vec x) { return from_bits(bits_of((x + 1022.95) * 0x1p32 + round_shift) << 20); }

inline void clamp_steps(LaneFlight& flight) {
    for (int v = 0; v < vectors; ++v) {
        parts(flight.taken)[v] = min(parts(flight.h)[v], parts(flight.t_end)[v] - parts(flight.t)[v]);
    }
}

// The sum of weights[s] times stage s.
template <int Count>
[[gnu::always_inline]] inline Vec stage_sum(const double* weights, const Coordinate& own, int v) {
    Vec sum = weights[0] * parts(own.stages[0])[v];
#pragma GCC unroll 8
    for (int s = 1; s < Count; ++s) sum += weights[s] * parts(own.stages[s])[v];
    return sum;
}

// From the value of coordinate i to its state.
[[gnu::always_inline]] inline void set_state(const LaneFlight& flight, int i, const Vec* u, Lanes& x) {
    if (!flight.coordinates[i].logarithmic) {
        for (int v = 0; v < vectors; ++v) parts(x)[v] = u[v];
    } else if (flight.coarse) {
#pragma GCC unroll 8
        for (int v = 0; v < vectors; ++v) parts(x)[v] = coarse_exp(u[v]);
    } else {
#pragma GCC unroll 8
        for (int v = 0; v < vectors; ++v) parts(x)[v] = exp(u[v]);
    }
}

// The reciprocal of the error allowed.
[[gnu::always_inline]] inline Vec error_weight(const Coordinate& own, int v) {
    const Vec size = max(abs(parts(own.u)[v]), abs(parts(own.proposed)[v]));
    return rough_reciprocal(parts(own.absolute_tolerance)[v] + own.relative_tolerance * size);
}

struct Verdicts {
    Vec error[vectors];     // the sum of squares of the weighted errors; not finite if a slope is not
    Vec unsuited[vectors];  // positive where the step would have suited the other method
};

// The rates' code has just run at the proposed coordinates. The controller is proportional-integral
// (Hairer and Wanner 1996, IV.2).
[[gnu::always_inline]] inline std::uint32_t conclude_step(const LaneCode& rates, LaneFlight& flight,
                                                          Verdicts& verdicts, double gain, double memory) {
    Vec* const errors = verdicts.error;
#pragma GCC unroll 8
    for (int v = 0; v < vectors; ++v) errors[v] *= parts(flight.strictness)[v];
    Vec biggest[vectors] = {};
    for (int i = 0; i < flight.size; ++i) {
        Coordinate& own = flight.coordinates[i];
        const Vec* const next_slope = parts(*rates.outputs[i]);
        const Vec* const next_x = parts(rates.registers[i]);
#pragma GCC unroll 8
        for (int v = 0; v < vectors; ++v) {
            const Vec x = errors[v] <= 1 ? next_x[v] : parts(own.x)[v];
            parts(own.u)[v] = errors[v] <= 1 ? parts(own.proposed)[v] : parts(own.u)[v];
            parts(own.slope)[v] = errors[v] <= 1 ? next_slope[v] : parts(own.slope)[v];
            parts(own.x)[v] = x;
            biggest[v] = max(biggest[v], abs(x));
        }
    }
    std::uint32_t attention = 0;
#pragma GCC unroll 4
    for (int v = 0; v < vectors; ++v) {
        const Vec error = min(errors[v], splat(largest_error));
        const Vec tried = parts(flight.taken)[v];
        const Vec t_end = parts(flight.t_end)[v];
        const Vec remaining = t_end - parts(flight.t)[v];
        const Vec last_error = parts(flight.last_error)[v];
        const Vec log_error = rough_log2(max(error, splat(1 / largest_error)));
        const Vec growth =
            (0.5 * memory) * (error <= 1 ? last_error : Vec{}) - (0.5 * gain) * log_error - safety;
        const Vec taken = error <= 1 ? tried : Vec{};
        // A step that was cut short by the end says nothing against the size before it.
        const Vec h = taken >= remaining
                          ? parts(flight.h)[v]
                          : tried * rough_exp2(min(max(growth, splat(least_growth)), splat(most_growth)));
        const Vec t = taken >= remaining ? t_end : parts(flight.t)[v] + taken;
        const Vec change = verdicts.unsuited[v] > 0 ? splat(1) : splat(-2);
        const Vec count = max(parts(flight.unsuited)[v] + (error <= 1 ? change : Vec{}), Vec{});
        const Vec steps = parts(flight.steps)[v] + 1;
        const std::uint32_t calm = bits_above(t_end, t) & bits_above(parts(flight.checkpoint)[v], steps) &
                                   bits_above(splat(flight.switch_after), count) &
                                   bits_above(h, splat(stalled_step)) &
                                   bits_above(splat(runaway_state), biggest[v]);
        attention |= (~calm & ((1U << width) - 1)) << (v * width);
        parts(flight.h)[v] = h;
        parts(flight.t)[v] = t;
        parts(flight.taken)[v] = taken;
        parts(flight.last_error)[v] = error <= 1 ? max(log_error, splat(least_remembered)) : last_error;
        parts(flight.unsuited)[v] = count;
        parts(flight.steps)[v] = steps;
    }
    return attention;
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
