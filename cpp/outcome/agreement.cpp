#include "outcome/agreement.hpp"

#include <algorithm>

#include "sweep/diagram.hpp"

namespace chemosweep {
namespace {

// About three seconds, for all the searches of a diagram. There are so many at least, and one for so many
// cells.
constexpr double affordable_work = 3e9, least_searches = 60, cells_per_search = 1000;

}  // namespace

bool exhaustive_is_cheap(const ParameterSpace& space, const std::vector<Axis>& axes, const Monitor& monitor) {
    double cells = 1;
    for (const Axis& axis : axes) cells *= axis.size();
    // A large grid has as much more time.
    const double searches =
        std::min(std::min(cells, least_searches) + (cells / cells_per_search), 4 * least_searches);
    try {
        const std::vector<double> parameters = generic_point(space.parameters(), axes);
        swept_faces(space.system(), parameters, false, monitor);
        return SteadySolver(space.system(), monitor).solve(parameters, affordable_work / searches).status !=
               Status::unfinished;
    } catch (const OutOfReach&) {
        return false;
    }
}

Agreement::Agreement(const ParameterSpace& space, const std::vector<Axis>& axes, const Block& block,
                     int cells, Monitor& monitor)
    : region_(cells), searched_(cells) {
    const DiagramSummary summary =
        operating_diagram(space.system(), space.parameters(), axes, region_, {.block = block}, monitor);
    for (const DiagramRegion& region : summary.regions) {
        stable_.emplace_back();
        undecided_.emplace_back();
        for (const auto& [present, stability] : region.signature) {
            if (stability != Stability::unstable)
                (stability == Stability::stable ? stable_ : undecided_).back().push_back(present);
        }
        without_jacobian.insert(undecided_.back().begin(), undecided_.back().end());
        stable_codes_.push_back(
            static_cast<int>(std::ranges::find(stable_, stable_.back()) - stable_.begin()));
    }
}

void Agreement::enforce(StableGrid& grid, SteadySolver& solver, std::vector<Status>& status) {
    const System& system = grid.space().system();
    std::vector<StateSet> found;
    // A later search may spread to a cell that has been passed.
    for (bool again = true; std::exchange(again, false);) {
        for (int cell = 0; cell < std::ssize(region_); ++cell) {
            const int region = region_[cell];
            if (region < 0 && region != code_of(Status::unfinished))
                status[cell] = static_cast<Status>(region);
            if (region < 0 || searched_[cell] != 0 || !grid.is_open(cell)) continue;
            found.clear();
            grid.for_nodes(cell, RootFate::stable, [&](int node) {
                const StateSet& present = system.present_on(grid.nodes()[node].face);
                // The lanes give such a state the stability of one side.
                if (std::ranges::count(undecided_[region], present) > 0 &&
                    std::ranges::count(stable_[region], present) == 0) {
                    grid.set_fate(node, RootFate::no_jacobian);
                } else {
                    found.push_back(present);
                }
            });
            if (std::ranges::is_permutation(found, stable_[region])) continue;
            search(grid, solver, cell, status[cell]);
            again = true;
        }
    }
}

void Agreement::search(StableGrid& grid, SteadySolver& solver, int cell, Status& status) {
    searched_[cell] = 1;
    const SteadyStates found = solver.solve(grid.space().parameters_at(grid.grid().place(cell)), infinity);
    if (found.status == Status::unfinished) return;
    status = found.status;
    grid.for_nodes(cell, RootFate::stable, [&](int node) { grid.set_fate(node, RootFate::unstable); });
    for (const SteadyState& state : found.states) {
        if (state.verdict.stable != false) grid.enter(cell, state);
    }
    grid.spread();
}

}  // namespace chemosweep
