#pragma once

#include "continuation/cycle_branch.hpp"
#include "cycle/cycle_shape.hpp"

namespace chemosweep {

struct LimitCycle {
    StateSet present;
    CycleSummary summary;
    CycleShape shape;
    bool consistent;  // as for Multipliers
};

// The cycles at one set of parameters, on every face, by two searches that need no guess.
//
// Trajectories find those that attract within their face. For the rest, the term -mu (u - centre) is
// added to the equations about each focus, which then has a Hopf point at mu = Re lambda. Wherever the
// branch of cycles from there crosses mu = 0, it is a cycle of the model itself.
std::vector<LimitCycle> limit_cycles(const Flows& flows, const std::vector<double>& parameters,
                                     Monitor& monitor);

}  // namespace chemosweep
