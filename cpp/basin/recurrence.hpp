#pragma once

#include "basin/site.hpp"
#include "cycle/floquet.hpp"

namespace chemosweep {

class Tube;

// Finds out what a trajectory does that does not settle to a steady state. One per thread.
class RecurrenceFinder {
public:
    RecurrenceFinder(const Flows& flows, const IntegrationSettings& settings, const Monitor& monitor);

    // Follows the motion further. If it approaches a cycle or wanders over some other bounded set,
    // adds that to the site and to its targets on this face, and returns true.
    bool investigate(Site& site, Targets& targets, int face, const Motion& motion);
    // The same for a motion of the whole model, with no targets. It is followed for as long as that takes, up
    // to a limit, and left where it has come to.
    std::optional<Attractor> identify(const Site& site, Motion& motion);

private:
    struct Track;
    struct Recurrence {
        const OrbitField* field;
        std::optional<PeriodicOrbit> orbit;
    };

    Track record(const Site& site, int face, const Motion& motion, int steps, double strictness = 1) const;
    std::optional<PeriodicOrbit> stable_cycle(const Site& site, const Track& track,
                                              const OrbitField& field) const;
    bool add_cycle(Site& site, Targets& targets, const Track& track, const OrbitField& field,
                   const PeriodicOrbit& orbit) const;
    std::optional<Recurrence> recurrence_of(const Site& site, Track& track, int steps, double strictness);
    std::pair<Attractor, Multipliers> cycle_attractor(const Site& site, const OrbitField& field,
                                                      const PeriodicOrbit& orbit) const;
    std::optional<Attractor> irregular_attractor(const Site& site, const Track& track,
                                                 const OrbitField& field) const;
    bool attracts(const Site& site, const Track& track, const Tube& tube, double radius,
                  double duration) const;

    const Flows* flows_;
    IntegrationSettings settings_;
    const Monitor* monitor_;
    std::map<int, OrbitField> fields_;
};

}  // namespace chemosweep
