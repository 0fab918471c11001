#pragma once

// The term -mu (u - centre) closes any turn of a spiral, and makes any focus a Hopf point. The cycles of the
// damped equations form a branch over mu, and are the model's own wherever mu is 0. Elsewhere its sign says
// whether the model's trajectories widen or narrow, which they may take millions of turns to show.

#include "continuation/cycle_problem.hpp"

namespace chemosweep {

// One per thread.
class DampedCycles {
public:
    DampedCycles(const System& system, const Monitor& monitor)
        : system_(&system), solvers_(system, {OrbitField::damping}, monitor) {}

    // Guesses at the cycles that grow out of a steady state's foci.
    std::vector<PeriodicOrbit> about(int face, const std::vector<double>& parameters, const Point& states);

    // Where a slow spiral leads.
    struct Drift {
        enum End : std::uint8_t {
            unknown,
            cycle,  // the last loop is a guess at it
            focus,  // the last loop is all but a point
            fast    // from the last loop on, a trajectory shows it soon enough
        };

        End end = unknown;
        std::vector<PeriodicOrbit> loops;  // that it passes, each attracting from all other directions
    };
    // From one of its turns, which nearly closes. With `backwards` it leads to where the spiral has come
    // from.
    Drift drift(int face, const std::vector<double>& parameters, PeriodicOrbit turn, bool backwards = false);

private:
    Collocation& solver(int face, std::vector<double> parameters, const Point& centre);

    const System* system_;
    Collocations solvers_;
    std::map<int, HopfAnalyser> analysers_;
};

}  // namespace chemosweep
