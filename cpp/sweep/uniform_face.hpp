#pragma once

#include "proof/box_prover.hpp"
#include "sweep/root_table.hpp"

namespace chemosweep {

// The traits of a face's roots, if a short proof shows them to be the same all over a tile. On a large grid
// most tiles have such a proof, and then none of their cells needs solving.
std::optional<std::vector<Trait>> uniform_traits(FaceProver& tools, const Tile& tile,
                                                 const StateSet& species);

}  // namespace chemosweep
