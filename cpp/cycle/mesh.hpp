#pragma once

// Where the points of an orbit's mesh belong.

#include "cycle/periodic_orbit.hpp"

namespace chemosweep {

constexpr int least_intervals = 16, most_intervals = 4000;

// Of the Jacobian within one interval, times its duration: the largest real part of an eigenvalue, or 0, and
// the largest modulus.
struct LocalRates {
    double growth, radius;
};

struct MeshRule {
    double tolerance;     // of interpolation, in the orbit's units
    double fineness = 1;  // multiplies the number of intervals
};

// The size of a plain coordinate where it has this value. One that cannot be negative counts by ratios, down
// to a floor.
inline double local_unit(double value, bool nonnegative, double unit) {
    constexpr double floor_share = 1e-3;
    return nonnegative ? std::fabs(value) + (floor_share * unit) : unit;
}

// How many intervals each of the present ones should become.
Vector mesh_needs(const PeriodicOrbit& orbit, const Point& unit, const StateSet& nonnegative,
                  std::span<const LocalRates> rates, MeshRule rule);
// Whether the present mesh is too far from that.
bool needs_new_mesh(const Vector& needs);
Vector adapted_mesh(const PeriodicOrbit& orbit, const Vector& needs);
Vector uniform_mesh(int intervals);

}  // namespace chemosweep
