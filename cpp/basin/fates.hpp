#pragma once

#include "basin/follower.hpp"
#include "basin/starts.hpp"

namespace chemosweep {

// Where the starts of each site end, before attractors are matched from site to site.
struct Findings {
    using Tally =
        std::vector<std::pair<int, std::int64_t>>;  // an attractor or a negative status, and a count

    std::vector<std::vector<Attractor>> attractors;  // by site
    std::vector<Tally> tallies;
    WorkCounts work;
    double t_max = 0;  // the largest used
};

struct FateOptions {
    IntegrationSettings integration;
    int threads = 1;
    bool refine = false;  // for a single site, with `fate` and no `time`
    // These span all the axes, or are empty. A fate is an index among its own site's attractors.
    std::span<std::int16_t> fate{};
    std::span<float> time{};
};

// So many consecutive sites are integrated together; another grouping would take other steps.
std::int64_t sites_per_task(std::int64_t starts_per_site);

// Follows every start. The result is the same for any number of threads.
Findings follow_starts(const Flows& flows, const StartGrid& grid, const FateOptions& options,
                       Monitor& monitor);

// For each attractor of a single site, given as points, the nearest start that has another fate, as
// its distance and its offset (-1 if there is none).
std::vector<std::pair<double, std::int64_t>> nearest_other_fates(
    const StartGrid& grid, const System& system, std::span<const std::int16_t> fate,
    const std::vector<std::vector<double>>& attractors, const Monitor& monitor);

}  // namespace chemosweep
