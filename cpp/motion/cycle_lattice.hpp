#pragma once

#include <span>
#include <vector>

#include "continuation/parameter_range.hpp"
#include "motion/motion_search.hpp"

namespace chemosweep {

// The stable cycles on a lattice over up to two ranges, from which branches and curves start.
struct CycleLattice {
    struct Cycle {
        int face;
        PeriodicOrbit orbit;  // whose free values are those of the ranges
    };
    // A cycle that does not reach the next value along an axis, and does not shrink to a point before it.
    struct End {
        int cycle, axis;
        double beyond;
    };

    // `start` is as for ParameterSpace.
    CycleLattice(const Flows& flows, const std::vector<double>& parameters,
                 std::span<const ParameterRange> ranges, const std::vector<Vector>& values,
                 const Point& start, Monitor& monitor);

    std::vector<Cycle> cycles;
    std::vector<End> ends;
};

}  // namespace chemosweep
