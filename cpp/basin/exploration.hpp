#pragma once

#include "basin/follower.hpp"
#include "sweep/grid.hpp"

namespace chemosweep {

// Looks for the attractors that are not steady states, by starting beside every steady state and
// far from them all. One per thread.
class Explorer {
public:
    Explorer(const Flows& flows, const IntegrationSettings& settings, std::vector<Interval> parameter_ranges,
             Monitor& monitor);

    // The starts have every state present or, with `every_face`, also lie on each smaller face.
    // Returns the surveyed site, and whether every start was decided.
    std::pair<Site, bool> explore(std::vector<double> parameters, bool every_face);

private:
    std::vector<Point> starts_on(const Site& site, int face) const;

    const Flows* flows_;
    const Monitor* monitor_;
    Surveyor surveyor_;
    Follower follower_;
};

// What keeps moving at one cell: the cycle or other attractor of the largest amplitude.
struct Motions {
    enum Kind : std::int8_t { none = 0, cycle = 1, other = 2 };

    std::span<std::int8_t> kind;  // or a negative status
    std::span<double> period;
    std::span<double> extremes;  // by cell: the minimum of each state, then the maximum
    std::span<std::int8_t> stable_states;
};

void map_motions(const Flows& flows, const std::vector<double>& parameters, const std::vector<Axis>& axes,
                 const IntegrationSettings& settings, const Motions& result, int threads, Monitor& monitor);

}  // namespace chemosweep
