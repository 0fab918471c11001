#pragma once

#include "sweep/region_map.hpp"

namespace chemosweep {

bool worth_refining(const Tiling& tiling);

// Solves a coarse diagram, whose cells are the corners of patches of the fine one. A patch whose
// corners agree is filled. The others are solved cell by cell, and so is each filled patch that a
// boundary turns out to enter from them, until every boundary has been followed to its end.
void refine_diagram(const System& system, std::span<const int> faces, const std::vector<double>& parameters,
                    const Tiling& tiling, RegionMap& map, int threads, Monitor& monitor);

}  // namespace chemosweep
