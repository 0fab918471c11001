#include "sweep/refinement.hpp"

#include <set>

#include "base/parallel.hpp"
#include "sweep/diagram.hpp"
#include "sweep/face_sweep.hpp"

namespace chemosweep {
namespace {

// With its shared line, a patch then fills half a block of lanes, and eight make a tile.
constexpr int widest_patch = 15;
constexpr int patches_per_tile = 8;
constexpr int least_coarse_cells = 64;

// The fine index of each coarse cell.
std::vector<int> corners_of(const Axis& axis) {
    const int stride = std::clamp(axis.size() / least_coarse_cells, 1, widest_patch);
    std::vector<int> corners;
    for (int index = 0; index < axis.size() - 1; index += stride) corners.push_back(index);
    corners.push_back(axis.size() - 1);
    return corners;
}

class Refinement {
public:
    Refinement(const System& system, std::span<const int> faces, const Tiling& tiling, RegionMap& map,
               int threads, Monitor& monitor)
        : system_(&system),
          faces_(faces),
          tiling_(&tiling),
          map_(&map),
          threads_(threads),
          monitor_(&monitor),
          rows_(corners_of(tiling.rows())),
          columns_(corners_of(tiling.columns())) {}

    void run(const std::vector<double>& parameters) {
        solve_coarse(parameters);
        solved_.assign(coarse_.size(), 0);
        std::vector<std::set<Patch>> by_row(tiling_->planes().size() * (rows_.size() - 1));
        for_each_item(std::ssize(by_row), threads_, *monitor_, [&](std::int64_t item) {
            const int down = static_cast<int>(rows_.size()) - 1;
            by_row[item] = fill_row(static_cast<int>(item / down), static_cast<int>(item % down));
        });
        for (std::set<Patch> open = merged(by_row); !open.empty();) open = solve(open);
    }

private:
    struct Patch {
        int plane, row, column;

        auto operator<=>(const Patch&) const = default;
    };
    struct Rectangle {
        Patch first;
        int down, across;
    };

    static std::set<Patch> merged(std::vector<std::set<Patch>>& sets) {
        std::set<Patch> all;
        for (std::set<Patch>& set : sets) all.merge(set);
        return all;
    }

    std::size_t index(Patch patch) const {
        return (((patch.plane * rows_.size()) + patch.row) * columns_.size()) + patch.column;
    }

    Tiling::Place place(Rectangle area) const {
        const auto [plane, row, column] = area.first;
        return {plane, rows_[row], columns_[column], rows_[row + area.down] - rows_[row] + 1,
                columns_[column + area.across] - columns_[column] + 1};
    }

    void solve_coarse(const std::vector<double>& parameters) {
        std::vector<Axis> axes{
            tiling_->planes(), {tiling_->rows().variable, {}}, {tiling_->columns().variable, {}}};
        for (const int row : rows_) axes[1].values.push_back(tiling_->rows().values[row]);
        for (const int column : columns_) axes[2].values.push_back(tiling_->columns().values[column]);
        if (axes[0].variable < 0) axes.erase(axes.begin());
        coarse_.resize(lay_out(axes));
        const DiagramSummary summary = operating_diagram(
            *system_, parameters, axes, coarse_, {.threads = threads_, .skeleton_cells = 400}, *monitor_);
        std::vector<std::int16_t> numbers;
        numbers.reserve(summary.regions.size());
        for (const DiagramRegion& region : summary.regions)
            numbers.push_back(map_->number_of(region.signature));
        for (std::int16_t& code : coarse_) code = code < 0 ? code : numbers[code];
    }

    // Fills the runs of patches whose corners agree, and returns the other patches.
    std::set<Patch> fill_row(int plane, int row) {
        std::set<Patch> open;
        const std::int16_t* top = &coarse_[index({plane, row, 0})];
        const std::int16_t* bottom = top + columns_.size();
        for (int first = 0; first + 1 < std::ssize(columns_);) {
            int last = first;
            while (last < std::ssize(columns_) && top[last] == top[first] && bottom[last] == top[first] &&
                   top[first] >= 0)
                ++last;
            if (last - first >= 2) {
                map_->fill(place({{plane, row, first}, 1, last - first - 1}), top[first]);
                first = last - 1;
            } else {
                open.insert({plane, row, first++});
            }
        }
        return open;
    }

    // Each tile has a fixed cost, so patches are joined along rows and then down columns.
    static std::vector<Rectangle> gather(std::set<Patch> open) {
        std::vector<Rectangle> areas;
        while (!open.empty()) {
            Rectangle area{*open.begin(), 1, 0};
            const auto at = [&](int down, int across) {
                return Patch{area.first.plane, area.first.row + down, area.first.column + across};
            };
            while (area.across < patches_per_tile && open.erase(at(0, area.across)) != 0) ++area.across;
            for (; area.down < patches_per_tile; ++area.down) {
                bool whole = true;
                for (int k = 0; k < area.across; ++k) whole &= open.contains(at(area.down, k));
                if (!whole) break;
                for (int k = 0; k < area.across; ++k) open.erase(at(area.down, k));
            }
            areas.push_back(area);
        }
        return areas;
    }

    // Returns the filled patches that must now be solved too.
    std::set<Patch> solve(const std::set<Patch>& open) {
        for (const Patch& patch : open) solved_[index(patch)] = 1;
        const std::vector<Rectangle> areas = gather(open);
        std::vector<std::set<Patch>> entered(areas.size());
        monitor_->expect(std::ssize(areas));
        run_workers(std::ssize(areas), threads_, *monitor_, [&](WorkQueue& queue) {
            FaceSweep sweep(*system_, *monitor_);
            Census census;
            for (std::int64_t item = 0; queue.take(item); monitor_->advance()) {
                const std::vector<std::int16_t> numbers = solve_area(areas[item], sweep, census);
                map_->store(place(areas[item]), numbers);
                entered[item] = entered_patches(areas[item], numbers);
            }
        });
        return merged(entered);
    }

    // One search is usually enough. Any corner that then differs from the coarse diagram gets another.
    std::vector<std::int16_t> solve_area(Rectangle area, FaceSweep& sweep, Census& census) {
        const Tiling::Place where = place(area);
        Tile tile = tiling_->tile(where);
        tile.skeleton.clear();
        tile.searches = {0};
        while (true) {
            sweep.begin(tile, census);
            for (const int face : faces_) sweep.run(face);
            std::vector<std::int16_t> numbers = map_->numbers(tile, census);
            const std::size_t before = tile.searches.size();
            for (int row = area.first.row; row <= area.first.row + area.down; ++row) {
                for (int column = area.first.column; column <= area.first.column + area.across; ++column) {
                    const int cell = Tile::cell(rows_[row] - where.row, columns_[column] - where.column);
                    const bool differs = numbers[cell] != coarse_[index({where.plane, row, column})];
                    if (differs && std::ranges::count(tile.searches, cell) == 0)
                        tile.searches.push_back(cell);
                }
            }
            if (tile.searches.size() == before) return numbers;
        }
    }

    std::set<Patch> entered_patches(Rectangle area, const std::vector<std::int16_t>& numbers) const {
        const Tiling::Place own = place(area);
        std::set<Patch> entered;
        for (int row = std::max(area.first.row - 1, 0);
             row <= area.first.row + area.down && row + 1 < std::ssize(rows_); ++row) {
            for (int column = std::max(area.first.column - 1, 0);
                 column <= area.first.column + area.across && column + 1 < std::ssize(columns_); ++column) {
                const Patch patch{own.plane, row, column};
                if (solved_[index(patch)] != 0) continue;
                // The cells on the line that they share, and those just inside it, which a boundary
                // thinner than a cell may be the last to touch.
                for (int i = std::max(rows_[row] - 1 - own.row, 0);
                     i <= std::min(rows_[row + 1] + 1 - own.row, own.rows - 1); ++i) {
                    for (int j = std::max(columns_[column] - 1 - own.column, 0);
                         j <= std::min(columns_[column + 1] + 1 - own.column, own.columns - 1); ++j) {
                        if (numbers[Tile::cell(i, j)] != coarse_[index(patch)]) entered.insert(patch);
                    }
                }
            }
        }
        return entered;
    }

    const System* system_;
    std::span<const int> faces_;
    const Tiling* tiling_;
    RegionMap* map_;
    int threads_;
    Monitor* monitor_;
    std::vector<int> rows_, columns_;
    std::vector<std::int16_t> coarse_;
    std::vector<std::uint8_t> solved_;  // by a patch's first corner
};

}  // namespace

bool worth_refining(const Tiling& tiling) {
    return std::min(tiling.rows().size(), tiling.columns().size()) >= 4 * least_coarse_cells;
}

void refine_diagram(const System& system, std::span<const int> faces, const std::vector<double>& parameters,
                    const Tiling& tiling, RegionMap& map, int threads, Monitor& monitor) {
    Refinement(system, faces, tiling, map, threads, monitor).run(parameters);
}

}  // namespace chemosweep
