#pragma once

#include "periodic/invasion.hpp"

namespace chemosweep {

// The search for one orbit by Newton's method, and what is then known of it.
struct Attempt {
    // `neutral` is too close to a bifurcation to tell. An orbit that is `stable` is so within its face.
    enum Verdict : std::uint8_t { pending, lost, unstable, neutral, stable };

    Orbit orbit;  // a guess, and then the solution with its least multiple
    const Setting* setting;
    int precision = 0;  // the least: 0 is rough, 1 fine and 2 exact. It rises where a verdict needs that.

    Verdict verdict = pending;
    std::vector<Complex> multipliers{};  // their logarithms, within the face
    double shear = 1;                    // how far a disturbance may grow before it decays
    // Of a stable one.
    std::vector<Invasion> invasions{};
    StateSet invaders = 0, doubtful = 0;

    bool attracts() const { return verdict == stable && invaders == 0 && doubtful == 0; }
    // Over the orbit, the logarithm of what is left of the slowest disturbance.
    double slowest_decay() const;
};

void solve_orbits(PeriodMap& map, std::span<Attempt> attempts);

// Solves ((1 + shift) I - M) y = r with the monodromy matrix and the residual of a shot that has no free
// parameter. The result ends in 1, as Shot::change wants it, and is empty if the matrix is singular.
Vector shifted_step(const Shot& shot, double shift);

}  // namespace chemosweep
