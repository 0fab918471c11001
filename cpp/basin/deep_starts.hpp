#pragma once

#include <span>

#include "basin/follower.hpp"

namespace chemosweep {

// Species that feed one another, as a phage and its infected cells do, are plain states in the lanes, and may
// come back from below the range of a double. Those of these starts on one face that have underflowed are
// followed again, with every species as its logarithm.
void follow_deeply(const Flows& flows, std::span<Start* const> starts, const Monitor& monitor);

}  // namespace chemosweep
