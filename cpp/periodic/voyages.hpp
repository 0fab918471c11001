#pragma once

#include "periodic/haven.hpp"

namespace chemosweep {

// A trajectory on its way to an attractor.
struct Voyage {
    Trip trip;       // its start, and then its end
    Havens* havens;  // of its setting. What it finds is added.
    int fate = 0;    // on return: one of those, or a negative status
    int periods = 0;
};

struct VoyageRules {
    int most_periods;
    int irregular_periods;  // irregular motion must last so long
    // A search only wants attractors. It may leap along a slow drift, and ends near any that it has found.
    bool searching = true;
    double tolerance = rough_map.tolerance;
};

// Iterates the map in lanes. Whenever the age of a voyage has doubled, Newton's method tries the orbits that
// it may be approaching. The result depends on the voyages and their order, and on nothing else.
void make_voyages(PeriodMap& map, std::span<Voyage> voyages, const VoyageRules& rules);

// The trip that starts from these states of the model.
Trip trip_from(PeriodMap& map, const Setting& setting, const Point& states);
// From the last point of an attractor, with a trace of each absent species.
Trip trip_beside(PeriodMap& map, const Setting& setting, const Orbit& orbit);

}  // namespace chemosweep
