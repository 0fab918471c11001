#pragma once

#include "outcome/outcome.hpp"
#include "settle/stable_grid.hpp"

namespace chemosweep {

struct RankHint {
    int node;
    Rank rank;
};

// The identity of each stable node, by its number.
//
// Where states of one face are stable together, they are ranked by the state that differs most. Each rank
// then spreads along the links, so a branch keeps it where it is alone. Beyond a cusp two ranks meet on one
// branch, midway. Ranks spread only on the faces that the hints name, or on all if the grid is the `whole`
// window.
std::vector<Identity> identities_of(const StableGrid& grid, FormulaReader& conditions,
                                    std::span<const RankHint> hints, bool whole);

}  // namespace chemosweep
