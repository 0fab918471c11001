#pragma once

#include <map>

#include "base/monitor.hpp"
#include "sweep/census.hpp"

namespace chemosweep {

struct DiagramRegion {
    Signature signature;
    std::int64_t cells = 0;
    std::int64_t sample = 0;  // the offset of a cell well inside
};

struct DiagramSummary {
    std::vector<DiagramRegion> regions;
    std::map<int, std::int64_t> unresolved;  // cells by status
    std::int64_t corrected = 0;              // cells at which the proof overruled the sweep
};

struct DiagramOptions {
    int threads = 1;
    std::int64_t skeleton_cells = 1089;  // 33 x 33; fewer for a model whose searches are long
    std::span<bool> proved{};  // receives which cells are proved; if empty, no proof is made
};

// Writes each cell's region, or its negative status, into the row-major array `region`. The result
// is the same for any number of threads.
DiagramSummary operating_diagram(const System& system, const std::vector<double>& parameters,
                                 const std::vector<Axis>& axes, std::span<std::int16_t> region, const DiagramOptions& options, Monitor& monitor);

}  // namespace chemosweep
