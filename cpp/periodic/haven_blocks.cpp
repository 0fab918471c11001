// The part of HavenGrid that refines: it fills the blocks of a lattice whose corners agree.

#include "periodic/haven_grid.hpp"

namespace chemosweep {
namespace {

// In the units of the levels, how far an orbit may move over a block.
constexpr double widest_block = 0.5;
// Over a block, a multiplier or a growth may change by this share of its least distance from a bifurcation.
constexpr double widest_drift = 1;

template <class Rate>
bool stays_negative(std::span<const Haven* const> corners, const Rate& rate) {
    const auto [least, most] = std::ranges::minmax(corners, {}, rate);
    return rate(most) - rate(least) < -widest_drift * rate(most);
}

bool stays_stable(std::span<const Haven* const> corners) {
    const Attempt& first = corners.front()->found;
    for (std::size_t k = 0; k < first.invasions.size(); ++k) {
        if (!stays_negative(corners, [&](const Haven* own) { return own->found.invasions[k].growth(); }))
            return false;
    }
    return first.multipliers.empty() || stays_negative(corners, [](const Haven* own) {
               return std::expm1(own->found.multipliers.front().real());
           });
}

}  // namespace

bool HavenGrid::is_on_lattice(int cell) const {
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
        const int position = grid_.position(cell, axis);
        if (position % stride_ != 0 && position != grid_.axes()[axis].size() - 1) return false;
    }
    return true;
}

int HavenGrid::neighbour(int cell, int direction) const {
    if (stride_ == 1 || grid_.neighbour(cell, direction) < 0) return grid_.neighbour(cell, direction);
    const Axis& axis = grid_.axes()[direction / 2];
    const int from = grid_.position(cell, direction / 2);
    const int to =
        direction % 2 == 0 ? (from - 1) / stride_ * stride_ : std::min(from + stride_, axis.size() - 1);
    return cell + ((to - from) * static_cast<int>(axis.stride));
}

// A seed moves to the lattice as well, where its orbit may or may not exist.
void HavenGrid::move_to_lattice() {
    std::vector<Attempt> attempts;
    std::vector<Move> moves;
    for (const int cell : fresh_) {
        CellGrid::Index index{};
        for (int axis = 0; axis < grid_.dimensions(); ++axis)
            index[axis] = std::min((grid_.position(cell, axis) + (stride_ / 2)) / stride_ * stride_,
                                   grid_.axes()[axis].size() - 1);
        const int to = grid_.cell_at(index);
        for (const Haven& haven : cells[cell].havens) {
            if (to == cell || haven.is_irregular()) continue;
            attempts.push_back({haven.orbit(), &cells[to].setting, precision_});
            moves.push_back({cell, static_cast<int>(&haven - cells[cell].havens.data()), to, 0});
        }
    }
    make_moves(moves, attempts);
}

void HavenGrid::fill_block(int first) {
    std::vector<int> corners{first};
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
        if (grid_.axes()[axis].size() == 1) continue;
        if (neighbour(first, (2 * axis) + 1) < 0) return;
        for (std::size_t k = 0, count = corners.size(); k < count; ++k)
            corners.push_back(neighbour(corners[k], (2 * axis) + 1));
    }
    const Havens& havens = cells[first].havens;
    if (havens.empty() || std::ranges::any_of(corners, [&](int own) {
            return cells[own].status != Status::ok || cells[own].havens.size() != havens.size();
        }))
        return;
    std::vector<const Haven*> same(corners.size());
    for (const Haven& haven : havens) {
        for (std::size_t k = 0; k < corners.size(); ++k) {
            const int index = haven.is_irregular()
                                  ? -1
                                  : find_haven(*map_, cells[corners[k]].havens, haven.orbit(), widest_block);
            if (index < 0) return;
            same[k] = &cells[corners[k]].havens[index];
        }
        if (!stays_stable(same)) return;
    }
    CellGrid::Index low{}, high{};
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
        low[axis] = grid_.position(first, axis);
        high[axis] = grid_.position(corners.back(), axis);
    }
    for (CellGrid::Index at = low; at[0] <= high[0]; ++at[0]) {
        for (at[1] = low[1]; at[1] <= high[1]; ++at[1]) {
            for (at[2] = low[2]; at[2] <= high[2]; ++at[2]) {
                Cell& cell = cells[grid_.cell_at(at)];
                if (cell.like < 0) cell.like = first;
            }
        }
    }
}

void HavenGrid::open(int cell, std::vector<Move>& moves, std::vector<Attempt>& attempts) {
    Cell& own = cells[cell];
    if (own.like < 0 || own.like == cell || std::exchange(own.opened, true)) return;
    const Havens& known = cells[own.like].havens;
    for (int k = 0; k < std::ssize(known); ++k) {
        if (known[k].is_irregular() || (own.havens.size() >= known.size() &&
                                        find_haven(*map_, own.havens, known[k].orbit(), widest_block) >= 0))
            continue;
        attempts.push_back({known[k].orbit(), &own.setting, precision_});
        moves.push_back({own.like, k, cell, 0});
    }
}

bool HavenGrid::is_filled_with(int cell, const Orbit& orbit) const {
    return cells[cell].like >= 0 && !cells[cell].opened &&
           find_haven(*map_, cells[cells[cell].like].havens, orbit, widest_block) >= 0;
}

void HavenGrid::refine(int stride) {
    stride_ = stride;
    move_to_lattice();
    for (;; stride_ /= 2) {
        std::vector<Attempt> attempts;
        std::vector<Move> moves;
        fresh_.clear();
        for (int cell = 0; cell < grid_.cells(); ++cell) {
            Cell& own = cells[cell];
            if (!is_on_lattice(cell)) continue;
            // At the rim of what is filled the orbits are solved after all, and marched outwards.
            bool wanted = !own.havens.empty() || own.tried_irregular;
            for (int direction = 0; direction < grid_.directions() && own.like >= 0; ++direction) {
                const int other = neighbour(cell, direction);
                wanted |= other >= 0 && cells[other].like < 0;
            }
            if (wanted) open(cell, moves, attempts);
            own.marched = 0;
            for (Haven& haven : own.havens) haven.pace /= 2;
            if (!own.havens.empty()) fresh_.push_back(cell);
        }
        make_moves(moves, attempts);
        if (stride_ == 1) return;
        march();
        ends_.clear();
        for (int cell = 0; cell < grid_.cells(); ++cell) {
            if (is_on_lattice(cell)) fill_block(cell);
        }
    }
}

}  // namespace chemosweep
