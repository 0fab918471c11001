#pragma once

#include <algorithm>

#include "settle/parameter_space.hpp"
#include "sweep/grid.hpp"

namespace chemosweep {

// The cells of a grid of up to three parameters, in row-major order. With no axis there is one cell.
class CellGrid {
public:
    using Index = std::array<int, 3>;

    explicit CellGrid(std::vector<Axis> axes)
        : axes_(std::move(axes)), cells_(static_cast<int>(lay_out(axes_))) {}

    const std::vector<Axis>& axes() const { return axes_; }
    int dimensions() const { return static_cast<int>(axes_.size()); }
    int cells() const { return cells_; }
    int position(int cell, int axis) const {
        return cell / static_cast<int>(axes_[axis].stride) % axes_[axis].size();
    }

    int cell_at(const Index& index) const {
        int cell = 0;
        for (int k = 0; k < dimensions(); ++k) cell += index[k] * static_cast<int>(axes_[k].stride);
        return cell;
    }

    Place place(int cell) const {
        Place values{};
        for (int k = 0; k < dimensions(); ++k) values[k] = axes_[k].values[position(cell, k)];
        return values;
    }

    // Direction 2k is down axis k, and 2k + 1 is up it.
    int directions() const { return 2 * dimensions(); }

    // -1 beyond the edge.
    int neighbour(int cell, int direction) const {
        const Axis& axis = axes_[direction / 2];
        const int step = direction % 2 == 0 ? -1 : 1;
        const int to = position(cell, direction / 2) + step;
        return to >= 0 && to < axis.size() ? cell + (step * static_cast<int>(axis.stride)) : -1;
    }

    template <class Visit>
    void for_neighbours(int cell, const Visit& visit) const {
        for (int direction = 0; direction < directions(); ++direction) {
            if (const int other = neighbour(cell, direction); other >= 0) visit(other);
        }
    }

private:
    std::vector<Axis> axes_;
    int cells_;
};

// At most `most` evenly spread indices of an axis, with both its ends.
inline std::vector<int> spread_indices(int size, int most) {
    std::vector<int> indices(std::min(size, std::max(most, 2)));
    for (int k = 1; k < std::ssize(indices); ++k)
        indices[k] = static_cast<int>(std::int64_t{k} * (size - 1) / (std::ssize(indices) - 1));
    return indices;
}

inline Axis part_of(const Axis& axis, const std::vector<int>& indices) {
    Axis part{axis.variable, {}};
    for (const int index : indices) part.values.push_back(axis.values[index]);
    return part;
}

}  // namespace chemosweep
