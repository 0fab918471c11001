#pragma once

// The explicit pair of order 5(4) of Tsitouras (2011). It has the stages of Dormand and Prince's, and
// reaches the same error in fewer steps. The last stage is the first of the next step.

#include "ode/methods/step_control.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

constexpr double tsitouras_a[6][6] = {
    {0.161},
    {-0.008480655492356989, 0.335480655492357},
    {2.8971530571054935, -6.359448489975075, 4.3622954328695815},
    {5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525},
    {5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383},
    {0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774},
};
constexpr double tsitouras_error[7] = {-0.00178001105222577714, -0.0008164344596567469, 0.007880878010261995,
                                       -0.1447110071732629,     0.5823571654525552,     -0.45808210592918697,
                                       0.015151515151515152};
// Dense output of order 4 is the cubic through the ends and their slopes, and a quartic term with these
// weights.
constexpr double tsitouras_quartic[7] = {
    -1.0530884977290216,   0.1017, 2.490627285651252793, -16.54810288924490272, 47.37952196281928122,
    -34.87065786149660974, 2.5};
// The exponents of the step controller, as in Hairer's DOPRI5.
constexpr double tsitouras_gain = 0.17;
constexpr double tsitouras_memory = 0.04;
// The method is stable for h*lambda down to -3.5, and loses accuracy on stiff terms well before.
constexpr double stiff_step = 2;

// Keeps the rates that the code has just computed, and runs it at the next stage's point.
template <int Stage>
[[gnu::always_inline]] inline void runge_kutta_stage(const LaneCode& rates, LaneFlight& flight) {
    for (int i = 0; i < flight.size; ++i) {
        Coordinate& own = flight.coordinates[i];
        const Lanes& latest = Stage == 1 ? own.slope : *rates.outputs[i];
        Vec point[vectors];
#pragma GCC unroll 8
        for (int v = 0; v < vectors; ++v) {
            const Vec slope = parts(latest)[v];
            Vec sum = tsitouras_a[Stage - 1][Stage - 1] * slope;
            if constexpr (Stage > 1) sum = stage_sum<Stage - 1>(tsitouras_a[Stage - 1], own, v) + sum;
            point[v] = parts(own.u)[v] + parts(flight.taken)[v] * sum;
            parts(own.stages[Stage - 1])[v] = slope;
            if constexpr (Stage >= 5) parts(Stage == 5 ? flight.work[i] : own.proposed)[v] = point[v];
        }
        set_state(flight, i, point, rates.registers[i]);
    }
    run(rates);
}

inline std::uint32_t tsitouras_step(const LaneCode& rates, const LaneCode& /*jacobian*/, LaneFlight& flight) {
    clamp_steps(flight);
    runge_kutta_stage<1>(rates, flight);
    runge_kutta_stage<2>(rates, flight);
    runge_kutta_stage<3>(rates, flight);
    runge_kutta_stage<4>(rates, flight);
    runge_kutta_stage<5>(rates, flight);
    runge_kutta_stage<6>(rates, flight);
    Verdicts verdicts{};
    for (int i = 0; i < flight.size; ++i) {
        const Coordinate& own = flight.coordinates[i];
#pragma GCC unroll 8
        for (int v = 0; v < vectors; ++v) {
            const Vec slope = parts(*rates.outputs[i])[v];
            const Vec weight = error_weight(own, v);
            const Vec step_weight = parts(flight.taken)[v] * weight;
            const Vec error =
                (stage_sum<6>(tsitouras_error, own, v) + tsitouras_error[6] * slope) * step_weight;
            // The last two stages are at one time, so their differences estimate the largest eigenvalue.
            const Vec slopes = (slope - parts(own.stages[5])[v]) * step_weight;
            const Vec states = (parts(own.proposed)[v] - parts(flight.work[i])[v]) * (stiff_step * weight);
            verdicts.error[v] = parts(own.proposed)[v] < own.lowest ? splat(rejected_error)
                                                                    : verdicts.error[v] + error * error;
            verdicts.unsuited[v] = (verdicts.unsuited[v] + slopes * slopes) - states * states;
        }
    }
    return conclude_step(rates, flight, verdicts, tsitouras_gain, tsitouras_memory);
}

inline double tsitouras_bend(const Coordinate& own, int lane, double h, double change, double theta) {
    double quartic = 0;
    for (int s = 0; s < 7; ++s)
        quartic += h * tsitouras_quartic[s] * (s < 6 ? own.stages[s] : own.slope).at[lane];
    const double quadratic = (h * own.stages[0].at[lane]) - change;
    return quadratic + (theta * (change - (h * own.slope.at[lane]) - quadratic + ((1 - theta) * quartic)));
}

constexpr Integrator tsitouras{"rk45", false, tsitouras_step, tsitouras_bend};

}  // namespace chemosweep::CHEMOSWEEP_ISA
