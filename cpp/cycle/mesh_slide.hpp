#pragma once

#include "cycle/orbit_field.hpp"
#include "cycle/periodic_orbit.hpp"

namespace chemosweep {

// Where an orbit has sharp fronts, each interval takes up the part of a change that lies along the orbit, by
// changing its duration. A front then keeps its points as it shifts in time, and Newton's method converges
// from much further. Where the orbit hardly moves, that part is ill defined, and is left to the values.
class MeshSlide {
public:
    // Changes will be in these units, and so are the `directions` at the end of each interval.
    void prepare(const PeriodicOrbit& orbit, const Vector& directions, const Point& unit,
                 const OrbitField& field);

    bool is_active() const { return share_ > 0; }
    // A change at the end of an interval times these is its part along the orbit.
    const double* along(int interval) const { return &along_[static_cast<std::size_t>(interval) * size_]; }
    // Of that part: in the condition that it is 0 on average, and as the share by which the interval gets
    // shorter.
    double phase_weight(int interval) const { return phase_weights_[interval]; }
    double gain(int interval) const { return gains_[interval]; }

    // An interval cannot see what lies ahead, and so may take up far more than its length. This spreads that
    // over its neighbours, for the least change in both values and durations, each relative to its own size.
    void spread(OrbitChange& change) const;
    // A linear function of a change after that, as one of the change before. Its weights are those of the
    // values at the end of each interval, in units, and those of the durations, to which it adds.
    void carry_back(Vector& of_ends, Vector& of_durations) const;

private:
    void prepare_chain(const PeriodicOrbit& orbit);
    // Turns the pull on each point into the time by which it moves back, and the surplus of each interval's
    // duration into the force that is left in it.
    void relax(Vector& pulls, Vector& surpluses) const;

    int size_ = 0, first_ = 0;
    double share_ = 0, period_ = 0;
    Point unit_;
    Vector along_, phase_weights_, gains_, velocities_, durations_;
    Vector holds_,
        passed_;  // how firmly a point and those before it are held, and the share that reaches the next
};

}  // namespace chemosweep
