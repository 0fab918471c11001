#pragma once

#include "basin/follower.hpp"
#include "basin/starts.hpp"

namespace chemosweep {

struct Fates {
    std::vector<Attractor> attractors;  // one example of each identity
    std::vector<std::int64_t> examples_site;
    // How many starts have each fate, by site: (identity or negative status, count).
    std::vector<std::vector<std::pair<int, std::int64_t>>> tallies;
    WorkCounts work;
    double t_max = 0;  // the largest used
};

// Follows every start. `fate` and `time` span all the axes, or are empty if they are not wanted.
// The result is the same for any number of threads.
Fates follow_starts(const Flows& flows, const StartGrid& grid, const IntegrationSettings& settings,
                    std::span<std::int16_t> fate, std::span<float> time, int threads, Monitor& monitor);

// For each attractor of a single site, given as points, the nearest start that has another fate, as
// its distance and its offset (-1 if there is none).
std::vector<std::pair<double, std::int64_t>> nearest_other_fates(
    const StartGrid& grid, int states, std::span<const std::int16_t> fate,
    const std::vector<std::vector<double>>& attractors, const Monitor& monitor);

}  // namespace chemosweep
