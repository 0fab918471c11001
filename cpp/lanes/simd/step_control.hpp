#pragma once

// What the two integrators share: stage sums, and the decision to accept a step.

#include "lanes/simd/interpreter.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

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
    return 1 / (parts(flight.absolute_tolerance[i])[v] + flight.relative_tolerance[i] * size);
}

// The rates' code has just run at the proposed coordinates. `error` is the mean square of the
// weighted errors, and `unsuited` says where this step would have suited the other method.
// The controller is proportional-integral (Hairer and Wanner 1996, IV.2).
[[gnu::always_inline]] inline std::uint32_t conclude_step(const LaneCode& rates, LaneFlight& flight, int v,
                                                          Vec error, Bits unsuited, double gain,
                                                          double memory) {
    const int n = flight.size;
    for (int i = 0; i < n; ++i) {
        const Vec poison = 0 * parts(*rates.outputs[i])[v];
        error = parts(rates.registers[i])[v] < flight.lowest[i] ? max(error, splat(1e4)) : error + poison;
    }
    error = error < 1e30 ? error : splat(1e30);
    const Bits accepted = error <= 1;
    Vec biggest{};
    for (int i = 0; i < n; ++i) {
        Vec& u = parts(flight.u[i])[v];
        Vec& slope = parts(flight.slope[i])[v];
        Vec& x = parts(flight.x[i])[v];
        u = accepted ? parts(rates.registers[i])[v] : u;
        slope = accepted ? parts(*rates.outputs[i])[v] : slope;
        x = accepted ? parts(*rates.outputs[n + i])[v] : x;
        biggest = max(biggest, abs(x));
    }
    Vec& h = parts(flight.h)[v];
    Vec& t = parts(flight.t)[v];
    Vec& taken = parts(flight.taken)[v];
    Vec& last_error = parts(flight.last_error)[v];
    Vec& count = parts(flight.unsuited)[v];
    const Vec t_end = parts(flight.t_end)[v];
    const Vec log_error = rough_log2(max(error, splat(1e-30)));
    const Vec growth = 0.5 * (memory * (accepted ? last_error : Vec{}) - gain * log_error) - 0.15;
    const Vec proposal = taken * rough_exp2(min(max(growth, splat(-2.3)), splat(2.6)));
    const Bits at_end = accepted & (taken >= t_end - t);
    h = at_end ? h : proposal;
    last_error = accepted ? max(log_error, splat(-26)) : last_error;
    taken = accepted ? taken : Vec{};
    t = at_end ? t_end : t + taken;
    count = accepted ? (unsuited ? count + 1 : max(count - 2, Vec{})) : count;
    const Vec steps = parts(flight.steps)[v] += 1;
    const std::uint32_t calm = bits_above(t_end, t) & bits_above(parts(flight.checkpoint)[v], steps) &
                               bits_above(splat(flight.switch_after), count) &
                               bits_above(h, splat(stalled_step)) & bits_above(splat(runaway_state), biggest);
    return (~calm & ((1U << width) - 1)) << (v * width);
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
