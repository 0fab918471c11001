#pragma once

#include "sweep/grid.hpp"

namespace chemosweep {

// Cuts a grid of one to three axes into tiles. Neighbouring tiles share a line of cells, so every
// pair of neighbouring cells lies within one tile. A third axis is a stack of planes.
class Tiling {
public:
    struct Place {
        int plane, row, column;  // of the tile's first cell
    };

    Tiling(std::vector<Axis> axes, std::vector<double> parameters);

    // Lays a lattice of about this many cells over the whole grid; every tile gets at least one.
    void set_skeleton(std::int64_t cells);

    std::int64_t count() const { return planes_.size() * per_plane(); }
    std::int64_t per_plane() const { return static_cast<std::int64_t>(down_) * across_; }
    int across() const { return across_; }
    Place place(std::int64_t index) const;
    Tile tile(std::int64_t index) const;
    // Where a cell of a tile lies in the result.
    std::int64_t offset(Place place, int cell) const;
    std::int64_t column_stride() const { return columns_.stride; }
    // Of the shared lines, a tile owns its first but not its last.
    int owned_rows(Place place) const { return owned(rows_, place.row); }
    int owned_columns(Place place) const { return owned(columns_, place.column); }

private:
    static constexpr int pitch = Tile::side - 1;

    static int owned(const Axis& axis, int first) {
        return axis.size() - first <= Tile::side ? axis.size() - first : pitch;
    }

    std::vector<double> parameters_;
    Axis planes_, rows_, columns_;
    int down_, across_;
    std::vector<int> skeleton_rows_, skeleton_columns_;
};

}  // namespace chemosweep
