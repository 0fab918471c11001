#pragma once

// What is read off a converged periodic orbit.

#include <optional>

#include "cycle/collocation.hpp"

namespace chemosweep {

// A multiplier this close to the unit circle cannot be placed inside or outside it.
constexpr double multiplier_margin = 1e-7;

struct Multipliers {
    std::vector<Complex> within;    // of the motion within the face, without the trivial one
    std::vector<Complex> invading;  // of the absent states
    StateSet invaders = 0;

    double largest_within() const;
    std::optional<bool> stable() const;
};

Multipliers floquet_multipliers(Collocation& solver, const PeriodicOrbit& orbit);

// In states of the whole model.
struct CycleShape {
    Point minimum, maximum;
    std::vector<double> times;
    std::vector<Point> points;  // the last repeats the first
};

CycleShape shape_of(Collocation& solver, const PeriodicOrbit& orbit);

}  // namespace chemosweep
