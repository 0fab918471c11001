#pragma once

#include "continuation/cycle_branch.hpp"

namespace chemosweep {

// A curve of bifurcations of cycles in a plane of two parameters.
struct CycleCurve {
    struct Vertex {
        std::array<double, 2> parameters;
        double period;
        Point states;  // on the cycle, or the saddle of a homoclinic orbit
        Fingerprint fingerprint;
    };

    PointKind kind;
    int face;
    int block;  // that invades, or -1
    StateSet invaders{};
    std::vector<Vertex> vertices{};
    std::array<CycleEnding, 2> endings{};

    // Whether a cycle at such a bifurcation is one of this curve.
    bool covers(const Vertex& vertex, const std::array<ParameterRange, 2>& window) const;
};

// The states that stand for a cycle at a bifurcation.
Point state_of(Collocation& solver, const PeriodicOrbit& orbit, PointKind kind);

// Through an event of a branch over the parameter of this slot, at which the other one has this value. The
// solver's free parameters are those of the window. It has no vertices if it could not be started.
CycleCurve trace_cycle_curve(Collocation& solver, const std::array<ParameterRange, 2>& window,
                             CycleEvent seed, int slot, double other);

}  // namespace chemosweep
