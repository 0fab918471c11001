#include "ode/tracer.hpp"

namespace chemosweep {
namespace {

constexpr double steps_to_leave_zero = 16;

}  // namespace

Tracer::Tracer(const Flow& flow, const IntegrationSettings& settings, std::span<const double> parameters,
               const Monitor& monitor)
    : flow_(&flow),
      monitor_(&monitor),
      first_(flow, settings, settings.integrators(flow)[0], as_ranges(parameters), single_lane_kernels()),
      second_(flow, settings, settings.integrators(flow)[1], as_ranges(parameters), single_lane_kernels()) {
    first_.set_parameters(parameters);
    second_.set_parameters(parameters);
}

void Tracer::set_parameters(std::span<const double> parameters) {
    for (Stepper* stepper : {&first_, &second_}) {
        stepper->guard_signs(as_ranges(parameters));
        stepper->set_parameters(parameters);
    }
}

void Tracer::start(const Point& states, double t_end) {
    Motion motion(flow_->size);
    for (int i = 0; i < flow_->size; ++i) motion.x[i] = states[flow_->states[i]];
    launch(motion);
    resume(motion, t_end);
}

void Tracer::resume(const Motion& motion, double t_end) {
    now_ = motion;
    now_.t = now_.steps = 0;
    now_.t_end = t_end;
    now_.checkpoint = infinity;
    status_ = Status::ok;
    active().load(0, now_);
}

bool Tracer::advance() {
    if (status_ != Status::ok || now_.t >= now_.t_end) return false;
    if (active().wants_other_method(0)) {
        changed_ = !changed_;
        ++switches_;
        active().load(0, now_);
    }
    if (now_.steps >= steps_to_leave_zero && active().note_new_species(now_)) active().revise(0, now_);
    before_ = now_.u;
    for (last_step_ = 0; last_step_ == 0 && status_ == Status::ok;) {
        monitor_->check();
        active().step();
        last_step_ = active().flight().taken.at[0];
        status_ = active().fault(0);
    }
    active().store(0, now_);
    return status_ == Status::ok;
}

}  // namespace chemosweep
