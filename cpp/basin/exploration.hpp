#pragma once

#include "basin/follower.hpp"
#include "sweep/grid.hpp"

namespace chemosweep {

// Surveys a site, and looks for what attracts within each face by starting beside every steady state and far
// from them all.
Site explore(const Flows& flows, const IntegrationSettings& settings, const std::vector<double>& parameters,
             Monitor& monitor);

}  // namespace chemosweep
