#pragma once

// The explicit pair of order 5(4) of Dormand and Prince (1980). The last stage is the first of the
// next step.

#include "lanes/simd/step_control.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

constexpr double dormand_prince_a[6][6] = {
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
};
constexpr double dormand_prince_error[7] = {71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                                            -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
// The method is stable for h*lambda down to -3.3, and loses accuracy on stiff terms well before.
constexpr double stiff_step = 2;

// Keeps the rates that the code has just computed, and runs it at the next stage's point.
template <int Stage, int Fixed>
[[gnu::always_inline]] inline void dormand_prince_stage(Order<Fixed> order, const LaneCode& rates,
                                                        LaneFlight& flight) {
    const int n = order();
    Lanes* const stages = flight.stages;
    Lanes* const input = rates.registers;
    Lanes* const sixth_point = flight.inverse;
    const Lanes* const u = flight.u;
    const Lanes* latest[Order<Fixed>::capacity];
    for (int i = 0; i < n; ++i) latest[i] = Stage == 1 ? &flight.slope[i] : rates.outputs[i];
    for (int v = 0; v < vectors; ++v) {
        const Vec h = parts(flight.taken)[v];
        Vec slope[Order<Fixed>::capacity];
        Vec point[Order<Fixed>::capacity];
#pragma GCC unroll 4
        for (int i = 0; i < n; ++i) {
            slope[i] = parts(*latest[i])[v];
            Vec sum = dormand_prince_a[Stage - 1][Stage - 1] * slope[i];
            if constexpr (Stage > 1)
                sum += stage_sum<Stage - 1>(dormand_prince_a[Stage - 1], stages + i, n, v);
            point[i] = parts(u[i])[v] + h * sum;
        }
#pragma GCC unroll 4
        for (int i = 0; i < n; ++i) {
            parts(stages[(Stage - 1) * n + i])[v] = slope[i];
            parts(input[i])[v] = point[i];
            if constexpr (Stage == 5) parts(sixth_point[i])[v] = point[i];
        }
    }
    run(rates);
}

template <int Fixed>
std::uint32_t dormand_prince_step(Order<Fixed> order, const LaneCode& rates, LaneFlight& flight) {
    const int n = order();
    clamp_steps(flight);
    dormand_prince_stage<1>(order, rates, flight);
    dormand_prince_stage<2>(order, rates, flight);
    dormand_prince_stage<3>(order, rates, flight);
    dormand_prince_stage<4>(order, rates, flight);
    dormand_prince_stage<5>(order, rates, flight);
    dormand_prince_stage<6>(order, rates, flight);
    Verdicts verdicts;
    for (int v = 0; v < vectors; ++v) {
        const Vec h = parts(flight.taken)[v];
        Vec error{};
        // The last two stages are at one time, so their differences estimate the largest eigenvalue.
        Vec slope_change{};
        Vec state_change{};
#pragma GCC unroll 4
        for (int i = 0; i < n; ++i) {
            const Vec next = parts(rates.registers[i])[v];
            const Vec slope = parts(*rates.outputs[i])[v];
            const Vec weight = error_weight(flight, i, v, next);
            const Vec own = (stage_sum<6>(dormand_prince_error, flight.stages + i, n, v) +
                             dormand_prince_error[6] * slope) *
                            weight;
            const Vec slopes = (slope - parts(flight.stages[5 * n + i])[v]) * weight;
            const Vec states = (next - parts(flight.inverse[i])[v]) * weight;
            error += own * own;
            slope_change += slopes * slopes;
            state_change += states * states;
        }
        verdicts.error[v] = error * (h * h * (1.0 / n));
        verdicts.unsuited[v] = slope_change * (h * h) - (stiff_step * stiff_step) * state_change;
    }
    return conclude_step(order, rates, flight, verdicts, 0.17, 0.04);
}

inline std::uint32_t dormand_prince(const LaneCode& rates, LaneFlight& flight) {
    std::uint32_t attention = 0;
    with_order(flight.size, [&](auto order) { attention = dormand_prince_step(order, rates, flight); });
    return attention;
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
