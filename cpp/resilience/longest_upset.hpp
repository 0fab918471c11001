#pragma once

#include "resilience/smallest_shock.hpp"

namespace chemosweep {

// The time up to which the reactor returns to an attractor of the judge from other parameter values, whenever
// they end. On a cycle they begin at the worst of several phases. If it is `doubtful`, the fate after a
// longer one is undecided. The `flows` must suit the upset.
Tipping longest_upset(FateJudge& judge, int home, const Flows& flows, const Vector& upset,
                      const Monitor& monitor);

}  // namespace chemosweep
