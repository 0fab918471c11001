#pragma once

#include "base/monitor.hpp"
#include "ode/stepper.hpp"
#include "settle/parameter_space.hpp"

namespace chemosweep {

// A trajectory of the whole model, followed only to see where it ends.
struct Trial {
    enum class Stage : std::uint8_t {
        fresh,  // `motion.x` holds its start
        moving,
        resting,   // it has stopped, or seems to have
        arrived,   // at one of `known`
        restless,  // it has used up its steps
        failed,
    };

    int cell = 0;
    Place place{};
    Motion motion;
    std::vector<Point> known;  // stable states at that place
    Stage stage = Stage::fresh;
    Status status = Status::ok;  // why it failed
    int rests = 0;
    double steps = 0;  // before the latest launch

    // Where it was when it last moved, and its time, step size and count of steps there.
    Point anchor{};
    double anchor_time = 0, anchor_step = 0, anchor_count = 0;

    // It has not moved only because its steps are short.
    bool is_stalled() const { return motion.t < 10 * anchor_time; }
};

// Follows trials in the lanes by the stiff method. Near a stable state its steps grow without limit, and it
// turns into Newton's method (pseudo-transient continuation; Kelley and Keyes 1998). One per thread.
class Settler {
public:
    Settler(const ParameterSpace& space, const Monitor& monitor);

    // Until none is fresh or moving. `scale` is the typical size of each state.
    void follow(std::span<Trial* const> trials, const Point& scale);

private:
    void launch(std::span<Trial* const> trials);
    void set_place(int lane, const Place& place);
    void examine(Trial& trial) const;

    const ParameterSpace* space_;
    const Monitor* monitor_;
    const Flow* flow_;
    Stepper stepper_;
    Point scale_;
};

// The states that have not died out along a trial.
StateSet survivors(const Flow& flow, const Motion& motion, const Point& scale);

// Whether a trial is as close to a steady state as its loose tolerance can bring it.
bool is_beside(const Flow& flow, const Motion& motion, const Point& steady, const Point& scale);

}  // namespace chemosweep
