#include "motion/hopf_seeds.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "continuation/cycle_walk.hpp"
#include "continuation/plane.hpp"
#include "settle/cell_grid.hpp"

namespace chemosweep {
namespace {

// So many lines across a Hopf curve are always walked, and every so many of those also through unstable
// cycles.
constexpr int scouted_lines = 16, glanced_lines = 4, lines_per_detour = 8;
// A band of so many cells is marched from line to line. A narrower one is walked on each line on which a cell
// lies within so many of its widths.
constexpr int wide_band = 3, short_run = 6;
constexpr double band_margin = 1.5;
// Of a third axis.
constexpr int most_slices = 7;

// A Hopf point on the line of cells along `axis` through `index`.
struct Crossing {
    SpecialPoint point;
    int axis;
    CellGrid::Index index;
};

class HopfSeeder {
public:
    HopfSeeder(const ParameterSpace& space, const std::vector<Axis>& axes, bool glance, Monitor& monitor)
        : space_(&space),
          axes_(&axes),
          glance_(glance),
          monitor_(&monitor),
          solvers_(space.system(), space.swept(), monitor),
          finder_(space.system(), monitor) {
        for (const Axis& axis : axes) std::ranges::sort(rising_.emplace_back(axis.values));
    }

    void search_line(int axis) {
        const std::vector<double> parameters = parameters_at({});
        const ParameterRange usable = finder_.usable(parameters, range_of(axis));
        confine(axis, usable);
        for (const SpecialPoint& point : finder_.find(parameters, usable, {12, 4}, false).points) {
            if (point.kind == PointKind::hopf && point.invaders == 0) walk({point, axis, {}}, true);
        }
    }

    void search_plane(std::array<int, 2> plane, const CellGrid::Index& slice) {
        PlaneSweep sweep(space_->system(), parameters_at(slice), {range_of(plane[0]), range_of(plane[1])},
                         *monitor_);
        sweep.find_hopf_curves();
        for (const int k : {0, 1}) confine(plane[k], sweep.ranges()[k]);
        for (const BifurcationCurve& curve : sweep.curves) walk_along(crossings(sweep, curve, plane, slice));
    }

    std::vector<MotionSeed> seeds;

private:
    ParameterRange range_of(int axis) const {
        return {(*axes_)[axis].variable, rising_[axis].front(), rising_[axis].back()};
    }

    // An end at which the steady states are degenerate has no cycles either, though they may slow down
    // towards it.
    void confine(int axis, const ParameterRange& usable) {
        const Vector& values = rising_[axis];
        wanted_[axis] = {std::ranges::lower_bound(values, usable.low),
                         std::ranges::upper_bound(values, usable.high)};
    }

    std::vector<double> parameters_at(const CellGrid::Index& index) const {
        Place place{};
        for (std::size_t k = 0; k < axes_->size(); ++k) place[k] = (*axes_)[k].values[index[k]];
        return space_->parameters_at(place);
    }

    int index_of(int axis, int rank) const {
        return (*axes_)[axis].values.front() > (*axes_)[axis].values.back() ? (*axes_)[axis].size() - 1 - rank
                                                                            : rank;
    }

    // Each piece of the curve is crossed along the axis that is more nearly normal to it.
    std::vector<Crossing> crossings(const PlaneSweep& sweep, const BifurcationCurve& curve,
                                    std::array<int, 2> plane, const CellGrid::Index& slice) const {
        std::vector<Crossing> found;
        for (std::size_t k = 1; k < curve.curve.points.size(); ++k) {
            const SpecialPoint a = sweep.vertex(curve, k - 1);
            const SpecialPoint b = sweep.vertex(curve, k);
            const auto span = [&](int axis) {
                return hull(a.parameters[(*axes_)[axis].variable], b.parameters[(*axes_)[axis].variable]);
            };
            const auto rank = [&](int axis, double value) {
                return static_cast<int>(std::ranges::lower_bound(rising_[axis], value) -
                                        rising_[axis].begin());
            };
            const auto in_cells = [&](int axis) {
                const int above = std::clamp(rank(axis, span(axis).mid()), 1, (*axes_)[axis].size() - 1);
                return span(axis).width() / (rising_[axis][above] - rising_[axis][above - 1]);
            };
            const int side = in_cells(plane[0]) > in_cells(plane[1]) ? 0 : 1;
            const int across = plane[side];
            const int variable = (*axes_)[across].variable;
            for (int line = rank(across, span(across).lo);
                 line < std::ssize(rising_[across]) && rising_[across][line] <= span(across).hi; ++line) {
                const double share = (rising_[across][line] - a.parameters[variable]) /
                                     (b.parameters[variable] - a.parameters[variable]);
                Crossing own{a, plane[1 - side], slice};
                own.index[across] = index_of(across, line);
                for (int i = 0; i < a.states.size(); ++i)
                    own.point.states[i] = std::lerp(a.states[i], b.states[i], share);
                for (std::size_t i = 0; i < a.parameters.size(); ++i)
                    own.point.parameters[i] = std::lerp(a.parameters[i], b.parameters[i], share);
                own.point.parameters[variable] = rising_[across][line];
                own.point.frequency = std::lerp(a.frequency, b.frequency, share);
                if (own.point.frequency > 0) found.push_back(std::move(own));
            }
        }
        return found;
    }

    // The width of the band of stable cycles, with the sign of its side; or 0 if it is wide.
    double walk(const Crossing& crossing, bool through_unstable) {
        const auto& [point, axis, index] = crossing;
        if (wanted_[axis].empty()) return 0;
        Collocation& solver = solvers_.on(point.face, space_->parameters());
        const CriticalFocus focus(solver.field(), point.states,
                                  finder_.analyser(point).eigenvector({0, point.frequency}), point.frequency);
        FreeValues free{};
        for (std::size_t k = 0; k < axes_->size(); ++k) free[k] = point.parameters[(*axes_)[k].variable];
        int cells = 0;
        const double width =
            CycleWalk(solver, moving_along(axis, rising_[axis]))
                .explore(focus, free, wanted_[axis], through_unstable, [&](int rank, PeriodicOrbit& orbit) {
                    if (solver.correct(orbit) == 0 || floquet_multipliers(solver, orbit).stable() != true)
                        return true;
                    seeds.push_back({index, point.face, point_on(solver, orbit), orbit.period});
                    seeds.back().index[crossing.axis] =
                        index_of(crossing.axis, rank + static_cast<int>(wanted_[crossing.axis].data() -
                                                                        rising_[crossing.axis].data()));
                    return ++cells < wide_band;
                });
        return cells < wide_band ? width : 0;
    }

    void walk_along(const std::vector<Crossing>& all) {
        const std::vector<int> scouts =
            spread_indices(static_cast<int>(all.size()), glance_ ? glanced_lines : scouted_lines);
        Vector widths;
        for (const int k : scouts) {
            widths.push_back(walk(all[k], false));
            if (widths.back() != 0 && widths.size() % lines_per_detour == lines_per_detour / 2)
                walk(all[k], true);
        }
        const double* before = nullptr;
        int run = 0;
        for (std::size_t stretch = 1; stretch < scouts.size() && !glance_; ++stretch) {
            const Interval reach =
                hull(hull(band_margin * widths[stretch - 1], band_margin * widths[stretch]), 0.0);
            for (int k = scouts[stretch - 1] + 1; k < scouts[stretch]; ++k) {
                const std::span<const double> values = wanted_[all[k].axis];
                const double value = all[k].point.parameters[(*axes_)[all[k].axis].variable];
                const auto nearest = std::ranges::lower_bound(values, value + reach.lo);
                if (nearest == values.end() || *nearest >= value + reach.hi) continue;
                // A band that keeps to one row of cells is marched along it.
                run = std::exchange(before, &*nearest) == &*nearest ? run + 1 : 1;
                if (run < short_run || std::has_single_bit(static_cast<unsigned>(run))) walk(all[k], false);
            }
        }
    }

    const ParameterSpace* space_;
    const std::vector<Axis>* axes_;
    bool glance_;
    Monitor* monitor_;
    Collocations solvers_;
    BranchFinder finder_;
    std::vector<Vector> rising_;  // the values of each axis
    std::array<std::span<const double>, 3> wanted_{};
};

}  // namespace

std::vector<MotionSeed> cycles_from_hopf_points(const ParameterSpace& space, const std::vector<Axis>& axes,
                                                bool glance, Monitor& monitor) {
    std::vector<int> swept;
    for (int k = 0; k < std::ssize(axes); ++k) {
        if (axes[k].size() > 1) swept.push_back(k);
    }
    std::ranges::stable_sort(swept, {}, [&](int k) { return -axes[k].size(); });
    HopfSeeder seeder(space, axes, glance, monitor);
    if (swept.size() == 1) seeder.search_line(swept[0]);
    if (swept.size() == 2) seeder.search_plane({swept[0], swept[1]}, {});
    for (const int index : swept.size() == 3 ? spread_indices(axes[swept[2]].size(), glance ? 2 : most_slices)
                                             : std::vector<int>()) {
        CellGrid::Index slice{};
        slice[swept[2]] = index;
        seeder.search_plane({swept[0], swept[1]}, slice);
    }
    return std::move(seeder.seeds);
}

}  // namespace chemosweep
