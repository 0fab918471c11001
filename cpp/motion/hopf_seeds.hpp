#pragma once

#include <vector>

#include "motion/motion_search.hpp"

namespace chemosweep {

// Stable cycles at cells of a grid, found by following them from Hopf points. Their band may be narrower than
// a cell, so that neither a steady state nor a cycle of a neighbouring cell leads to it. Of a wide band only
// a few cells are given. With a `glance`, the same goes for a narrow one.
std::vector<MotionSeed> cycles_from_hopf_points(const ParameterSpace& space, const std::vector<Axis>& axes,
                                                bool glance, Monitor& monitor);

}  // namespace chemosweep
