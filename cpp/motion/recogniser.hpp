#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "continuation/damping.hpp"
#include "cycle/floquet.hpp"
#include "motion/attractor.hpp"
#include "motion/track.hpp"

namespace chemosweep {

// What a track is seen to do.
struct Recognition {
    enum Kind : std::uint8_t {
        unknown,
        rest,
        cycle,   // which attracts within its face, though absent species may invade it
        spiral,  // its turns nearly close, but about no cycle
        irregular,
        known,  // it follows a cycle that the caller has
    };

    Kind kind = unknown;
    int face = -1;
    PeriodicOrbit orbit{};  // the cycle
    Multipliers multipliers{};
    std::optional<PeriodicOrbit> turn{};  // the latest, if it nearly closes
};

// Tells cycles from other motion. One per thread.
class Recogniser {
public:
    Recogniser(const System& system, const Monitor& monitor)
        : solvers(system, {}, monitor), damped(system, monitor), system_(&system) {}

    // `scale` is the typical size of each state. If `eager`, Newton's method is tried on any close return,
    // and may find a cycle that the track does not approach.
    Recognition examine(const Flow& flow, const Track& track, const std::vector<double>& parameters,
                        const Point& scale, bool eager);
    // Solves a guess to full accuracy, and recognises it if it is a cycle that attracts within its face.
    Recognition confirm(int face, const std::vector<double>& parameters, PeriodicOrbit guess);
    // Likewise for any isolated cycle within the bounds, stable or not.
    bool is_limit_cycle(int face, const std::vector<double>& parameters, PeriodicOrbit& guess);

    // If set, it is asked of each turn that nearly closes, and spares Newton's method.
    std::function<bool(const OrbitField&, const PeriodicOrbit&)> is_known;
    // Such a turn is solved for all the same, since it may belong to a mirror image close by.
    bool careful = false;
    Collocations solvers;
    DampedCycles damped;

private:
    Recognition examine_on(int face, const Track& whole, const std::vector<double>& parameters, bool eager);
    Recognition without_weakest(int face, const Track& whole, const Point& change, int lag,
                                const std::vector<double>& parameters);

    const System* system_;
};

Attractor cycle_attractor(Collocation& solver, const PeriodicOrbit& orbit, bool stable);
// With at most so many of the track's points.
Attractor irregular_attractor(const Flow& flow, const Track& track, const StateSet& present, int points);
// The dimension of the motion on a face, without what totals and algebraic equations fix.
int freedom_on(const System& system, int face);

}  // namespace chemosweep
