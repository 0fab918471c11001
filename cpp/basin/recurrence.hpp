#pragma once

#include "basin/site.hpp"
#include "cycle/collocation.hpp"

namespace chemosweep {

class Tube;

// Finds out what a trajectory does that does not settle to a steady state. One per thread.
class RecurrenceFinder {
public:
    RecurrenceFinder(const Flows& flows, const IntegrationSettings& settings, const Monitor& monitor);

    // Follows the motion further. If it approaches a cycle or wanders over some other bounded set,
    // adds that to the site and to its targets on this face, and returns true.
    bool investigate(Site& site, Targets& targets, int face, const Motion& motion);

private:
    struct Track;

    Track record(const Site& site, int face, const Motion& motion, int steps) const;
    std::optional<PeriodicOrbit> stable_cycle(const Site& site, const Track& track,
                                              const OrbitField& field) const;
    bool add_cycle(Site& site, Targets& targets, const Track& track, const OrbitField& field,
                   const PeriodicOrbit& orbit) const;
    bool add_other(Site& site, Targets& targets, const Track& track, const OrbitField& field) const;
    bool attracts(const Site& site, const Track& track, const Tube& tube, double radius,
                  double duration) const;

    const Flows* flows_;
    IntegrationSettings settings_;
    const Monitor* monitor_;
    std::map<int, OrbitField> fields_;
};

}  // namespace chemosweep
