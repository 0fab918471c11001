#pragma once

#include <functional>
#include <span>

#include "base/monitor.hpp"
#include "sweep/grid.hpp"

namespace chemosweep {

// Labels a grid by solving few of its cells. Boxes whose corners differ are halved down to single
// cells. So is any other box on whose surface a solved cell differs, which follows a boundary wherever
// it leads. The boxes that remain are filled. `solve` writes the labels of the cells it is given.
void refine_boundaries(const std::vector<Axis>& axes, std::span<std::int16_t> labels, int threads,
                       Monitor& monitor, const std::function<void(const std::vector<std::int64_t>&)>& solve);

}  // namespace chemosweep
