#pragma once

// The attractors of a periodic model, at a point and over a grid.

#include "outcome/attractors.hpp"
#include "outcome/diagram.hpp"

namespace chemosweep {

FoundAttractors find_periodic_attractors(const ParameterSpace& space, const Formulas& conditions,
                                         Monitor& monitor);

// The period of a seed is its multiple, and -1 for irregular motion.
Survey survey_periodic(const OutcomeSweep& sweep, int threads, Monitor& monitor);

TileOutcomes solve_periodic_tile(const OutcomeSweep& sweep, const Survey& survey,
                                 const OutcomeSweep::Request& request, bool refine, const Measure& measure,
                                 Monitor& monitor);

}  // namespace chemosweep
