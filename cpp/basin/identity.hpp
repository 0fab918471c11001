#pragma once

#include <functional>

#include "basin/site.hpp"
#include "basin/starts.hpp"

namespace chemosweep {

// Whether an attractor of one site (given first) turns smoothly into one of a neighbouring site.
using Continuity = std::function<bool(std::int64_t, const Attractor&, std::int64_t, const Attractor&)>;

// Gives the attractors of a grid of sites their identities. Those that continue one another from cell
// to cell are one. Two such branches are also one if they are alike and never meet, in one cell or
// across a jump. `axes` has the strides of the sites.
struct Identities {
    Identities(const std::vector<std::vector<Attractor>>& by_site, const std::vector<Axis>& axes,
               const Continuity& continuous);

    int of(std::int64_t site, int index) const { return identity[first[site] + index]; }

    std::vector<std::int64_t> first;  // of each site in `identity`
    std::vector<int> identity;
    std::vector<std::pair<std::int64_t, int>> examples;  // for each identity, a site and an index
};

// For the sites of a grid, with continuity judged by following steady states from one to the next.
Identities identify(const System& system, const StartGrid& grid,
                    const std::vector<std::vector<Attractor>>& by_site, Monitor& monitor);

// Turns fates that count each site's own attractors into identities.
void apply_identities(const Identities& identities, const StartGrid& grid, std::span<std::int16_t> fate,
                      const Monitor& monitor);

}  // namespace chemosweep
