#pragma once

// RODAS, the L-stable and stiffly accurate Rosenbrock pair of order 4(3), in the transformed
// variables of Hairer and Wanner (1996, IV.7 and VI.4).

#include "lanes/simd/sparse.hpp"
#include "ode/methods/step_control.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

constexpr double rodas_gamma = 0.25;
constexpr double rodas_a[6][6] = {
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1, 1},
};
constexpr double rodas_c[6][5] = {
    {},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054},
};
// Dense output of order 3.
constexpr double rodas_quadratic[5] = {10.12623508344586, -7.487995877610167, -34.80091861555747,
                                       -7.992771707568823, 1.025137723295662};
constexpr double rodas_cubic[5] = {-0.6762803392801253, 6.087714651680015, 16.43084320892478,
                                   24.76722511418386, -6.594389125716872};
constexpr double rodas_gain = 0.25;  // one over the order of the error
// Below this h*|lambda| the explicit method would take the same step for less.
constexpr double mild_step = 1.5;

// Stores the inverse of I/(h gamma) - J, and returns the square of an estimate of h*|lambda| that
// does not depend on the units of the states.
template <int Fixed>
Vec invert_step_matrix(Order<Fixed> order, const LaneCode& jacobian, LaneFlight& flight, int v,
                       Vec inverse_h) {
    constexpr int capacity = Order<Fixed>::capacity;
    const int n = order();
    Vec a[capacity][2 * capacity];
    load_matrix(n, jacobian.outputs, v, a);
    // A rate such as sqrt(x) has no slope at 0, to which a dying species is rounded. The slope by log x
    // tends to 0, and where that guess is poor the error estimate shortens the step.
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) a[i][j] = abs(a[i][j]) < __builtin_inf() ? a[i][j] : Vec{};
    }
    Vec rate{};
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) {
            rate += abs(a[i][j] * a[j][i]);
            a[i][n + j] = splat(i == j ? -1 : 0);
        }
    }
    for (int i = 0; i < n; ++i) a[i][i] -= inverse_h * (1 / rodas_gamma);
    solve(n, n, a);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) parts(flight.work[i * n + j])[v] = a[i][n + j];
    }
    return rate * parts(flight.taken)[v] * parts(flight.taken)[v];
}

[[gnu::noinline]] inline void run_at_proposed(const LaneCode& rates, const LaneFlight& flight) {
    for (int i = 0; i < flight.size; ++i)
        set_state(flight, i, parts(flight.coordinates[i].proposed), rates.registers[i]);
    run(rates);
}

// The stages of a small system, by the inverse of its matrix.
template <int Fixed>
struct DenseStages {
    static constexpr int capacity = Order<Fixed>::capacity;

    int size() const { return order(); }
    int coordinate(int row) const { return row; }
    bool skips(int /*v*/) const { return false; }
    bool is_algebraic(int /*coordinate*/) const { return false; }
    Vec prepare(const LaneCode& jacobian, int v, Vec inverse_h) const {
        return invert_step_matrix(order, jacobian, *flight, v, inverse_h);
    }
    [[gnu::always_inline]] void solve(Vec* solution, int v) const {
        const int n = order();
        Vec right[capacity];
        for (int i = 0; i < n; ++i) right[i] = solution[i];
        for (int i = 0; i < n; ++i) {
            Vec sum{};
            for (int j = 0; j < n; ++j) sum += parts(flight->work[i * n + j])[v] * right[j];
            solution[i] = sum;
        }
    }

    Order<Fixed> order;
    LaneFlight* flight;
};

// Those of a large system, or of one with algebraic equations, which have no term in 1/h.
struct SparseStages {
    static constexpr int capacity = max_unknowns;

    int size() const { return flight->size; }
    int coordinate(int row) const { return flight->sparse->unknowns[row]; }
    bool skips(int v) const { return !holds_any(flight->wanted, v); }
    bool is_algebraic(int i) const { return i >= flight->size - flight->algebraic; }
    Vec prepare(const LaneCode& jacobian, int v, Vec inverse_h) const {
        const LaneSystem& system = *flight->sparse;
        const auto diagonal = [&](int i) { return is_algebraic(i) ? Vec{} : inverse_h * (1 / rodas_gamma); };
        const auto tolerance = [&](int i) {
            const Coordinate& own = flight->coordinates[i];
            return parts(own.absolute_tolerance)[v] + own.relative_tolerance * abs(parts(own.u)[v]);
        };
        Factors(system, v).factor(jacobian.outputs, v, diagonal, tolerance, true);
        Vec rate{};
        for (int k = 0; k < system.entry_count && flight->switch_after < __builtin_inf(); ++k) {
            const MatrixEntry entry = system.entries[k];
            const int mirrored = coordinate(entry.column) * size() + coordinate(entry.row);
            rate += abs(parts(*jacobian.outputs[entry.output])[v] * parts(*jacobian.outputs[mirrored])[v]);
        }
        return rate * parts(flight->taken)[v] * parts(flight->taken)[v];
    }
    [[gnu::noinline]] void solve(Vec* solution, int v) const {
        Factors(*flight->sparse, v).solve(solution, 1, 1);
    }

    LaneFlight* flight;
};

// Solves for one stage, then evaluates the rates where the next needs them.
template <int Stage, class Stages>
[[gnu::always_inline]] inline void rodas_stage(const Stages& stages, const LaneCode& rates,
                                               LaneFlight& flight, const Lanes& inverse_h) {
    const int n = stages.size();
    for (int v = 0; v < vectors; ++v) {
        if (stages.skips(v)) continue;
        Vec right[Stages::capacity];
        for (int row = 0; row < n; ++row) {
            const int i = stages.coordinate(row);
            const Coordinate& own = flight.coordinates[i];
            right[row] = parts(Stage == 0 ? own.slope : *rates.outputs[i])[v];
            if constexpr (Stage > 0) {
                if (!stages.is_algebraic(i))
                    right[row] += parts(inverse_h)[v] * stage_sum<Stage>(rodas_c[Stage], own, v);
            }
        }
        stages.solve(right, v);
        for (int row = 0; row < n; ++row) {
            Coordinate& own = flight.coordinates[stages.coordinate(row)];
            parts(own.stages[Stage])[v] = right[row];
            parts(own.proposed)[v] = parts(own.u)[v] + stage_sum<Stage + 1>(rodas_a[Stage], own, v);
        }
    }
    run_at_proposed(rates, flight);
}

inline std::uint32_t rodas_step(const LaneCode& rates, const LaneCode& jacobian, LaneFlight& flight) {
    clamp_steps(flight);
    for (int i = 0; i < flight.size; ++i) {
        for (int v = 0; v < vectors; ++v) parts(jacobian.registers[i])[v] = parts(flight.coordinates[i].u)[v];
    }
    run(jacobian);

    Verdicts verdicts{};
    const auto take_stages = [&](const auto& stages) {
        Lanes inverse_h{};
        for (int v = 0; v < vectors; ++v) {
            if (stages.skips(v)) continue;
            parts(inverse_h)[v] = reciprocal(parts(flight.taken)[v]);
            const Vec stiffness = stages.prepare(jacobian, v, parts(inverse_h)[v]);
            verdicts.unsuited[v] = stiffness >= mild_step * mild_step ? splat(-1) : splat(1);
        }
        rodas_stage<0>(stages, rates, flight, inverse_h);
        rodas_stage<1>(stages, rates, flight, inverse_h);
        rodas_stage<2>(stages, rates, flight, inverse_h);
        rodas_stage<3>(stages, rates, flight, inverse_h);
        rodas_stage<4>(stages, rates, flight, inverse_h);
        rodas_stage<5>(stages, rates, flight, inverse_h);
    };
    if (flight.sparse != nullptr) {
        take_stages(SparseStages{&flight});
    } else {
        with_order(flight.size,
                   [&]<int Fixed>(Order<Fixed> order) { take_stages(DenseStages<Fixed>{order, &flight}); });
    }

    for (int i = 0; i < flight.size; ++i) {
        const Coordinate& own = flight.coordinates[i];
        for (int v = 0; v < vectors; ++v) {
            const Vec error =
                parts(own.stages[5])[v] * error_weight(own, v) + 0 * parts(*rates.outputs[i])[v];
            verdicts.error[v] = parts(own.proposed)[v] < own.lowest ? splat(rejected_error)
                                                                    : verdicts.error[v] + error * error;
        }
    }
    return conclude_step(rates, flight, verdicts, rodas_gain, 0);
}

inline double rodas_bend(const Coordinate& own, int lane, double /*h*/, double /*change*/, double theta) {
    double bend = 0;
    for (int s = 0; s < 5; ++s)
        bend += (rodas_quadratic[s] + (theta * rodas_cubic[s])) * own.stages[s].at[lane];
    return bend;
}

constexpr Integrator rodas{"stiff", true, rodas_step, rodas_bend};

}  // namespace chemosweep::CHEMOSWEEP_ISA
