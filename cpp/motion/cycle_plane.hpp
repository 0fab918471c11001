#pragma once

#include <vector>

#include "continuation/cycle_curve.hpp"
#include "continuation/plane.hpp"
#include "ode/flow.hpp"

namespace chemosweep {

// The curves of bifurcations of cycles in a window whose curves of steady states are known. What could not be
// followed, and any remarks, are added there. `start` is as for ParameterSpace.
//
// Curves start from the bifurcations on lines across each Hopf curve, near its ends and its points of
// codimension two too, and wherever a stable cycle ends on a lattice with no curve to account for it.
std::vector<CycleCurve> cycle_curves(const Flows& flows, PlaneSweep& steady, const Point& start,
                                     Monitor& monitor);

}  // namespace chemosweep
