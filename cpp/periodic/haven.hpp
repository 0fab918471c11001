#pragma once

#include "motion/attractor.hpp"
#include "periodic/orbit_solver.hpp"

namespace chemosweep {

// An attractor of the map over one period, at least within its face.
struct Haven {
    explicit Haven(Attempt solved) : found(std::move(solved)) {}
    // Of irregular motion, from its points at phase 0.
    Haven(PeriodMap& map, Orbit cloud, const StateSet& tried);

    const Orbit& orbit() const { return found.orbit; }
    int face() const { return found.orbit.face; }
    bool is_irregular() const { return spacing > 0; }
    bool attracts() const { return found.attracts(); }
    // Whether a point on a face that holds this one lies among the points of irregular motion.
    bool is_among(PeriodMap& map, const Point& levels) const {
        return distance(map, orbit(), levels) < spacing;
    }

    // Its setting is not kept. Of irregular motion it has only the points, and as `doubtful` the absent
    // species that were not seen to die out.
    Attempt found;
    double spacing = 0;  // within which nearly all irregular motion has one of its points
    double pace = 0;     // on a grid: its distance from the neighbour that predicted it well
    int age = 0;         // of the trajectory that showed it
};

using Havens = std::vector<Haven>;

// The index of an orbit among the havens, or -1.
int find_haven(PeriodMap& map, const Havens& havens, const Orbit& orbit, double within);

// With its extremes and points along it. An orbit is first solved again at this precision.
Attractor attractor_of(PeriodMap& map, const Setting& setting, const Haven& haven, int precision);

// The lowest and the highest value of each state.
std::array<Point, 2> extremes_of(std::span<const Sample> samples);

// The largest, from pairs of trajectories that are kept close (Benettin et al. 1976). False if it is
// negative, so that the motion is a transient or a very long subharmonic.
bool add_lyapunov_exponent(PeriodMap& map, const Setting& setting, const Haven& haven, Attractor& attractor);

}  // namespace chemosweep
