#include "motion/cycle_lattice.hpp"

#include "continuation/stable_seeds.hpp"

namespace chemosweep {
namespace {

// By the number of ranges.
constexpr std::array lattice_wanderings{32, 96, 192};

}  // namespace

CycleLattice::CycleLattice(const Flows& flows, const std::vector<double>& parameters,
                           std::span<const ParameterRange> ranges, const std::vector<Vector>& values,
                           const Point& start, Monitor& monitor) {
    const System& system = flows.system();
    if (freedom_on(system, system.whole_face()) < 2) return;
    const ParameterSpace space = space_over(flows, parameters, ranges, start);
    std::vector<Axis> axes;
    axes.reserve(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) axes.push_back({space.swept()[k], values[k]});
    RootTools tools(space, monitor);
    StableGrid steady(space, CellGrid(axes), tools, {});
    StableSearch search(steady, monitor);
    search.guess_scale();
    search.scatter(quick_search);

    MotionTools motion_tools(space, monitor);
    std::map<int, int> cycle_of;  // by node
    MotionGrid grid(steady, motion_tools, [&](int node, const MotionGrid::Cycle* cycle) {
        if (cycle == nullptr) return;
        cycle_of[node] = static_cast<int>(cycles.size());
        cycles.push_back({cycle->solver->field().face, *cycle->orbit});
    });
    MotionSearch motion(steady, search, grid, motion_tools);
    motion.spreads_irregular = false;
    if (system.is_large()) {
        motion.resume(search.unsettled);
    } else {
        motion.scatter(lattice_wanderings[ranges.size()]);
    }
    motion.follow_ends();
    for (const auto& [node, direction, cause] : grid.ends) {
        const int beyond = steady.grid().neighbour(grid.nodes()[node].cell, direction);
        if (cause != CycleEnding::hopf)
            ends.push_back({cycle_of.at(node), direction / 2, steady.grid().place(beyond)[direction / 2]});
    }
}

}  // namespace chemosweep
