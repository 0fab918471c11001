#pragma once

#include "sweep/grid.hpp"

namespace chemosweep {

// For each axis, the first index and the one past the last.
using Block = std::vector<std::pair<int, int>>;

// The axes in the order of planes, rows and columns. The lanes run along the last axis that fills a tile,
// and the shortest axis gives the planes.
std::vector<int> axis_roles(const std::vector<int>& shape);

// Cuts a grid of one to three axes into tiles. Neighbouring tiles share a line of cells, so every
// pair of neighbouring cells lies within one tile. A third axis is a stack of planes.
class Tiling {
public:
    static constexpr int pitch = Tile::side - 1;

    // A rectangle of cells in one plane.
    struct Place {
        int plane, row, column;
        int rows, columns;
    };

    // The skeleton is a lattice of about `skeleton_cells` over the whole grid, with at least one in
    // every tile. Given a `block`, only that is tiled, and it keeps the lattice of the whole.
    Tiling(std::vector<Axis> axes, std::vector<double> parameters, std::int64_t skeleton_cells,
           const Block& block = {});

    std::int64_t count() const { return planes_.size() * per_plane(); }
    std::int64_t per_plane() const { return static_cast<std::int64_t>(down_) * across_; }
    std::int64_t whole_plane() const { return whole_plane_; }  // its cells, whatever the block
    int across() const { return across_; }
    const Axis& planes() const { return planes_; }
    const Axis& rows() const { return rows_; }
    const Axis& columns() const { return columns_; }

    Place place(std::int64_t index) const;
    Tile tile(Place place) const;
    // Where a cell of a tile lies in the result, and back: the tile that owns it, and its cell there.
    std::int64_t offset(Place place, int cell) const;
    std::pair<std::int64_t, int> locate(std::int64_t offset) const;
    // Of the shared lines, a tile owns its first but not its last.
    int owned_rows(Place place) const { return place.rows - (place.row + place.rows < rows_.size() ? 1 : 0); }
    int owned_columns(Place place) const {
        return place.columns - (place.column + place.columns < columns_.size() ? 1 : 0);
    }

private:
    std::vector<double> parameters_;
    Axis planes_, rows_, columns_;
    int down_, across_;
    std::int64_t whole_plane_;
    std::vector<int> skeleton_rows_, skeleton_columns_;
};

}  // namespace chemosweep
