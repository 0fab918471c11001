#include "motion/cycle_line.hpp"

#include <algorithm>

#include "continuation/cycle_family.hpp"
#include "motion/cycle_lattice.hpp"

namespace chemosweep {
namespace {

constexpr BranchFinder::Lattice cycle_lattice{40, 6};

// The cycles about the foci at one value, stable or not.
void start_about_foci(CycleFamily& family, SteadySolver& solver, Recogniser& recogniser, const System& system,
                      const std::vector<double>& parameters, double value) {
    for (const SteadyState& state : solver.solve(parameters).states) {
        if (!state.root.simple || freedom_on(system, state.face) < 2) continue;
        for (PeriodicOrbit& orbit : recogniser.damped.about(
                 state.face, parameters, system.equations(state.face).to_states(state.root.x))) {
            if (!recogniser.is_limit_cycle(state.face, parameters, orbit)) continue;
            orbit.free = {value};
            family.start_from(state.face, orbit);
        }
    }
}

}  // namespace

std::vector<CycleBranch> cycle_branches(const Flows& flows, BranchFinder& finder,
                                        std::vector<double> parameters, const ParameterRange& range,
                                        const Point& start, Branches& steady, Monitor& monitor) {
    const System& system = flows.system();
    Vector hopf_values;
    for (const SpecialPoint& point : steady.points) {
        if (point.kind == PointKind::hopf) hopf_values.push_back(point.parameters[range.parameter]);
    }
    const ParameterRange inner = range.for_cycles(hopf_values);
    CycleFamily family(system, parameters, inner, true, monitor);
    family.start_from_hopf_points(steady.points, finder);

    CycleLattice lattice(flows, parameters, {&inner, 1},
                         {inner.lattice(cycle_lattice.even, cycle_lattice.crowded)}, start, monitor);
    // A branch comes before its doubles, and its middle before its ends.
    std::ranges::stable_sort(lattice.cycles, {}, [&](const CycleLattice::Cycle& cycle) {
        return std::pair(cycle.orbit.free[0] == inner.low || cycle.orbit.free[0] == inner.high,
                         cycle.orbit.period);
    });
    for (const auto& [face, orbit] : lattice.cycles) family.start_from(face, orbit);
    Recogniser recogniser(system, monitor);
    for (const double share : {1e-4, 1 - 1e-4}) {
        parameters[range.parameter] = std::lerp(inner.low, inner.high, share);
        if (finder.within_reach() && !system.is_large())
            start_about_foci(family, finder.solver(), recogniser, system, parameters,
                             parameters[range.parameter]);
    }

    std::ranges::move(family.points(), std::back_inserter(steady.points));
    std::ranges::stable_sort(steady.points, {},
                             [&](const SpecialPoint& point) { return point.parameters[range.parameter]; });
    std::ranges::move(family.remarks, std::back_inserter(steady.remarks));
    return {std::make_move_iterator(family.branches.begin()), std::make_move_iterator(family.branches.end())};
}

}  // namespace chemosweep
