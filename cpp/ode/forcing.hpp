#pragma once

#include <memory>

#include "ode/stepper.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// A model that may read time, in a form that the integrators can follow.
//
// A switch that depends on time alone becomes a further parameter, its mode, which is constant over a stretch
// of time. The equations are then smooth up to both ends of each stretch. If they still read time, it is one
// more state, the clock.
//
// Trajectories pass between stretches as levels: the logarithm of each species, which may be rarer than a
// double can say, and the value of each other state.
class Forcing {
public:
    explicit Forcing(const Flows& flows);
    Forcing(const Forcing&) = delete;
    Forcing& operator=(const Forcing&) = delete;
    ~Forcing();

    const System& model() const { return *model_; }
    // On a face of the model. Its parameters are the model's, and then the modes.
    const Flow& flow_on(int face) const;
    int modes() const { return static_cast<int>(counts.size()); }

    // The state of the model that a coordinate stands for, or -1 for the clock.
    int state_of(const Flow& flow, int coordinate) const {
        const int state = flow.states[coordinate];
        return state < clock_ ? state : (state == clock_ ? -1 : state - 1);
    }

    Point levels_of(Point states) const;
    Point states_of(Point levels) const;
    // Before and after a motion is launched: its states, and then those of its coordinates that they may
    // have lost.
    void set_states(const Flow& flow, const Point& levels, double time, Motion& motion) const;
    void set_logarithms(const Flow& flow, const Point& levels, Motion& motion) const;
    // Changes only the levels that the flow has.
    void read_levels(const Flow& flow, const Point& u, Point& levels) const;

    // The parameters of all these tapes are the model's.
    Tape period, pulse;        // the inputs of the second are the states
    Tape mode_values;          // at a time, which is the input
    Tape tests;                // what each switch watches; the modes are further parameters
    std::vector<bool> counts;  // by switch: its mode is the floor of its test, and not the sign
    std::vector<int> timing;   // the parameters that the period and the switches read

private:
    const System* model_;
    const Flows* flows_;
    int clock_ = max_states + max_algebraic;  // beyond every state, if there is none
    std::unique_ptr<const System> system_;
    std::unique_ptr<const Flows> own_flows_;
};

// Stands for the logarithm of 0 where a finite number is needed.
constexpr double absent_level = -1e300;

// Applies the pulse of a model. One per thread.
class Pulser {
public:
    explicit Pulser(const Forcing& forcing) : model_(&forcing.model()), values_(forcing.pulse) {}

    // False if a state turns negative or undefined.
    bool apply(std::span<const double> parameters, Point& levels);

private:
    const System* model_;
    Evaluator<double> values_;
};

}  // namespace chemosweep
