#pragma once

#include "continuation/cycle_curve.hpp"

namespace chemosweep {

// The bifurcations of a periodic model.
struct OrbitSweep {
    std::vector<CycleBranch> branches;
    std::vector<SpecialPoint> points, unfollowed;
    std::vector<CycleCurve> curves;
    std::vector<Remark> remarks;
};

// `start` is as for ParameterSpace.
OrbitSweep orbit_branches(const Flows& flows, const Vector& parameters, const ParameterRange& range,
                          const Point& start, Monitor& monitor);
// Curves start from the bifurcations on lines across the window, two of them through the model's own values.
OrbitSweep orbit_curves(const Flows& flows, const Vector& parameters,
                        const std::array<ParameterRange, 2>& window, const Point& start, int threads,
                        Monitor& monitor);

}  // namespace chemosweep
