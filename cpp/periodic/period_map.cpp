#include "periodic/period_map.hpp"

#include <bit>

namespace chemosweep {
namespace {

constexpr std::size_t most_stretches = 10000, most_kept_schedules = 4096, most_kept_convoys = 256;
constexpr double most_stretch_steps = 100000;
// An expendable trip gets so many steps, and so many more for each that half of the lanes needed.
constexpr int spare_steps = 1000, straggling = 20;
// Of its first scale, the least size of a state. One that is signed may rest at 0 among others that do not.
constexpr double least_size = 1e-12, least_signed_size = 1e-6, largest_signed_scale = 1e3;
// Of its size, below which a state's error is absolute; and the same for one that crosses 0.
constexpr double resolved_share = 1e-4, resolved_signed_share = 0.1;
// Of its size, what the error of integration may take a state below 0.
constexpr double rounded_below = 1e-5;
constexpr int steps_between_peaks = 4;
// Each step is sampled at the nodes of Gauss's rule, in at least so many pieces for each period.
constexpr double sampled_pieces = 48;
// The interpolant of a long stiff step is poor in the fast states.
constexpr double sampled_stiff_steps = 192;
constexpr std::array gauss_nodes{0.1127016653792583, 0.5, 0.8872983346207417};
constexpr std::array gauss_weights{5.0 / 18, 8.0 / 18, 5.0 / 18};

template <class Visit>
void for_lanes(std::uint32_t lanes, const Visit& visit) {
    for (; lanes != 0; lanes &= lanes - 1) visit(std::countr_zero(lanes));
}

// Legs meet at no round share of the period, where switches like to lie.
double phase_of(const Trip& trip, int leg) {
    if (leg == 0) return 0;
    return trip.setting->period() * (leg == trip.legs ? 1 : (leg + 0.0371) / trip.legs);
}

// The part within the trip's leg of a stretch, counted from the first that has one.
std::optional<Schedule::Piece> piece_of(const Trip& trip, std::size_t number) {
    const std::vector<Schedule::Stretch>& all = trip.setting->schedule->stretches;
    const double begin = phase_of(trip, trip.leg);
    const double end = phase_of(trip, trip.leg + 1);
    number += std::ranges::upper_bound(all, begin, {}, &Schedule::Stretch::end) - all.begin();
    if (number >= all.size() || all[number].begin >= end) return std::nullopt;
    return Schedule::Piece{std::max(all[number].begin, begin), std::min(all[number].end, end),
                           &all[number].modes};
}

}  // namespace

// The lanes of one face at one tolerance. They start each stretch together.
struct PeriodMap::Convoy {
    Convoy(const Flow& of, const IntegrationSettings& settings, std::span<const Interval> ranges)
        : flow(&of),
          tolerance(settings.rtol),
          first_step(1.5 * std::pow(tolerance, 0.2)),
          fleet(of, settings, ranges) {
        motions.fill(Motion(of.size));
        absolute.fill(Point(of.size));
    }

    const Flow* flow;
    double tolerance, first_step;
    Fleet fleet;
    std::array<Motion, lane_count> motions;
    std::array<Point, lane_count> absolute, peaks;
    std::array<Schedule::Piece, lane_count> pieces{};
    std::vector<std::pair<int, int>> plain;  // the coordinate and the state of each that is no species
};

PeriodMap::PeriodMap(const Flows& flows, std::vector<Interval> ranges, Point scale, const Monitor& monitor)
    : forcing_(&flows.forcing()),
      monitor_(&monitor),
      ranges_(std::move(ranges)),
      scale_(std::move(scale)),
      floor_(scale_),
      timetable_(*forcing_),
      pulser_(*forcing_),
      constraints_(flows.system(), monitor) {
    ranges_.resize(ranges_.size() + forcing_->modes(), Interval::entire());
    for (int i = 0; i < floor_.size(); ++i)
        floor_[i] = system().is_signed(i) ? least_signed_size * std::min(scale_[i], largest_signed_scale)
                                          : least_size * scale_[i];
}

PeriodMap::~PeriodMap() = default;

Setting PeriodMap::setting(std::vector<double> parameters) {
    std::vector<double> key;
    key.reserve(forcing_->timing.size());
    for (const int index : forcing_->timing) key.push_back(parameters[index]);
    if (schedules_.size() >= most_kept_schedules) schedules_.clear();
    std::shared_ptr<const Schedule>& kept = schedules_[key];
    if (!kept) {
        timetable_.set_parameters(parameters);
        Schedule schedule{timetable_.period(), {}};
        const double period = schedule.period < infinity ? schedule.period : 0;
        std::size_t count = 0;
        for (double time = 0; time < period && ++count <= most_stretches;) {
            monitor_->check();
            const double end = timetable_.stretch_from(time, period);
            const std::vector<double>& all = timetable_.parameters();
            if (!is_same_time(period, period + (end - time)))
                schedule.stretches.push_back({time, end, {all.end() - forcing_->modes(), all.end()}});
            time = end;
        }
        if (count > most_stretches) schedule.stretches.clear();
        kept = std::make_shared<const Schedule>(std::move(schedule));
    }
    return {std::move(parameters), kept};
}

const std::vector<int>& PeriodMap::section(int face) {
    const auto [entry, fresh] = sections_.try_emplace(face);
    for (int state = 0; fresh && state < system().differential(); ++state) {
        if (contains(system().present_on(face) & ~system().face(face).eliminated, state))
            entry->second.push_back(state);
    }
    return entry->second;
}

bool PeriodMap::meet_totals(Trip& trip) {
    const StateSet& eliminated = system().face(trip.face).eliminated;
    if (eliminated == 0) return true;
    Evaluator<double>& residual =
        residuals_.try_emplace(trip.face, system().equations(trip.face).residual).first->second;
    residual.set_parameters(trip.setting->parameters);
    Point x = forcing_->states_of(trip.levels);
    chemosweep::meet_totals(system(), trip.face, residual, x);
    for (int state = 0; state < x.size(); ++state) {
        if (!contains(eliminated, state)) continue;
        if (!system().is_signed(state) && !(x[state] > -rounded_below * trip.size[state])) return false;
        trip.levels[state] = forcing_->levels_of(x)[state];
        if (!system().is_signed(state) && !contains(system().species(), state))
            trip.levels[state] = std::max(x[state], 0.0);
    }
    return true;
}

void PeriodMap::advance(std::span<Trip> trips, double tolerance) {
    std::map<int, std::vector<Trip*>> by_face;
    for (Trip& trip : trips) {
        if (trip.setting->schedule->stretches.empty()) trip.status = Status::outside_domain;
        if (trip.status == Status::ok) by_face[trip.face].push_back(&trip);
    }
    if (convoys_.size() > most_kept_convoys) convoys_.clear();
    for (const auto& [face, own] : by_face) {
        const Flow& flow = forcing_->flow_on(face);
        if (flow.size == 0) continue;
        std::unique_ptr<Convoy>& convoy = convoys_[{face, tolerance}];
        if (!convoy) {
            convoy =
                std::make_unique<Convoy>(flow, IntegrationSettings{tolerance, 0, 0, integrator}, ranges_);
            for (int i = 0; i < flow.size; ++i) {
                const int state = forcing_->state_of(flow, i);
                if (state >= 0 && !contains(flow.species, i)) convoy->plain.emplace_back(i, state);
            }
        }
        for (std::size_t first = 0; first < own.size(); first += lane_count)
            run(*convoy,
                std::span(own).subspan(first, std::min<std::size_t>(lane_count, own.size() - first)));
    }
}

void PeriodMap::run(Convoy& convoy, std::span<Trip* const> trips) {
    for (int lane = 0; lane < std::ssize(trips); ++lane) {
        convoy.fleet.set_parameters(lane, trips[lane]->setting->parameters);
        convoy.fleet.restart(lane);
        convoy.peaks[lane] = Point(system().states());
    }
    for (std::size_t stretch = 0;; ++stretch) {
        const std::uint32_t lanes = board(convoy, trips, stretch);
        if (lanes == 0) break;
        travel(convoy, trips, lanes);
    }
    for (int lane = 0; lane < std::ssize(trips); ++lane) {
        if (trips[lane]->status == Status::ok) conclude(*trips[lane], convoy.peaks[lane]);
    }
}

bool PeriodMap::solve_constraints(Trip& trip, double time) {
    if (system().algebraic() == 0) return true;
    std::vector<double> at_time = trip.setting->parameters;
    at_time.back() = time;
    constraints_.set_parameters(at_time);
    Point x = forcing_->states_of(trip.levels);
    if (!constraints_.polish(x)) trip.status = Status::outside_domain;
    std::copy(x.begin() + system().differential(), x.end(), trip.levels.begin() + system().differential());
    return trip.status == Status::ok;
}

std::uint32_t PeriodMap::board(Convoy& convoy, std::span<Trip* const> trips, std::size_t stretch) {
    std::uint32_t lanes = 0;
    std::array<Motion*, lane_count> motions{};
    for (int lane = 0; lane < std::ssize(trips); ++lane) {
        Trip& trip = *trips[lane];
        motions[lane] = &convoy.motions[lane];
        const std::optional piece = trip.status == Status::ok ? piece_of(trip, stretch) : std::nullopt;
        if (!piece) continue;
        const Schedule::Piece& own = convoy.pieces[lane] = *piece;
        if (!solve_constraints(trip, own.begin)) continue;
        lanes |= 1U << lane;
        for (int k = 0; k < forcing_->modes(); ++k)
            convoy.fleet.set_parameter(lane, system().parameters() + k, (*own.modes)[k]);
        forcing_->set_states(*convoy.flow, trip.levels, own.begin, *motions[lane]);
    }
    if (lanes != 0) convoy.fleet.launch(std::span(motions).first(trips.size()));
    for_lanes(lanes, [&](int lane) {
        const Trip& trip = *trips[lane];
        const Schedule::Piece& own = convoy.pieces[lane];
        forcing_->set_logarithms(*convoy.flow, trip.levels, *motions[lane]);
        set_tolerances(convoy, lane, trip, own.end - own.begin);
        convoy.fleet.load(lane, *motions[lane]);
    });
    return lanes;
}

void PeriodMap::set_tolerances(Convoy& convoy, int lane, const Trip& trip, double length) const {
    const Flow& flow = *convoy.flow;
    Motion& motion = convoy.motions[lane];
    Point& absolute = convoy.absolute[lane];
    double fastest = 0;
    for (int i = 0; i < flow.size; ++i) {
        const int state = forcing_->state_of(flow, i);
        absolute[i] = 1;
        if (state < 0) continue;
        double size = 1;
        if (contains(flow.species, i) && !contains(flow.logarithmic, i)) {
            // One that is at 0 and fed by others needs an absolute tolerance to leave it.
            size = motion.x[i] > 0 ? motion.x[i] : (trip.size[state] > 0 ? trip.size[state] : floor_[state]);
            absolute[i] = motion.x[i] > 0 ? underflow : convoy.tolerance * resolved_share * size;
        } else if (!contains(flow.logarithmic, i)) {
            size = std::max(unit(state, trip.size), std::fabs(motion.x[i]));
            absolute[i] = convoy.tolerance * size *
                          (contains(flow.nonnegative, i) ? resolved_share : resolved_signed_share);
            size = std::fabs(motion.x[i]) + (0.01 * size);
        }
        if (i < flow.size - flow.algebraic) fastest = std::max(fastest, std::fabs(motion.slope[i]) / size);
    }
    motion.absolute = &absolute;
    motion.h = std::max(std::min(length, convoy.first_step / fastest), 1e-12 * length);
    motion.t_end = length;
    motion.checkpoint = most_stretch_steps;
}

void PeriodMap::travel(Convoy& convoy, std::span<Trip* const> trips, std::uint32_t lanes) {
    std::uint32_t sampled = 0;
    for_lanes(lanes, [&](int lane) { sampled |= trips[lane]->samples != nullptr ? 1U << lane : 0; });
    const auto note_peaks = [&](int lane) {
        for (const auto& [i, state] : convoy.plain) {
            double& peak = convoy.peaks[lane][state];
            peak = std::max(peak, std::fabs(convoy.fleet.of(lane).flight().coordinates[i].x.at[lane]));
        }
    };
    const int half = std::popcount(lanes) / 2;
    for (int step = 1, typical = 0; lanes != 0; ++step) {
        monitor_->check();
        if (std::popcount(lanes) > half) typical = step;
        if (step == spare_steps + (straggling * typical)) {
            for_lanes(lanes, [&](int lane) {
                if (trips[lane]->expendable) convoy.fleet.set_checkpoint(lane, 0);
            });
        }
        for_lanes(lanes & sampled, [&](int lane) {
            convoy.fleet.limit_stiff_step(lane, trips[lane]->setting->period() / sampled_stiff_steps);
        });
        const std::uint32_t due = convoy.fleet.step(lanes);
        for_lanes(lanes & sampled,
                  [&](int lane) { sample_step(convoy, lane, *trips[lane], convoy.pieces[lane].begin); });
        for_lanes(step % steps_between_peaks == 0 ? lanes : due, note_peaks);
        for_lanes(due, [&](int lane) {
            Motion& motion = convoy.motions[lane];
            Trip& trip = *trips[lane];
            convoy.fleet.of(lane).store(lane, motion);
            trip.status = convoy.fleet.of(lane).fault(lane);
            if (trip.status == Status::ok && motion.t < motion.t_end) trip.status = Status::unfinished;
            forcing_->read_levels(*convoy.flow, motion.u, trip.levels);
            steps += step;
        });
        lanes &= ~due;
    }
}

void PeriodMap::sample_step(Convoy& convoy, int lane, Trip& trip, double begin) const {
    const Stepper& stepper = convoy.fleet.of(lane);
    const double taken = stepper.flight().taken.at[lane];
    if (taken == 0) return;
    Motion& before = convoy.motions[lane];
    Point levels = trip.levels;
    const auto add = [&](double theta, double weight) {
        forcing_->read_levels(*convoy.flow, stepper.interpolate(lane, before.u, theta), levels);
        trip.samples->push_back({begin + before.t + (theta * taken), weight, forcing_->states_of(levels)});
    };
    const double share = taken / trip.setting->period();
    const int pieces = static_cast<int>(std::ceil(share * sampled_pieces));
    if (before.t == 0) add(0, 0);
    for (int piece = 0; piece < pieces; ++piece) {
        for (std::size_t k = 0; k < gauss_nodes.size(); ++k)
            add((piece + gauss_nodes[k]) / pieces, gauss_weights[k] * share / pieces);
    }
    if (stepper.flight().t.at[lane] >= before.t_end) add(1, 0);
    stepper.store(lane, before);
}

void PeriodMap::conclude(Trip& trip, const Point& peaks) {
    const int next = (trip.leg + 1) % trip.legs;
    if (next == 0 && !pulser_.apply(trip.setting->parameters, trip.levels))
        trip.status = Status::outside_domain;
    const double time = std::max(phase_of(trip, next), trip.setting->schedule->stretches.front().begin);
    if (trip.status != Status::ok || !solve_constraints(trip, time)) return;
    for (int state = 0; state < system().states(); ++state) {
        double& level = trip.levels[state];
        if (contains(system().species(), state)) continue;
        trip.size[state] = std::max(peaks[state], std::fabs(level));
        if (system().is_signed(state) || level >= 0) continue;
        if (level < -rounded_below * unit(state, trip.size)) trip.status = Status::outside_domain;
        level = 0;
    }
}

}  // namespace chemosweep
