// Which faces a search for every steady state must visit.
//
// Where k species have per-capita rates that read fewer than k states, as with more competitors than
// resources, they can be present together only if those equations happen to share a root. Once intervals
// have shown that they do not, every face that holds all k is discarded unseen.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "base/monitor.hpp"
#include "steady/system.hpp"

namespace chemosweep {

// The per-capita rates of such a set of species.
struct Surplus {
    Surplus(const System& system, const StateSet& species);

    bool has_no_root(std::span<const double> parameters, const Monitor& monitor) const;

    int size;  // the equations. One more unknown, which they do not read, makes them square.
    Tape residual, linear, limits;
};

// What holds whatever the parameters.
struct FaceCatalogue {
    explicit FaceCatalogue(const System& system);

    bool within_reach = true;
    std::vector<int> faces;  // those without a surplus
    std::map<StateSet, Surplus> surpluses;
};

// Both are by rising `present`, so each face follows those inside it. Both throw OutOfReach if there are
// too many.
std::vector<int> possible_faces(const System& system, std::span<const double> parameters,
                                const Monitor& monitor);
std::vector<int> every_face(const System& system);

}  // namespace chemosweep
