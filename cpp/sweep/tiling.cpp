#include "sweep/tiling.hpp"

#include <cmath>
#include <numeric>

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

// The lattice within a part of its axis. A last tile that would have no index gets its end.
std::vector<int> cropped(const std::vector<int>& indices, std::pair<int, int> part) {
    std::vector<int> kept;
    for (const int index : within(indices, part.first, part.second - part.first))
        kept.push_back(index - part.first);
    const int last = part.second - part.first - 1;
    if (kept.empty() || kept.back() < (last - 1) / Tiling::pitch * Tiling::pitch) kept.push_back(last);
    return kept;
}

}  // namespace

std::vector<int> axis_roles(const std::vector<int>& shape) {
    std::vector<int> roles(shape.size());
    std::iota(roles.begin(), roles.end(), 0);
    std::ranges::stable_sort(roles, {}, [&](int k) { return std::min(shape[k], Tile::side); });
    return roles;
}

Tiling::Tiling(std::vector<Axis> axes, std::vector<double> parameters, std::int64_t skeleton_cells,
               const Block& block)
    : parameters_(std::move(parameters)) {
    Block parts = block;
    for (std::size_t k = parts.size(); k < axes.size(); ++k) parts.emplace_back(0, axes[k].size());
    parts.insert(parts.begin(), 3 - axes.size(), {0, 1});
    axes.insert(axes.begin(), 3 - axes.size(), Axis{});
    const std::vector<int> role = axis_roles({axes[0].size(), axes[1].size(), axes[2].size()});

    whole_plane_ = static_cast<std::int64_t>(axes[role[1]].size()) * axes[role[2]].size();
    // However many planes there are, each keeps a lattice of its own.
    const auto cells = static_cast<double>(skeleton_cells);
    const double per_plane = std::max(cells / axes[role[0]].size(), std::min(cells, 81.0));
    const std::vector<int> all_rows = lattice(axes[role[1]].size(), std::sqrt(per_plane), pitch);
    skeleton_rows_ = cropped(all_rows, parts[role[1]]);
    skeleton_columns_ =
        cropped(lattice(axes[role[2]].size(), per_plane / static_cast<double>(all_rows.size()), pitch),
                parts[role[2]]);

    for (int k = 0; k < 3; ++k)
        axes[k].values = {axes[k].values.begin() + parts[k].first, axes[k].values.begin() + parts[k].second};
    lay_out(axes);
    planes_ = axes[role[0]];
    rows_ = axes[role[1]];
    columns_ = axes[role[2]];
    down_ = std::max(1, (rows_.size() - 2 + pitch) / pitch);
    across_ = std::max(1, (columns_.size() - 2 + pitch) / pitch);
}

Tiling::Place Tiling::place(std::int64_t index) const {
    const int row = static_cast<int>(index % per_plane() / across_) * pitch;
    const int column = static_cast<int>(index % across_) * pitch;
    return {static_cast<int>(index / per_plane()), row, column, std::min(Tile::side, rows_.size() - row),
            std::min(Tile::side, columns_.size() - column)};
}

Tile Tiling::tile(Place place) const {
    Tile tile{parameters_,
              rows_.variable,
              columns_.variable,
              std::span(rows_.values).subspan(place.row, place.rows),
              std::span(columns_.values).subspan(place.column, place.columns),
              {}};
    if (planes_.variable >= 0) tile.parameters[planes_.variable] = planes_.values[place.plane];
    for (const int row : within(skeleton_rows_, place.row, place.rows)) {
        for (const int column : within(skeleton_columns_, place.column, place.columns)) {
            tile.skeleton.push_back(Tile::cell(row - place.row, column - place.column));
        }
    }
    return tile;
}

std::int64_t Tiling::offset(Place place, int cell) const {
    return (place.plane * planes_.stride) + ((place.row + Tile::row_of(cell)) * rows_.stride) +
           ((place.column + Tile::column_of(cell)) * columns_.stride);
}

std::pair<std::int64_t, int> Tiling::locate(std::int64_t offset) const {
    const auto position = [&](const Axis& axis) {
        return static_cast<int>(offset / axis.stride % axis.size());
    };
    const int down = std::min(position(rows_) / pitch, down_ - 1);
    const int across = std::min(position(columns_) / pitch, across_ - 1);
    return {(position(planes_) * per_plane()) + (static_cast<std::int64_t>(down) * across_) + across,
            Tile::cell(position(rows_) - (down * pitch), position(columns_) - (across * pitch))};
}

}  // namespace chemosweep
