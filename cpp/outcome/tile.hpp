#pragma once

#include "outcome/lattice.hpp"
#include "settle/stable_grid.hpp"

namespace chemosweep {

// One tile of an outcome diagram, from these seeds of the survey and from those of the request.
TileOutcomes solve_tile(const OutcomeSweep& sweep, const Survey& survey, const OutcomeSweep::Request& request,
                        std::span<const Seed* const> seeds, bool refine, const Measure& measure,
                        TileTools& tools, Monitor& monitor);

}  // namespace chemosweep
