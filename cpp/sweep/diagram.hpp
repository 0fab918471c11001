#pragma once

#include <functional>

#include "base/monitor.hpp"
#include "sweep/region_map.hpp"

namespace chemosweep {

// Sees the roots of each face of each tile, once they are settled. One per thread.
using FaceObserver =
    std::function<void(const Tiling&, Tiling::Place, const Tile&, int face, const RootTable&)>;

struct DiagramOptions {
    int threads = 1;
    std::int64_t skeleton_cells = 1089;    // 33 x 33; fewer for a model whose searches are long
    bool refine = false;                   // solve only along the boundaries of a coarse diagram
    std::span<bool> proved{};              // receives which cells are proved; if empty, no proof is made
    Block block{};                         // the part of the grid to solve, if not all
    std::vector<std::int64_t> searches{};  // cells of the result that get a global search in any case
    std::function<FaceObserver()> make_observer{};
};

// Within the window, and at no round share of it, where two species might tie.
std::vector<double> generic_point(std::vector<double> parameters, const std::vector<Axis>& axes);

// The faces that a diagram solves, given such a point. Throws OutOfReach if they are too many or too large.
std::vector<int> swept_faces(const System& system, std::span<const double> parameters, bool proving,
                             const Monitor& monitor);

// Writes each cell's region, or its negative status, into the row-major array `region`. The result
// is the same for any number of threads.
DiagramSummary operating_diagram(const System& system, const std::vector<double>& parameters,
                                 const std::vector<Axis>& axes, std::span<std::int16_t> region,
                                 const DiagramOptions& options, Monitor& monitor);

}  // namespace chemosweep
