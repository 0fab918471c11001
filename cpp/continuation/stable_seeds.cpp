#include "continuation/stable_seeds.hpp"

#include <algorithm>

namespace chemosweep {
namespace {

constexpr BranchFinder::Lattice line_lattice{160, 32};
// In the units of the range: how far beyond the end of a stable stretch the next is looked for.
constexpr double beyond_end = 1e-3;
// Each round finds the stretches that lie beside those of the round before, and between two values of the
// lattice.
constexpr int most_rounds = 8;

// The middle of each run of linked nodes along a line.
std::vector<int> middles_of_runs(const StableGrid& grid) {
    std::vector<int> middles;
    for (int cell = 0; cell < grid.grid().cells(); ++cell) {
        grid.for_nodes(cell, RootFate::stable, [&](int first) {
            if (grid.nodes()[first].link[0] >= 0) return;
            std::vector<int> run{first};
            while (grid.nodes()[run.back()].link[1] >= 0) run.push_back(grid.nodes()[run.back()].link[1]);
            middles.push_back(run[run.size() / 2]);
        });
    }
    return middles;
}

}  // namespace

ParameterSpace space_over(const Flows& flows, const std::vector<double>& parameters,
                          std::span<const ParameterRange> ranges, const Point& start) {
    std::vector<int> swept;
    std::vector<Interval> spans;
    for (const ParameterRange& range : ranges) {
        swept.push_back(range.parameter);
        spans.emplace_back(range.low, range.high);
    }
    return {flows, parameters, swept, spans, start};
}

StableLattice::StableLattice(const Flows& flows, const std::vector<double>& parameters,
                             std::span<const ParameterRange> ranges, const Point& start, Monitor& monitor)
    : space_(space_over(flows, parameters, ranges, start)), tools_(space_, monitor), monitor_(&monitor) {}

const StableGrid& StableLattice::solve(const std::vector<Vector>& values) {
    std::vector<Axis> axes;
    axes.reserve(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) axes.push_back({space_.swept()[k], values[k]});
    const std::unique_ptr<StableGrid> before =
        std::exchange(grid_, std::make_unique<StableGrid>(space_, CellGrid(axes), tools_, Point()));
    StableSearch search(*grid_, *monitor_);
    if (!before) {
        search.guess_scale();
        search.scatter(thorough_search);
        return *grid_;
    }
    grid_->scale = before->scale;
    std::vector<StableGrid::Offer> offers;
    for (int cell = 0; cell < before->grid().cells(); ++cell) {
        const Place place = before->grid().place(cell);
        CellGrid::Index index{};
        for (std::size_t k = 0; k < values.size(); ++k)
            index[k] = static_cast<int>(std::ranges::lower_bound(values[k], place[k]) - values[k].begin());
        before->for_nodes(cell, RootFate::stable, [&](int node) {
            const std::span<const double> x = before->unknowns(node);
            offers.push_back({before->nodes()[node].face,
                              grid_->grid().cell_at(index),
                              {{x.begin(), x.end()}, place, place}});
        });
    }
    grid_->adopt(offers);
    search.follow_ends();
    return *grid_;
}

Branches stable_branches(const Flows& flows, BranchFinder& finder, const std::vector<double>& parameters,
                         const ParameterRange& range, const Point& start, Monitor& monitor) {
    StableLattice lattice(flows, parameters, {&range, 1}, start, monitor);
    Vector values = range.lattice(line_lattice.even, line_lattice.crowded);
    Branches found;
    for (int round = 0; round < most_rounds; ++round) {
        const StableGrid& grid = lattice.solve({values});
        const std::size_t known = found.branches.size();
        for (const int node : middles_of_runs(grid))
            finder.follow_stable(found, parameters, range, grid.nodes()[node].face, grid.unknowns(node),
                                 values[grid.nodes()[node].cell]);
        if (found.branches.size() == known) break;
        for (const Branch& branch : std::span(found.branches).subspan(known)) {
            for (std::size_t k = 0; k < branch.stable.size(); ++k) {
                const bool within =
                    k > 0 && branch.stable[k - 1] && k + 1 < branch.stable.size() && branch.stable[k + 1];
                const double value = branch.curve.points[k].z.back();
                for (const double side : {-beyond_end, beyond_end}) {
                    if (branch.stable[k] && !within)
                        values.push_back(
                            std::clamp(value + (side * range.unit(value)), range.low, range.high));
                }
            }
        }
        std::ranges::sort(values);
        values.erase(std::ranges::unique(values).begin(), values.end());
    }
    finder.tidy(found, range);
    if (found.branches.empty()) {
        found.remarks.push_back({-1, parameters, "are nowhere found to be stable, so no branch is followed"});
        found.remarks.back().parameters[range.parameter] = std::midpoint(range.low, range.high);
    }
    return found;
}

}  // namespace chemosweep
