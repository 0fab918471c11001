// Where every steady state is out of reach, branches and curves start from the stable ones.
#pragma once

#include "continuation/branches.hpp"
#include "settle/stable_search.hpp"

namespace chemosweep {

ParameterSpace space_over(const Flows& flows, const std::vector<double>& parameters,
                          std::span<const ParameterRange> ranges, const Point& start);

// The stable states on a lattice over one or two ranges.
class StableLattice {
public:
    // `start` is as for ParameterSpace.
    StableLattice(const Flows& flows, const std::vector<double>& parameters,
                  std::span<const ParameterRange> ranges, const Point& start, Monitor& monitor);

    // Searches the first lattice, and carries its states over to any later one.
    const StableGrid& solve(const std::vector<Vector>& values);

private:
    ParameterSpace space_;
    RootTools tools_;
    Monitor* monitor_;
    std::unique_ptr<StableGrid> grid_;
};

// The branches that are stable somewhere, each followed to its ends.
Branches stable_branches(const Flows& flows, BranchFinder& finder, const std::vector<double>& parameters,
                         const ParameterRange& range, const Point& start, Monitor& monitor);

}  // namespace chemosweep
