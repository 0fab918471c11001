#pragma once

#include "periodic/haven_search.hpp"
#include "settle/cell_grid.hpp"

namespace chemosweep {

// Orbits from which branches may start, for each cell of a coarse grid: the attractors, the orbits that they
// encircle and, in a small model, those that attract within a face.
std::vector<std::vector<Orbit>> seed_orbits(HavenSearch& search, const ParameterSpace& space,
                                            const CellGrid& grid, int threads, Monitor& monitor);

}  // namespace chemosweep
