#pragma once

#include "base/monitor.hpp"
#include "continuation/parameter_range.hpp"
#include "sweep/census.hpp"

namespace chemosweep {

using PlanePoint = std::array<double, 2>;

// Every region that borders on one of these curves, each with a point inside it. The vertices of
// the curves must lie on the true boundaries.
std::map<Signature, PlanePoint> regions_beside(const System& system, std::vector<double> parameters,
                                               const std::array<ParameterRange, 2>& ranges,
                                               const std::vector<std::vector<PlanePoint>>& curves,
                                               const Monitor& monitor);

}  // namespace chemosweep
