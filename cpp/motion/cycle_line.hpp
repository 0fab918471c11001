#pragma once

#include <vector>

#include "continuation/branches.hpp"
#include "continuation/cycle_branch.hpp"
#include "ode/flow.hpp"

namespace chemosweep {

// The branches of cycles over a range: from the Hopf points among `steady`, from the cycles that attract
// somewhere, and from those that enter by its ends. Their points and remarks are added there. `start` is as
// for ParameterSpace.
std::vector<CycleBranch> cycle_branches(const Flows& flows, BranchFinder& finder,
                                        std::vector<double> parameters, const ParameterRange& range,
                                        const Point& start, Branches& steady, Monitor& monitor);

}  // namespace chemosweep
