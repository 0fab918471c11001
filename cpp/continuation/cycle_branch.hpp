#pragma once

#include "continuation/branches.hpp"
#include "continuation/cycle_problem.hpp"
#include "cycle/floquet.hpp"

namespace chemosweep {

struct CycleSummary {
    double parameter, period;
    Point minimum, maximum;
    std::vector<Complex> multipliers;  // without the trivial one
    std::optional<bool> stable;
};

CycleSummary summarise(Collocation& solver, const PeriodicOrbit& orbit, const Multipliers& multipliers);

struct CycleBranch {
    StateSet present;
    std::vector<CycleSummary> cycles;
    CycleEnding ending;
};

// One branch from each Hopf point, or one for two that a branch joins. The bifurcations of the cycles
// are added to `points`.
std::vector<CycleBranch> cycle_branches(const System& system, BranchFinder& finder,
                                        const ParameterRange& range, std::vector<SpecialPoint>& points,
                                        const Monitor& monitor);

}  // namespace chemosweep
