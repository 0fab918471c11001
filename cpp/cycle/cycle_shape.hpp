#pragma once

#include "cycle/collocation.hpp"

namespace chemosweep {

// A cycle in states of the whole model.
struct CycleShape {
    Point minimum, maximum;
    std::vector<double> times;
    std::vector<Point> points;  // the last repeats the first
    Vector weights;             // of each point in the mean over a period
};

CycleShape shape_of(Collocation& solver, const PeriodicOrbit& orbit);
// Only the extremes.
std::array<Point, 2> extremes_of(Collocation& solver, const PeriodicOrbit& orbit);
// The states where the rarest species is least rare, from which a trajectory can follow the cycle.
Point point_on(Collocation& solver, const PeriodicOrbit& orbit);

// What tells one cycle from another on the same face, whatever its mesh and its phase: the period, the mean
// and the spread of each coordinate, and how it moves with the next.
class Fingerprint {
public:
    Fingerprint() = default;
    Fingerprint(const OrbitField& field, const PeriodicOrbit& orbit);

    // The largest relative difference.
    double distance(const Fingerprint& other) const;
    // Whether it lies about where a smooth branch runs from a to b.
    bool lies_between(const Fingerprint& a, const Fingerprint& b) const;

private:
    Vector values_, scales_;
};

}  // namespace chemosweep
