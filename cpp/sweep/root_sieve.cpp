#include "sweep/root_sieve.hpp"

#include "steady/bisection.hpp"
#include "steady/equilibria.hpp"

namespace chemosweep {
namespace {

// A root from the lanes is taken to lie in a box that it misses by less than this share.
constexpr double tabled_error = 1e-9;
// One that widens a box by less than this factor may share it.
constexpr double adjoining = 4;
// A box that is this narrow and still unexplained holds a root, or something that only a search can name.
constexpr double hopeless_width = 1e-7;
// For several cells at once: the cuts at each level, the boxes that are handed down, and the fewest cells for
// which that pays.
constexpr int shared_cuts = 2;
constexpr int boxes_per_cut = 16;  // a face whose searches are long gets more of both
constexpr std::size_t most_remnants = 12, least_shared_cells = 4;

Rectangle bounds_of(std::span<const int> cells) {
    const auto [top, bottom] = std::ranges::minmax(cells, {}, Tile::row_of);
    const auto [left, right] = std::ranges::minmax(cells, {}, Tile::column_of);
    return {Tile::row_of(top), Tile::row_of(bottom) - Tile::row_of(top) + 1, Tile::column_of(left),
            Tile::column_of(right) - Tile::column_of(left) + 1};
}

}  // namespace

RootSieve::RootSieve(const System& system, int face, const Monitor& monitor)
    : system_(&system),
      monitor_(&monitor),
      face_(face),
      n_(system.equations(face).size),
      limits_(system.equations(face).limits),
      narrower_(system.equations(face).residual),
      newton_(system.equations(face)) {}

std::vector<int> RootSieve::doubtful(const Tile& tile, const RootTable& table, std::vector<int> cells,
                                     int most_boxes) {
    if (n_ == 0 || cells.empty()) return cells;
    tile_ = &tile;
    table_ = &table;
    most_boxes_ = most_boxes;
    doubtful_.clear();
    sift(cells, {{Box(n_, Interval::entire())}});
    std::ranges::sort(doubtful_);
    return doubtful_;
}

bool RootSieve::is_explained(const Remnant& remnant, std::span<const int> cells) const {
    const auto has_root = [&](int cell) {
        for (int slot = 0; slot < table_->count(cell); ++slot) {
            bool inside = true;
            for (int i = 0; i < n_; ++i) {
                const double value = table_->value(cell, slot, i);
                const double slack = (tabled_error * std::fabs(value)) + negligible;
                inside &= value >= remnant.box[i].lo - slack && value <= remnant.box[i].hi + slack;
            }
            if (inside) return true;
        }
        return false;
    };
    return remnant.single && std::ranges::all_of(cells, has_root);
}

// Whether the box shares a regular one with a root of the table. It keeps the linearisation of the box.
bool RootSieve::adjoins_root(const Box& box, int cell) {
    for (int slot = 0; slot < table_->count(cell); ++slot) {
        const Box both = hull(n_, box, box_at(table_->root(cell, slot)));
        bool close = true;
        for (int i = 0; i < n_; ++i)
            close &= both[i].width() <= (adjoining * box[i].width()) + (tabled_error * both[i].magnitude());
        if (!close) continue;
        if (newton_.at_most_one_root(both)) return true;
        newton_.linearise(box);
    }
    return false;
}

// False if the model may have no meaning somewhere in the area.
bool RootSieve::set_area(Rectangle area, std::vector<Remnant>& open) {
    const std::vector<Interval> ranges = tile_->parameters_over(area);
    limits_.set_parameters(std::span(ranges));
    narrower_.set_parameters(std::span(ranges));
    if (narrower_.undefined() || !premises_hold(*system_, ranges)) return false;
    for (int i = 0; i < n_; ++i) {
        const Interval side(limits_[2 * i].lo, limits_[(2 * i) + 1].hi);
        if (!side.finite()) return false;
        for (Remnant& own : open) own.box[i] = intersect(own.box[i], side);
    }
    std::erase_if(open, [](const Remnant& own) { return std::ranges::any_of(own.box, &Interval::empty); });
    newton_.set_parameter_box(ranges);
    return true;
}

std::vector<RootSieve::Remnant> RootSieve::narrowed(std::vector<Remnant> pending,
                                                    std::span<const int> cells) {
    const bool alone = cells.size() == 1;
    std::vector<Remnant> left;
    for (int boxes = 0, cuts = 0; !pending.empty(); ++boxes) {
        monitor_->check();
        Remnant own = std::move(pending.back());
        pending.pop_back();
        Box& box = own.box;
        if (!narrower_.narrow(box.data())) continue;
        const bool linear = newton_.linearise(box);
        own.single |= linear && newton_.regular();
        if (is_explained(own, cells) ||
            (linear && newton_.regular() && is_of_smaller_face(*system_, face_, box)))
            continue;
        if (alone && own.single && linear && adjoins_root(box, cells.front())) continue;
        const int side = side_to_cut(n_, box, [&](int i, int j) { return newton_.slope(i, j); });
        const Box before = box;
        if (linear && !newton_.contract(box)) continue;
        if (alone && !own.single && boxes > easy_boxes && !newton_.contract_by_elimination(box)) continue;
        const bool again = alone && shrank(n_, before, box);
        const bool divisible = relative_width((again ? before : box)[side]) >= hopeless_width;
        if (alone && (boxes > most_boxes_ || !divisible)) return {own};
        if (again) {
            pending.push_back(std::move(own));
        } else if (alone ||
                   (divisible && !own.single && cuts++ < shared_cuts + (most_boxes_ / boxes_per_cut) &&
                    pending.size() + left.size() < most_remnants + (2 * most_boxes_ / boxes_per_cut))) {
            pending.push_back(own);
            pending.back().box[side].lo = box[side].hi = cut_point(box[side]);
            pending.push_back(std::move(own));
        } else {
            left.push_back(std::move(own));
        }
    }
    return left;
}

void RootSieve::sift(std::span<int> cells, std::vector<Remnant> open) {
    std::erase_if(open, [&](const Remnant& own) { return is_explained(own, cells); });
    if (open.empty() || cells.empty()) return;
    const Rectangle area = bounds_of(cells);
    if ((cells.size() == 1 || cells.size() >= least_shared_cells) && set_area(area, open))
        open = narrowed(std::move(open), cells);
    if (open.empty()) return;
    if (cells.size() == 1) return doubtful_.push_back(cells.front());
    const auto halves = [](std::span<int> own, const auto& is_first) {
        const std::size_t later = std::ranges::partition(own, is_first).size();
        return std::array{own.first(own.size() - later), own.last(later)};
    };
    for (const std::span half :
         halves(cells, [&](int cell) { return Tile::row_of(cell) < area.row + (area.rows / 2); })) {
        for (const std::span quarter :
             halves(half, [&](int cell) { return Tile::column_of(cell) < area.column + (area.columns / 2); }))
            sift(quarter, open);
    }
}

}  // namespace chemosweep
