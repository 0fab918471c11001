#pragma once

// What the two integrators share: stage sums, and the decision to accept a step.

#include "lanes/simd/interpreter.hpp"
#include "lanes/simd/linear.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

// The usual safety factor of 0.9 on each new step size, as a binary logarithm.
constexpr double safety = 0.15;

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

// The sum of weights[s] times stage s, for one coordinate.
template <int Count>
[[gnu::always_inline]] inline Vec stage_sum(const double* weights, const Lanes* stages, int size, int v) {
    Vec sum = weights[0] * parts(stages[0])[v];
#pragma GCC unroll 8
    for (int s = 1; s < Count; ++s) {
        if (weights[s] != 0) sum += weights[s] * parts(stages[s * size])[v];
    }
    return sum;
}

[[gnu::always_inline]] inline void copy_row(const Lanes& from, Lanes& to) {
    for (int v = 0; v < vectors; ++v) parts(to)[v] = parts(from)[v];
}

// The reciprocal of the error allowed in coordinate i.
[[gnu::always_inline]] inline Vec error_weight(const LaneFlight& flight, int i, int v, Vec next) {
    const Vec size = max(abs(parts(flight.u[i])[v]), abs(next));
    return rough_reciprocal(parts(flight.absolute_tolerance[i])[v] + flight.relative_tolerance[i] * size);
}

struct Verdicts {
    Vec error[vectors];     // the mean square of the weighted errors
    Vec unsuited[vectors];  // positive where the step would have suited the other method
};

// The rates' code has just run at the proposed coordinates. The controller is proportional-integral
// (Hairer and Wanner 1996, IV.2).
template <int Fixed>
[[gnu::always_inline]] inline std::uint32_t conclude_step(Order<Fixed> order, const LaneCode& rates,
                                                          LaneFlight& flight, Verdicts& verdicts, double gain,
                                                          double memory) {
    const int n = order();
    Vec* const errors = verdicts.error;
    for (int v = 0; v < vectors; ++v) errors[v] *= parts(flight.strictness)[v];
    for (int i = 0; i < n; ++i) {
#pragma GCC unroll 4
        for (int v = 0; v < vectors; ++v) {
            const Vec poison = 0 * parts(*rates.outputs[i])[v];
            errors[v] += parts(rates.registers[i])[v] < flight.lowest[i] ? splat(1e4) : poison;
        }
    }
    Vec biggest[vectors] = {};
    for (int i = 0; i < n; ++i) {
        Vec* const u = parts(flight.u[i]);
        Vec* const slope = parts(flight.slope[i]);
        Vec* const x = parts(flight.x[i]);
        const Vec* const next_u = parts(rates.registers[i]);
        const Vec* const next_slope = parts(*rates.outputs[i]);
        const Vec* const next_x = parts(*rates.outputs[n + i]);
#pragma GCC unroll 4
        for (int v = 0; v < vectors; ++v) {
            u[v] = errors[v] <= 1 ? next_u[v] : u[v];
            slope[v] = errors[v] <= 1 ? next_slope[v] : slope[v];
            x[v] = errors[v] <= 1 ? next_x[v] : x[v];
            biggest[v] = max(biggest[v], abs(x[v]));
        }
    }
    std::uint32_t attention = 0;
#pragma GCC unroll 4
    for (int v = 0; v < vectors; ++v) {
        const Vec error = min(errors[v], splat(1e30));
        const Vec tried = parts(flight.taken)[v];
        const Vec t_end = parts(flight.t_end)[v];
        const Vec remaining = t_end - parts(flight.t)[v];
        const Vec last_error = parts(flight.last_error)[v];
        const Vec log_error = rough_log2(max(error, splat(1e-30)));
        const Vec growth =
            (0.5 * memory) * (error <= 1 ? last_error : Vec{}) - (0.5 * gain) * log_error - safety;
        const Vec taken = error <= 1 ? tried : Vec{};
        // A step that was cut short by the end says nothing against the size before it.
        const Vec h = taken >= remaining ? parts(flight.h)[v]
                                         : tried * rough_exp2(min(max(growth, splat(-2.3)), splat(2.6)));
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
        parts(flight.last_error)[v] = error <= 1 ? max(log_error, splat(-26)) : last_error;
        parts(flight.unsuited)[v] = count;
        parts(flight.steps)[v] = steps;
    }
    return attention;
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
