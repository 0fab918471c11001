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

template <int Stage>
[[gnu::always_inline]] inline void dormand_prince_stage(const LaneCode& rates, LaneFlight& flight) {
    const int n = flight.size;
    Lanes* const stages = flight.stages;
    Lanes* const input = rates.registers;
    const Lanes* const u = flight.u;
    for (int i = 0; i < n; ++i) {
        if (Stage == 6) copy_row(input[i], flight.inverse[i]);
        for (int v = 0; v < vectors; ++v) {
            parts(input[i])[v] =
                parts(u[i])[v] +
                parts(flight.taken)[v] * stage_sum<Stage>(dormand_prince_a[Stage - 1], stages + i, n, v);
        }
    }
    run(rates);
    for (int i = 0; i < n; ++i) copy_row(*rates.outputs[i], stages[Stage * n + i]);
}

inline std::uint32_t dormand_prince(const LaneCode& rates, LaneFlight& flight) {
    const int n = flight.size;
    clamp_steps(flight);
    for (int i = 0; i < n; ++i) copy_row(flight.slope[i], flight.stages[i]);
    dormand_prince_stage<1>(rates, flight);
    dormand_prince_stage<2>(rates, flight);
    dormand_prince_stage<3>(rates, flight);
    dormand_prince_stage<4>(rates, flight);
    dormand_prince_stage<5>(rates, flight);
    dormand_prince_stage<6>(rates, flight);
    std::uint32_t attention = 0;
    for (int v = 0; v < vectors; ++v) {
        const Vec h = parts(flight.taken)[v];
        Vec error{};
        // The last two stages are at one time, so their differences estimate the largest eigenvalue.
        Vec slope_change{};
        Vec state_change{};
        for (int i = 0; i < n; ++i) {
            const Vec next = parts(rates.registers[i])[v];
            const Vec weight = error_weight(flight, i, v, next);
            const Vec own = h * stage_sum<7>(dormand_prince_error, flight.stages + i, n, v) * weight;
            const Vec slopes =
                h * (parts(flight.stages[6 * n + i])[v] - parts(flight.stages[5 * n + i])[v]) * weight;
            const Vec states = (next - parts(flight.inverse[i])[v]) * weight;
            error += own * own;
            slope_change += slopes * slopes;
            state_change += states * states;
        }
        const Bits stiff = slope_change > (stiff_step * stiff_step) * state_change;
        attention |= conclude_step(rates, flight, v, error * (1.0 / n), stiff, 0.17, 0.04);
    }
    return attention;
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
