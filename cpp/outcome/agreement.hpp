// For a small model the exhaustive search is cheap, and a grid of stable states is made to agree with it.
#pragma once

#include "settle/stable_grid.hpp"
#include "sweep/tiling.hpp"

namespace chemosweep {

bool exhaustive_is_cheap(const ParameterSpace& space, const std::vector<Axis>& axes, const Monitor& monitor);

// The operating diagram of the cells of a grid, which are this block of the axes, or all of them.
class Agreement {
public:
    Agreement(const ParameterSpace& space, const std::vector<Axis>& axes, const Block& block, int cells,
              Monitor& monitor);

    // Searches each open cell that has another number of stable states, and spreads what is found. Writes the
    // status of those that are degenerate.
    void enforce(StableGrid& grid, SteadySolver& solver, std::vector<Status>& status);

    // Equal for two cells that have the same stable faces.
    int code(int cell) const { return region_[cell] < 0 ? region_[cell] : stable_codes_[region_[cell]]; }

    std::set<StateSet> without_jacobian;  // the faces that hold such a steady state somewhere

private:
    void search(StableGrid& grid, SteadySolver& solver, int cell, Status& status);

    std::vector<std::int16_t> region_;
    std::vector<std::vector<StateSet>> stable_, undecided_;  // by region
    std::vector<int> stable_codes_;
    std::vector<char> searched_;
};

}  // namespace chemosweep
