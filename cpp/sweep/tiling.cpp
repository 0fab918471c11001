#include "sweep/tiling.hpp"

#include <cmath>

namespace chemosweep {
namespace {

// Evenly spaced indices that include both ends and are never further apart than `widest`.
std::vector<int> lattice(int size, double wanted, int widest) {
    const int least = ((size - 2 + widest) / widest) + 1;
    const int count = std::min(size, std::max(least, static_cast<int>(std::min(wanted, 1e9))));
    std::vector<int> indices(count);
    for (int k = 1; k < count; ++k)
        indices[k] = static_cast<int>(static_cast<std::int64_t>(k) * (size - 1) / (count - 1));
    return indices;
}

std::span<const int> within(const std::vector<int>& sorted, int first, int count) {
    return {std::ranges::lower_bound(sorted, first), std::ranges::lower_bound(sorted, first + count)};
}

}  // namespace

Tiling::Tiling(std::vector<Axis> axes, std::vector<double> parameters) : parameters_(std::move(parameters)) {
    lay_out(axes);
    // The lanes run along the last axis that fills a tile, and the shortest axis gives the planes.
    std::ranges::stable_sort(axes, {}, [](const Axis& axis) { return std::min(axis.size(), Tile::side); });
    axes.insert(axes.begin(), 3 - axes.size(), Axis{});
    planes_ = axes[0];
    rows_ = axes[1];
    columns_ = axes[2];
    down_ = std::max(1, (rows_.size() - 2 + pitch) / pitch);
    across_ = std::max(1, (columns_.size() - 2 + pitch) / pitch);
}

void Tiling::set_skeleton(std::int64_t cells) {
    // However many planes there are, each keeps a lattice of its own.
    const double per_plane =
        std::max(static_cast<double>(cells) / planes_.size(), std::min(static_cast<double>(cells), 81.0));
    skeleton_rows_ = lattice(rows_.size(), std::sqrt(per_plane), pitch);
    skeleton_columns_ =
        lattice(columns_.size(), per_plane / static_cast<double>(skeleton_rows_.size()), pitch);
}

Tiling::Place Tiling::place(std::int64_t index) const {
    return {static_cast<int>(index / per_plane()), static_cast<int>(index % per_plane() / across_) * pitch,
            static_cast<int>(index % across_) * pitch};
}

Tile Tiling::tile(std::int64_t index) const {
    const Place at = place(index);
    Tile tile{
        parameters_,
        rows_.variable,
        columns_.variable,
        std::span(rows_.values).subspan(at.row, std::min(Tile::side, rows_.size() - at.row)),
        std::span(columns_.values).subspan(at.column, std::min(Tile::side, columns_.size() - at.column)),
        {}};
    if (planes_.variable >= 0) tile.parameters[planes_.variable] = planes_.values[at.plane];
    for (const int row : within(skeleton_rows_, at.row, tile.rows())) {
        for (const int column : within(skeleton_columns_, at.column, tile.columns())) {
            tile.skeleton.push_back(Tile::cell(row - at.row, column - at.column));
        }
    }
    return tile;
}

std::int64_t Tiling::offset(Place place, int cell) const {
    return (place.plane * planes_.stride) + ((place.row + Tile::row_of(cell)) * rows_.stride) +
           ((place.column + Tile::column_of(cell)) * columns_.stride);
}

}  // namespace chemosweep
