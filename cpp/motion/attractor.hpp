#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "base/named_enum.hpp"
#include "cycle/periodic_orbit.hpp"

namespace chemosweep {

CHEMOSWEEP_NAMED_ENUM(AttractorKind, equilibrium, cycle, other)

// Where trajectories end. All points are states of the whole model.
struct Attractor {
    struct Extent {
        double period = 0;
        Point minimum{}, maximum{};
        std::vector<Point> points;  // along a cycle, or scattered over another attractor
        PeriodicOrbit orbit{};      // of a cycle
        // Of other motion: the largest Lyapunov exponent, and a bound on its error.
        double lyapunov = std::numeric_limits<double>::quiet_NaN(), lyapunov_error = lyapunov;
    };

    AttractorKind kind = AttractorKind::equilibrium;
    StateSet present = 0;
    std::optional<bool> stable;
    std::vector<double> state;
    std::shared_ptr<const Extent> extent;  // none for an equilibrium

    Point point() const { return {state.begin(), state.end()}; }
    bool alike(const Attractor& other) const {
        return kind == other.kind && present == other.present && stable == other.stable;
    }
    // Whether a point lies within the extremes of one that has an extent, or nearly so.
    bool spans(const Point& x, const Point& scale) const;
    // Whether two that have extents share so much of the narrower one's range, in each state that swings.
    bool overlaps(const Attractor& other, double share) const;
    // The largest relative difference between the extremes of the two. Each state counts as no
    // smaller than its `floor`.
    double distance(const Attractor& other, const Point& floor = {}) const;
};

// The index of the attractor in the list, after adding it unless it is there already.
int enrol(std::vector<Attractor>& list, const Attractor& attractor);

}  // namespace chemosweep
