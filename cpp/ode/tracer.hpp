#pragma once

#include "base/monitor.hpp"
#include "ode/stepper.hpp"

namespace chemosweep {

// Follows one trajectory step by step, with dense output, changing method as it goes.
class Tracer {
public:
    Tracer(const Flow& flow, const IntegrationSettings& settings, std::span<const double> parameters,
           const Monitor& monitor);

    void set_parameters(std::span<const double> parameters);

    // Fills in a motion of which only x is known.
    void launch(Motion& motion) { active().launch(std::array{&motion}); }
    // From these states of the whole model, at time 0.
    void start(const Point& states, double t_end = largest);
    // From these coordinates, in which a species may be rarer than a double can say.
    void resume(const Motion& motion, double t_end = largest);

    // Makes one accepted step. False once the end is reached, or after a fault.
    bool advance();

    Status status() const { return status_; }
    bool is_stiff() const { return active().is_stiff(); }  // the method of the last step
    double time() const { return now_.t; }
    double last_step() const { return last_step_; }
    const Motion& motion() const { return now_; }
    std::int64_t steps() const { return static_cast<std::int64_t>(now_.steps); }
    std::int64_t switches() const { return switches_; }
    // The coordinates at share `theta` of the last step.
    Point within_step(double theta) const { return active().interpolate(0, before_, theta); }

private:
    Stepper& active() { return changed_ ? second_ : first_; }
    const Stepper& active() const { return changed_ ? second_ : first_; }

    const Flow* flow_;
    const Monitor* monitor_;
    Stepper first_, second_;
    bool changed_ = false;  // to the second
    Motion now_{};
    Point before_{};
    double last_step_ = 0;
    std::int64_t switches_ = 0;
    Status status_ = Status::ok;
};

}  // namespace chemosweep
