#pragma once

#include "resilience/fate_judge.hpp"

namespace chemosweep {

struct Tipping {
    double size = infinity;   // the length of a shock, or the duration of an upset
    Point origin{}, start{};  // on the attractor, and where it leaves the reactor
    int fate = 0;             // as for a FateJudge
    bool doubtful = false;    // a lesser one had a fate that could not be decided
};

// The shortest shock that a search finds to change the fate of an attractor of the judge.
//
// Rays in many directions give the first ones. The best of those then slide along the boundary of the basin,
// by differences of the distance to it. Only fates are used, so the boundary may have kinks.
Tipping smallest_shock(FateJudge& judge, int home, const Point& scale);

}  // namespace chemosweep
