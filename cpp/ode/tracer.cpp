#include "ode/tracer.hpp"
#include "steady/algebraic.hpp"

namespace chemosweep {
namespace {

// About half a minute of work.
constexpr std::int64_t most_simulation_steps = 20'000'000;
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

void Tracer::start(const Point& states, double t_end) {
    Motion motion(flow_->size);
    for (int i = 0; i < flow_->size; ++i) motion.x[i] = states[flow_->states[i]];
    active().launch(std::array{&motion});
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

SimulationReport simulate(const Flows& flows, std::span<const double> parameters, const Point& start,
                          std::span<const double> times, const IntegrationSettings& settings,
                          std::span<double> states, const Monitor& monitor) {
    std::ranges::fill(states, std::numeric_limits<double>::quiet_NaN());
    std::size_t next = 0;
    const auto report = [&](const Point& x) {
        for (int state = 0; state < flows.system().states(); ++state)
            states[(state * times.size()) + next] = x[state];
        ++next;
    };
    report(start);
    const Flow& flow = flows.on(flows.face_of(start));
    if (flow.size == 0) {
        while (next < times.size()) report(start);
        return {};
    }
    AlgebraicSolver constraints(flows.system(), monitor);
    constraints.set_parameters(parameters);
    Tracer tracer(flow, settings, parameters, monitor);
    tracer.start(start, times.back() - times.front());
    while (tracer.steps() < most_simulation_steps && tracer.advance()) {
        while (next < times.size() && times[next] - times.front() <= tracer.time()) {
            const double behind = tracer.time() - (times[next] - times.front());
            Point x = flow.to_states(tracer.within_step(std::max(0.0, 1 - (behind / tracer.last_step()))));
            if (!constraints.polish(x)) return {tracer.steps(), tracer.switches(), Status::outside_domain};
            report(x);
        }
    }
    const bool cut_short = tracer.status() == Status::ok && next < times.size();
    return {tracer.steps(), tracer.switches(), cut_short ? Status::undecided : tracer.status()};
}

}  // namespace chemosweep
