// Basins of workload A with the model compiled in: Dormand-Prince 5(4), one trajectory per SIMD
// lane. It shows what interpreting a model costs. It has no guard against stiffness or failure.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#define EACH_LANE _Pragma("GCC ivdep") for (int lane = 0; lane < lanes; ++lane)

namespace {

constexpr int lanes = 32, states = 3, stages = 7;
constexpr double first_step = 0.05;

struct alignas(64) Pack {
    double values[lanes];
    double& operator[](int lane) { return values[lane]; }
    double operator[](int lane) const { return values[lane]; }
};
using State = Pack[states];

constexpr double tableau[stages][stages - 1] = {
    {},
    {1. / 5},
    {3. / 40, 9. / 40},
    {44. / 45, -56. / 15, 32. / 9},
    {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
    {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
    {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}};
constexpr double error_weights[stages] = {
    71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40};

inline void rates(const State& state, State& slope, int lane) {
    constexpr double m1 = 2.75, K1 = 2, L1 = 1.2, m2 = 2.95, K2 = 1.8, L2 = 1.5, Sin = 2.9, D = 0.3;
    const double S = state[0][lane], x1 = state[1][lane], x2 = state[2][lane];
    const double f1 = m1 * L1 * S / ((K1 + S) * (L1 + x2));
    const double f2 = m2 * S * x1 / ((K2 + S) * (L2 + x1));
    slope[0][lane] = D * (Sin - S) - f1 * x1 - f2 * x2;
    slope[1][lane] = (f1 - D) * x1;
    slope[2][lane] = (f2 - D) * x2;
}

// About 0.9 * squared_error^-0.1. The bits of a double are nearly its logarithm, and unlike
// std::pow this vectorises.
inline double step_factor(double squared_error) {
    constexpr double bits_of_one = static_cast<double>(0x3FEF000000000000);
    std::int64_t bits;
    std::memcpy(&bits, &squared_error, sizeof bits);
    bits = static_cast<std::int64_t>(1.1 * bits_of_one - 0.1 * static_cast<double>(bits));
    double factor;
    std::memcpy(&factor, &bits, sizeof factor);
    factor *= 0.9;
    factor = factor < 0.2 ? 0.2 : factor;
    return factor > 5 ? 5 : factor;
}

struct Trajectories {
    State state, trial, slopes[stages];
    Pack step, squared_error;

    void begin(int lane, const double* start) {
        for (int i = 0; i < states; ++i) state[i][lane] = start[i];
        step[lane] = first_step;
        rates(state, slopes[0], lane);
    }

    void try_step() {
#pragma GCC unroll 6
        for (int stage = 1; stage < stages; ++stage) {
            for (int i = 0; i < states; ++i) EACH_LANE {
                double sum = 0;
#pragma GCC unroll 6
                for (int j = 0; j < stage; ++j) sum += tableau[stage][j] * slopes[j][i][lane];
                trial[i][lane] = state[i][lane] + step[lane] * sum;
            }
            EACH_LANE rates(trial, slopes[stage], lane);
        }
    }

    void accept_or_reject(double rtol, double atol) {
        EACH_LANE squared_error[lane] = 1e-12;
        for (int i = 0; i < states; ++i) EACH_LANE {
            double error = 0;
            for (int j = 0; j < stages; ++j) error += error_weights[j] * slopes[j][i][lane];
            const double size = std::max(std::fabs(state[i][lane]), std::fabs(trial[i][lane]));
            error *= step[lane] / (atol + rtol * size);
            squared_error[lane] += error * error * (1. / states);
        }
        for (int i = 0; i < states; ++i) EACH_LANE {
            // Loading both choices first lets the compiler blend instead of branch.
            const double before = state[i][lane], after = trial[i][lane];
            const double first = slopes[0][i][lane], last = slopes[stages - 1][i][lane];
            const bool accepted = squared_error[lane] <= 1;
            state[i][lane] = accepted ? after : before;
            slopes[0][i][lane] = accepted ? last : first;
        }
        EACH_LANE step[lane] *= step_factor(squared_error[lane]);
    }

    bool is_near(int lane, const double* point, double radius) const {
        double squares = 0;
        for (int i = 0; i < states; ++i)
            squares += (state[i][lane] - point[i]) * (state[i][lane] - point[i]);
        return squares < radius * radius;
    }
};

}  // namespace

// Labels each start with the one of two attractors that it reaches. Returns the steps tried.
extern "C" std::int64_t classify(const double* starts, std::int64_t count, const double* attractors,
                                 double radius, double rtol, double atol, std::int64_t* labels) {
    Trajectories batch;
    Pack arrived;
    std::int64_t owner[lanes], next = 0, steps = 0, running = 0;
    // A lane with nothing left to do repeats the first start, so that its numbers stay finite.
    const auto refill = [&](int lane) {
        owner[lane] = next < count ? next++ : -1;
        running += owner[lane] >= 0;
        batch.begin(lane, starts + states * std::max<std::int64_t>(owner[lane], 0));
    };
    for (int lane = 0; lane < lanes; ++lane) refill(lane);
    while (running) {
        steps += running;
        batch.try_step();
        batch.accept_or_reject(rtol, atol);
        EACH_LANE arrived[lane] = (batch.is_near(lane, attractors, radius) ? 1. : 0.) +
                                  (batch.is_near(lane, attractors + states, radius) ? 2. : 0.);
        for (int lane = 0; lane < lanes; ++lane) {
            if (arrived[lane] == 0) continue;
            if (owner[lane] >= 0) {
                labels[owner[lane]] = static_cast<std::int64_t>(arrived[lane]) - 1;
                --running;
            }
            refill(lane);
        }
    }
    return steps;
}
