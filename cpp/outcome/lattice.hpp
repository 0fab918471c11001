#pragma once

#include <span>
#include <vector>

#include "outcome/agreement.hpp"
#include "outcome/motion_notes.hpp"
#include "outcome/ranking.hpp"
#include "outcome/unrest.hpp"

namespace chemosweep {

// What one thread needs.
struct TileTools {
    TileTools(const ParameterSpace& space, const Monitor& monitor)
        : roots(space, monitor), motion(space, monitor) {}

    RootTools roots;
    MotionTools motion;
};

using Indices = std::vector<std::vector<int>>;  // for each axis, into that of the whole diagram

// The outcomes on a lattice of the diagram's cells: all those of a tile, or the corners of its patches.
class Lattice {
public:
    Lattice(const OutcomeSweep& sweep, const Survey& survey, Indices indices, bool open,
            const Measure& measure, TileTools& tools, Monitor& monitor);

    int nearest_cell(const CellGrid::Index& whole) const;
    // Each is taken to the nearest cell, if that is open.
    void plant(std::span<const Seed* const> seeds);
    // Gives each open cell its code.
    void complete(Agreement* agreement, bool with_unrest, std::vector<Outcome>& outcomes);
    // One for each attractor of each cell.
    std::vector<Seed> seeds() const;
    // One for each connected patch of a branch on each side of the lattice.
    void add_exports(std::vector<Seed>& exports) const;
    void add_values(TileOutcomes& result) const;

    StableGrid grid;
    std::vector<std::int32_t> codes;

private:
    CellGrid::Index whole_index(int cell) const;
    Seed steady_seed(int node) const;
    Seed moving_seed(int node) const;
    void export_steady(int side, std::vector<Seed>& exports) const;
    void export_moving(int side, std::vector<Seed>& exports) const;
    UnrestMap::Frame frame() const;

    const OutcomeSweep* sweep_;
    Indices indices_;
    Measure measure_;
    RootTools* tools_;
    const Monitor* monitor_;
    FormulaReader conditions_;
    StableSearch search_;
    MotionNotes notes_;
    MotionGrid motion_;
    MotionSearch motion_search_;
    UnrestMap unrest_;
    std::vector<Status> status_;
    std::vector<RankHint> hints_;
    std::vector<MotionSeed> planted_;
    std::vector<Identity> identities_;  // by steady node
};

}  // namespace chemosweep
