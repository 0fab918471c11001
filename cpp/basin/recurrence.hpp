#pragma once

#include <optional>

#include "basin/site.hpp"
#include "motion/recogniser.hpp"
#include "ode/stepper.hpp"

namespace chemosweep {

class Tube;

// Finds out what a trajectory does that does not soon settle to a steady state. One per thread.
class RecurrenceFinder {
public:
    RecurrenceFinder(const Flows& flows, const IntegrationSettings& settings, const Monitor& monitor);

    // Follows the motion further. If it approaches a cycle, wanders over some other bounded set or spirals
    // slowly, adds that to the site and to its targets on this face, and returns true.
    bool investigate(Site& site, Targets& targets, int face, const Motion& motion);

private:
    struct Stretch {
        const Flow* flow;
        StateSet present;
        Track track;
        Motion end;
        int integrator;
    };

    Stretch record(const Site& site, int face, const Motion& motion, int steps) const;
    std::vector<Point> loop_in(const Flow& flow, int face, const Site& site, const PeriodicOrbit& orbit,
                               const Vector& phases);
    int enrol_cycle(Site& site, const Recognition& cycle);
    bool add_tube(Site& site, Targets& targets, const Stretch& stretch, const Recognition& cycle,
                  bool probed);
    bool add_funnel(Site& site, Targets& targets, const Stretch& stretch, int face,
                    const PeriodicOrbit& turn);
    std::optional<int> end_of(Site& site, Targets& targets, const Stretch& stretch, int face,
                              DampedCycles::Drift& drift);
    bool add_cloud(Site& site, Targets& targets, const Stretch& stretch, int face);
    bool attracts(const Site& site, const Stretch& stretch, const Tube& tube, double radius,
                  double duration) const;

    const Flows* flows_;
    IntegrationSettings settings_;
    const Monitor* monitor_;
    Recogniser recogniser_;
};

}  // namespace chemosweep
