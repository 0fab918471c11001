#pragma once

#include "basin/follower.hpp"
#include "basin/starts.hpp"
#include "periodic/haven_search.hpp"

namespace chemosweep {

// What a Surveyor and a Follower do, for a periodic model. Starts are at phase 0. One per thread.
class PeriodicFollower {
public:
    PeriodicFollower(const Flows& flows, const StartGrid& grid, const IntegrationSettings& settings,
                     const Monitor& monitor);

    // Only a lone site is searched for its attractors. At the others, the starts find them.
    void survey(Site& site);
    // Those of one site must be consecutive.
    WorkCounts follow(std::span<Start> starts);

private:
    void describe_new(Site& site, const Setting& setting);

    ParameterSpace space_;
    HavenSearch search_;
    IntegrationSettings settings_;
    bool lone_;
};

}  // namespace chemosweep
