#include "ode/simulation.hpp"

#include "ode/timetable.hpp"
#include "steady/algebraic.hpp"

namespace chemosweep {
namespace {

// About half a minute of work, in which the search for a switch counts as so many steps.
constexpr std::int64_t most_simulation_steps = 20'000'000, steps_per_stretch = 16;
constexpr std::int64_t most_steps_aside = 100;

class Simulation {
public:
    Simulation(const Flows& flows, std::span<const double> parameters, const Point& start,
               std::span<const double> times, std::span<double> states, std::span<const Input> inputs,
               const Monitor& monitor)
        : forcing_(&flows.forcing()),
          flow_(&forcing_->flow_on(flows.face_of(start))),
          monitor_(&monitor),
          parameters_(parameters.begin(), parameters.end()),
          times_(times),
          states_(states),
          inputs_(inputs),
          timetable_(*forcing_),
          pulser_(*forcing_),
          constraints_(flows.system(), monitor),
          levels_(forcing_->levels_of(start)),
          time_(times.front()) {
        std::ranges::fill(states, std::numeric_limits<double>::quiet_NaN());
        write(start);
    }

    SimulationReport run(const IntegrationSettings& settings) {
        while (flow_->size == 0 && next_ < times_.size()) write(forcing_->states_of(levels_));
        if (next_ == times_.size()) return {};
        double limit = take_inputs();
        Tracer tracer(*flow_, settings, timetable_.parameters(), *monitor_);
        IntegrationSettings stiff = settings;
        stiff.integrator = settings.integrators(*flow_)[1];
        aside_.emplace(*flow_, stiff, timetable_.parameters(), *monitor_);
        double pulses = count_pulses();
        while (next_ < times_.size() && report_.status == Status::ok) {
            const double pulse = next_pulse(pulses);
            const double end = timetable_.stretch_from(time_, std::min({limit, pulse, times_.back()}));
            follow(tracer, end);
            if (report_.status != Status::ok) break;
            time_ = end;
            if (time_ >= limit) limit = take_inputs();
            if (time_ >= pulse || is_same_time(time_, pulse)) {
                ++pulses;
                if (!pulser_.apply(parameters_, levels_)) report_.status = Status::outside_domain;
            }
            if (report_.status != Status::ok || !solve_constraints(levels_, time_)) break;
            while (next_ < times_.size() && (times_[next_] <= time_ || is_same_time(times_[next_], time_)))
                write(forcing_->states_of(levels_));
        }
        report_.switches = tracer.switches();
        return report_;
    }

private:
    void write(const Point& x) {
        for (int state = 0; state < x.size(); ++state) states_[(state * times_.size()) + next_] = x[state];
        ++next_;
    }

    // Returns the time of their next change.
    double take_inputs() {
        double change = infinity;
        for (const auto& [parameter, times, values] : inputs_) {
            const auto later = std::ranges::upper_bound(times, time_);
            if (later != times.begin()) parameters_[parameter] = values[later - times.begin() - 1];
            if (later != times.end()) change = std::min(change, *later);
        }
        timetable_.set_parameters(parameters_);
        return change;
    }

    // A start at the time of a pulse comes after it.
    double count_pulses() const {
        const double nearest = std::round(time_ / timetable_.period());
        return is_same_time(time_, nearest * timetable_.period()) ? nearest
                                                                  : std::floor(time_ / timetable_.period());
    }

    double next_pulse(double pulses) const {
        return forcing_->model().description().pulse.empty() ? infinity : (pulses + 1) * timetable_.period();
    }

    bool solve_constraints(Point& levels, double time) {
        const System& model = forcing_->model();
        if (model.algebraic() == 0) return true;
        std::vector<double> at_time = parameters_;
        if (model.description().timed) at_time.back() = time;
        constraints_.set_parameters(at_time);
        Point x = forcing_->states_of(levels);
        if (!constraints_.polish(x)) report_.status = Status::outside_domain;
        std::copy(x.begin() + model.differential(), x.end(), levels.begin() + model.differential());
        return report_.status == Status::ok;
    }

    // The interpolant of a stiff step can be far off in a fast state that follows slow ones. A time within
    // such a step is reached by steps of its own, which leave the trajectory as it is.
    Point within_step(const Tracer& tracer, Motion before, double time) {
        if (tracer.is_stiff() && time > before.t && time < tracer.time()) {
            before.h = time - before.t;
            aside_->resume(before, before.h);
            while (aside_->steps() < most_steps_aside && aside_->advance()) {
            }
            if (aside_->time() == before.h) return aside_->motion().u;
        }
        return tracer.within_step(std::max(0.0, 1 - ((tracer.time() - time) / tracer.last_step())));
    }

    void follow(Tracer& tracer, double end) {
        monitor_->check();
        const std::int64_t room = most_simulation_steps - report_.steps - (steps_per_stretch * ++stretches_);
        if (room <= 0) report_.status = Status::undecided;
        if (room <= 0 || is_same_time(time_, end)) return;
        tracer.set_parameters(timetable_.parameters());
        Motion motion(flow_->size);
        forcing_->set_states(*flow_, levels_, time_, motion);
        tracer.launch(motion);
        forcing_->set_logarithms(*flow_, levels_, motion);
        if (report_.steps > 0) motion.h = std::min(tracer.motion().h, end - time_);
        tracer.resume(motion, end - time_);
        aside_->set_parameters(timetable_.parameters());
        for (motion = tracer.motion(); tracer.steps() < room && tracer.advance(); motion = tracer.motion()) {
            while (next_ < times_.size() && times_[next_] - time_ <= tracer.time() &&
                   !is_same_time(times_[next_], end)) {
                forcing_->read_levels(*flow_, within_step(tracer, motion, times_[next_] - time_), levels_);
                if (!solve_constraints(levels_, times_[next_])) return;
                write(forcing_->states_of(levels_));
            }
        }
        report_.steps += tracer.steps();
        const bool cut_short = tracer.status() == Status::ok && tracer.time() < end - time_;
        report_.status = cut_short ? Status::undecided : tracer.status();
        forcing_->read_levels(*flow_, tracer.motion().u, levels_);
    }

    const Forcing* forcing_;
    const Flow* flow_;
    const Monitor* monitor_;
    std::vector<double> parameters_;
    std::span<const double> times_;
    std::span<double> states_;
    std::span<const Input> inputs_;
    Timetable timetable_;
    Pulser pulser_;
    AlgebraicSolver constraints_;
    std::optional<Tracer> aside_;
    Point levels_;
    double time_;
    std::size_t next_ = 0;  // of the times
    std::int64_t stretches_ = 0;
    SimulationReport report_;
};

}  // namespace

SimulationReport simulate(const Flows& flows, std::span<const double> parameters, const Point& start,
                          std::span<const double> times, const IntegrationSettings& settings,
                          std::span<double> states, const Monitor& monitor, std::span<const Input> inputs) {
    return Simulation(flows, parameters, start, times, states, inputs, monitor).run(settings);
}

}  // namespace chemosweep
