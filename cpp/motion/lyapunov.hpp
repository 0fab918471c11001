#pragma once

#include <vector>

#include "base/monitor.hpp"
#include "motion/attractor.hpp"
#include "ode/flow.hpp"

namespace chemosweep {

// The largest Lyapunov exponent of irregular motion, from pairs of close trajectories (Benettin, Galgani and
// Strelcyn 1976). It is written to a new extent of the attractor. Returns the states at which the pairs have
// ended, thousands of turns later in all.
std::vector<Point> measure_lyapunov_exponent(const Flows& flows, const std::vector<double>& parameters,
                                             Attractor& attractor, const Monitor& monitor);

}  // namespace chemosweep
