#include "outcome/diagram.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "motion/hopf_seeds.hpp"
#include "outcome/agreement.hpp"
#include "outcome/periodic_outcomes.hpp"
#include "outcome/ranking.hpp"
#include "outcome/tile.hpp"
#include "settle/stable_search.hpp"
#include "steady/algebraic.hpp"

namespace chemosweep {
namespace {

// Of the survey along each axis, by the number of axes.
constexpr std::array survey_points{1, 1024, 48, 14};
// A survey is as thorough as one search at a point, with this many more trials for each further cell up to a
// limit.
constexpr int trials_per_cell = 128, most_extra_trials = 256;

// Of a glance along each axis, and the trajectories in search of motion.
constexpr std::array glance_points{1, 24, 6, 4};
constexpr int survey_wanderings = 384, glance_wanderings = 32;
// The steady states are surrounded in each of so few cells, and otherwise in so many.
constexpr int few_cells = 36, surrounded_cells = 4;

std::ptrdiff_t long_axes(const std::vector<Axis>& axes) {
    return std::ranges::count_if(axes, [](const Axis& axis) { return axis.size() > 1; });
}

std::vector<int> variables_of(const std::vector<Axis>& axes) {
    std::vector<int> variables;
    variables.reserve(axes.size());
    for (const Axis& axis : axes) variables.push_back(axis.variable);
    return variables;
}

std::vector<Interval> ranges_of(const std::vector<Axis>& axes) {
    std::vector<Interval> ranges;
    ranges.reserve(axes.size());
    for (const Axis& axis : axes) ranges.push_back(hull(axis.values.front(), axis.values.back()));
    return ranges;
}

}  // namespace

OutcomeSweep::OutcomeSweep(const Flows& flows, std::vector<double> parameters, std::vector<Axis> axes,
                           Point start, Formulas conditions)
    : axes_(std::move(axes)),
      space_(flows, std::move(parameters), variables_of(axes_), ranges_of(axes_), std::move(start)),
      conditions_(std::move(conditions)) {}

Survey OutcomeSweep::survey(bool may_be_exhaustive, int threads, Monitor& monitor) const {
    if (space_.system().is_periodic()) return survey_periodic(*this, threads, monitor);
    return survey_on(survey_points[long_axes(axes_)],
                     may_be_exhaustive && exhaustive_is_cheap(space_, axes_, monitor), false, threads,
                     monitor);
}

std::vector<Seed> OutcomeSweep::glance(Monitor& monitor) const {
    const System& system = space_.system();
    if (freedom_on(system, system.whole_face()) < 2 || !exhaustive_is_cheap(space_, axes_, monitor))
        return {};
    std::vector<Seed> seeds = survey_on(glance_points[long_axes(axes_)], true, true, 1, monitor).seeds;
    std::erase_if(seeds, [](const Seed& seed) { return seed.period == 0; });
    return seeds;
}

Survey OutcomeSweep::survey_on(int points, bool exhaustive, bool glance, int threads,
                               Monitor& monitor) const {
    std::vector<std::vector<int>> indices;
    std::vector<Axis> coarse;
    coarse.reserve(axes_.size());
    for (const Axis& axis : axes_)
        coarse.push_back(part_of(axis, indices.emplace_back(spread_indices(axis.size(), points))));
    RootTools tools(space_, monitor);
    StableGrid grid(space_, CellGrid(coarse), tools, {});
    const CellGrid& cells = grid.grid();
    StableSearch search(grid, monitor, threads);
    search.guess_scale();

    Survey result;
    result.exhaustive = exhaustive;
    std::vector<Status> status(cells.cells());
    if (result.exhaustive) {
        Agreement(space_, cells.axes(), {}, cells.cells(), monitor).enforce(grid, tools.solver, status);
        search.update_scale();
    } else {
        const int extra = std::min((cells.cells() - 1) * trials_per_cell, most_extra_trials);
        search.scatter({thorough_search.least_trials + extra, thorough_search.trials_per_find});
    }

    if (search.overflowed()) throw OutOfReach("A cell has more than 256 stable steady states");

    MotionTools motion_tools(space_, monitor);
    MotionGrid motion(grid, motion_tools);
    motion.keep_out_of(status);
    MotionSearch motion_search(grid, search, motion, motion_tools);
    // That takes a trajectory for each cell, which the tiles will follow again.
    motion_search.spreads_irregular =
        !glance && std::ranges::any_of(axes_, [&](const Axis& axis) { return axis.size() > 4 * points; });
    motion_search.resume(search.unsettled);
    if (!space_.system().is_large()) motion_search.scatter(glance ? glance_wanderings : survey_wanderings);
    const int surrounded =
        cells.cells() <= few_cells && !glance ? few_cells : (glance ? 1 : surrounded_cells);
    for (int k = 0; k < std::min(surrounded, cells.cells()) && exhaustive && motion_search.can_move(); ++k) {
        const int cell = cells.cells() <= surrounded ? k : search.scattered_cell(k);
        if (status[cell] == Status::ok)
            motion_search.surround(cell, tools.solver.solve(space_.parameters_at(cells.place(cell))).states);
    }
    motion_search.follow_ends();

    FormulaReader conditions(conditions_);
    const std::vector<Identity> identities = identities_of(grid, conditions, {}, true);
    AlgebraicSolver constraints(space_.system(), monitor);
    result.ambiguous = search.met_ambiguity();
    for (int cell = 0; cell < cells.cells(); ++cell) {
        constraints.set_parameters(space_.parameters_at(cells.place(cell)));
        CellGrid::Index index{};
        for (int k = 0; k < cells.dimensions(); ++k) index[k] = indices[k][cells.position(cell, k)];
        motion.for_nodes(cell, [&](int node) {
            result.seeds.push_back(seed_of(space_.system(), motion.seed_at(node, index)));
        });
        grid.for_nodes(cell, RootFate::stable, [&](int node) {
            result.seeds.push_back({index, identities[node], grid.states(node)});
            if (space_.system().algebraic() > 0 && !result.ambiguous)
                result.ambiguous = constraints.solutions(grid.states(node)).roots.size() > 1;
        });
    }
    if (exhaustive && motion_search.can_move()) {
        for (const MotionSeed& seed : cycles_from_hopf_points(space_, axes_, glance, monitor))
            result.seeds.push_back(seed_of(space_.system(), seed));
    }
    result.scale = grid.scale;
    result.trials = search.trials();
    return result;
}

std::vector<TileOutcomes> OutcomeSweep::solve(const Survey& survey, std::span<const Request> requests,
                                              bool refine, const Measure& measure, int threads,
                                              Monitor& monitor) const {
    const int lines = std::max(survey_points[long_axes(axes_)] - 1, 1);
    std::vector<TileOutcomes> results(requests.size());
    if (space_.system().is_periodic()) {
        for_each_item(std::ssize(requests), threads, monitor, [&](std::int64_t item) {
            results[item] = solve_periodic_tile(*this, survey, requests[item], refine, measure, monitor);
        });
        return results;
    }
    run_workers(std::ssize(requests), threads, monitor, [&](WorkQueue& queue) {
        TileTools tools(space_, monitor);
        for (std::int64_t item = 0; queue.take(item);) {
            const Request& request = requests[item];
            // Those of the survey that lie in the tile or, if steady, in the nearest lines around it.
            std::vector<const Seed*> seeds;
            for (const Seed& seed : survey.seeds) {
                bool near = true;
                for (std::size_t k = 0; k < axes_.size(); ++k) {
                    const int reach = seed.period != 0 ? 0 : (axes_[k].size() - 2) / lines;
                    near &= seed.index[k] >= request.block[k].first - reach &&
                            seed.index[k] < request.block[k].second + reach;
                }
                if (near) seeds.push_back(&seed);
            }
            results[item] = solve_tile(*this, survey, request, seeds, refine, measure, tools, monitor);
        }
    });
    return results;
}

}  // namespace chemosweep
