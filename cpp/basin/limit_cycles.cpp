#include "basin/limit_cycles.hpp"

#include "basin/exploration.hpp"
#include "motion/cycle_lattice.hpp"

namespace chemosweep {
namespace {

// Two cycles are one if they agree to a hundred times the tolerance of a mesh.
constexpr double same_cycle = 1e-5;

bool is_same(const LimitCycle& a, const LimitCycle& b) {
    bool equal = a.present == b.present &&
                 std::fabs(a.summary.period - b.summary.period) < same_cycle * b.summary.period;
    for (int i = 0; i < a.summary.maximum.size(); ++i) {
        const double size =
            std::max(std::fabs(b.summary.minimum[i]), std::fabs(b.summary.maximum[i])) + 1e-12;
        equal &= std::fabs(a.summary.maximum[i] - b.summary.maximum[i]) <= same_cycle * size;
    }
    return equal;
}

}  // namespace

std::vector<LimitCycle> limit_cycles(const Flows& flows, const std::vector<double>& parameters,
                                     Monitor& monitor) {
    const System& system = flows.system();
    const Site site = explore(flows, {1e-7, 1e-10}, parameters, monitor);
    Recogniser recogniser(system, monitor);
    std::vector<LimitCycle> found;
    const auto add = [&](int face, PeriodicOrbit orbit) {
        if (!recogniser.is_limit_cycle(face, parameters, orbit)) return;
        Collocation& solver = recogniser.solvers.on(face, parameters);
        const Multipliers multipliers = resolved_multipliers(solver, orbit);
        const LimitCycle cycle{solver.field().present, summarise(solver, orbit, multipliers),
                               shape_of(solver, orbit), multipliers.consistent};
        if (std::ranges::none_of(found, [&](const LimitCycle& known) { return is_same(known, cycle); }))
            found.push_back(cycle);
    };
    for (const Attractor& attractor : site.attractors) {
        if (attractor.kind == AttractorKind::cycle)
            add(system.face_with(attractor.present), attractor.extent->orbit);
    }
    const Point no_start(system.states(), not_a_number);
    for (const auto& [face, orbit] : CycleLattice(flows, parameters, {}, {}, no_start, monitor).cycles)
        add(face, orbit);
    for (const SteadyState& steady : site.steady_states) {
        if (!steady.root.simple || freedom_on(system, steady.face) < 2) continue;
        for (const PeriodicOrbit& orbit : recogniser.damped.about(
                 steady.face, parameters, system.equations(steady.face).to_states(steady.root.x)))
            add(steady.face, orbit);
    }
    std::ranges::stable_sort(found, {}, [](const LimitCycle& cycle) {
        return std::tuple(cycle.summary.stable != true, cycle.present, cycle.summary.maximum);
    });
    return found;
}

}  // namespace chemosweep
