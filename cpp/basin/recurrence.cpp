#include "basin/recurrence.hpp"

#include <numeric>

#include "basin/neighbourhood.hpp"
#include "cycle/floquet.hpp"
#include "ode/tracer.hpp"

namespace chemosweep {
namespace {

constexpr int samples_per_step = 3;
constexpr int shortest_track = 300, longest_track = 12000;
// Only a track of this many steps may be called irregular, and it is then mapped by a longer one.
constexpr int irregular_track = 2400;
constexpr int cloud_track = 40000;
// Motion that only the errors of the steps keep up does not survive a tolerance this much tighter.
constexpr double confirming_strictness = 30;
constexpr std::size_t most_recurrent = 16;
// The radius within which a cycle counts as reached even if no probes confirm it.
constexpr double strict_radius = 3e-3;
// Shares of a coordinate's size: 100 and 1000 times the default tolerance of integration. Below the first
// a swing is error, and above the second it is motion.
constexpr double swing_noise = 1e-4, least_swing = 1e-3;
// The same for a coordinate at 0, by the default absolute tolerance.
constexpr double absolute_noise = 1e-9, least_absolute_swing = 1e-8;
// Lasting motion keeps its extremes to this share of its swing from one half of a track to the next.
constexpr double steady_extremes = 0.15;
// Returns that repeat to this share of the swing are a cycle that is still being approached.
constexpr double repeating_returns = 5e-3;
// A species fades if its peaks are below this share of its scale, and their logarithm falls by the second
// or is below the third, which is close to underflow.
constexpr double fading_share = 1e-3, fading_fall = 0.05, faded_logarithm = -600;

// A passage of a track through the plane that is normal to it at its end.
struct Return {
    std::size_t sample;  // the first after the passage
    Point place;         // in units of the track's range
};

std::vector<Interval> ranges(int n, std::span<const Point> points) {
    std::vector<Interval> result(points.front().begin(), points.front().begin() + n);
    for (const Point& u : points) {
        for (int i = 0; i < n; ++i) result[i] = hull(result[i], u[i]);
    }
    return result;
}

double gap(int n, const Point& a, const Point& b) {
    double farthest = 0;
    for (int i = 0; i < n; ++i) farthest = std::max(farthest, std::fabs(a[i] - b[i]));
    return farthest;
}

// The latest first, beginning with the end itself.
std::vector<Return> returns(const Coordinates& coordinates, const std::vector<Point>& points) {
    const int n = coordinates.size;
    const std::vector<Interval> range = ranges(n, std::span(points).subspan(points.size() / 2));
    const auto place = [&](std::size_t k) {
        Point z(n);
        for (int i = 0; i < n; ++i) {
            const double whole = contains(coordinates.logarithmic, i) ? 1 : range[i].magnitude();
            z[i] = (points[k][i] - points.back()[i]) / (range[i].width() + (swing_noise * whole) + 1e-12);
        }
        return z;
    };
    const Point backwards = place(points.size() - 2);
    const auto behind = [&](const Point& z) {
        return std::inner_product(z.begin(), z.begin() + n, backwards.begin(), 0.0);
    };
    std::vector<Return> found{{points.size() - 1, Point(n)}};
    Point later = backwards;
    for (std::size_t k = points.size() - 2; k > 0; --k) {
        Point earlier = place(k - 1);
        if (behind(later) <= 0 && behind(earlier) > 0) {
            const double share = behind(earlier) / (behind(earlier) - behind(later));
            found.push_back({k, Point(n)});
            for (int i = 0; i < n; ++i) found.back().place[i] = std::lerp(earlier[i], later[i], share);
        }
        later = earlier;
    }
    return found;
}

// Whether both halves of a track cover the same ground, and its returns follow no short period.
bool is_irregular(const Coordinates& coordinates, const std::vector<Point>& points) {
    const int n = coordinates.size;
    const std::vector<Interval> first = ranges(n, std::span(points).first(points.size() / 2));
    const std::vector<Interval> second = ranges(n, std::span(points).subspan(points.size() / 2));
    bool moving = false;
    for (int i = 0; i < n; ++i) {
        const double whole = contains(coordinates.logarithmic, i) ? 1 : second[i].magnitude();
        const double allowed = (steady_extremes * second[i].width()) + (swing_noise * whole) + absolute_noise;
        if (std::fabs(first[i].lo - second[i].lo) > allowed ||
            std::fabs(first[i].hi - second[i].hi) > allowed)
            return false;
        moving |= second[i].width() > (least_swing * whole) + least_absolute_swing;
    }
    const std::vector<Return> passes = returns(coordinates, points);
    if (!moving || passes.size() < 20) return false;
    for (std::size_t period = 1; period <= std::min<std::size_t>(32, passes.size() / 3); ++period) {
        double widest = 0;
        for (std::size_t k = 0; k < passes.size() / 2; ++k)
            widest = std::max(widest, gap(n, passes[k].place, passes[k + period].place));
        if (widest < repeating_returns) return false;
    }
    return true;
}

}  // namespace

// A stretch of trajectory, sampled within each step.
struct RecurrenceFinder::Track {
    int face;
    const Flow* flow;
    std::vector<double> times;
    std::vector<Point> points;
    Motion end;
    int integrator;

    // The states that are not dying out.
    StateSet survivors(const Point& scale) const {
        const std::vector<Interval> early = ranges(flow->size, std::span(points).first(points.size() / 2));
        const std::vector<Interval> late = ranges(flow->size, std::span(points).subspan(points.size() / 2));
        StateSet kept = 0;
        for (int i = 0; i < flow->size; ++i) {
            const auto logarithm = [&](double u) {
                return contains(flow->logarithmic, i) ? u : std::log(u + underflow);
            };
            const double peak = logarithm(late[i].hi);
            const bool fading = peak < std::log(fading_share * scale[flow->states[i]]) &&
                                (peak < logarithm(early[i].hi) - fading_fall || peak < faded_logarithm);
            if (!fading || !contains(flow->species, i)) kept |= only(flow->states[i]);
        }
        return kept;
    }

    std::vector<Point> in(const Coordinates& target) const {
        std::vector<Point> converted;
        converted.reserve(points.size());
        for (const Point& u : points) converted.push_back(target.from(*flow, u));
        return converted;
    }
};

RecurrenceFinder::RecurrenceFinder(const Flows& flows, const IntegrationSettings& settings,
                                   const Monitor& monitor)
    : flows_(&flows), settings_(settings), monitor_(&monitor) {
    settings_.rtol = std::min(settings.rtol, 1e-6);
}

RecurrenceFinder::Track RecurrenceFinder::record(const Site& site, int face, const Motion& motion, int steps,
                                                 double strictness) const {
    Track track{face, &flows_->on(face), {0}, {motion.u}, motion, false};
    IntegrationSettings settings = settings_;
    settings.rtol /= strictness;
    Tracer tracer(*track.flow, settings, site.parameters, *monitor_);
    // The end is far enough for any cycle, and stops a trajectory at rest from overflowing its step.
    tracer.resume(motion, 1e3 * (site.t_max + motion.t));
    while (tracer.steps() < steps && tracer.advance()) {
        for (int k = 1; k <= samples_per_step; ++k) {
            const double share = static_cast<double>(k) / samples_per_step;
            track.times.push_back(tracer.time() - ((1 - share) * tracer.last_step()));
            track.points.push_back(tracer.within_step(share));
        }
    }
    if (tracer.steps() < steps) track.points.clear();
    track.end = tracer.motion();
    track.integrator = settings_.integrators(*track.flow)[tracer.switches() > 0 ? 1 : 0];
    return track;
}

// Finds a cycle or, with no orbit, irregular motion. The track may be replaced by a longer one.
std::optional<RecurrenceFinder::Recurrence> RecurrenceFinder::recurrence_of(const Site& site, Track& track,
                                                                            int steps, double strictness) {
    const System& system = flows_->system();
    const int inner = system.face_around(track.survivors(site.scale));
    const OrbitField& field = fields_.try_emplace(inner, system, inner).first->second;
    if (field.size - field.algebraic < 2) return std::nullopt;

    std::optional<PeriodicOrbit> orbit = stable_cycle(site, track, field);
    if (orbit) return Recurrence{&field, std::move(orbit)};
    if (steps < irregular_track || field.size - field.algebraic < 3 || !is_irregular(field, track.in(field)))
        return std::nullopt;
    // What looked irregular may be a transient, so the longer track is searched for a cycle too.
    track = record(site, track.face, track.end, cloud_track, strictness);
    if (track.points.empty()) return std::nullopt;
    orbit = stable_cycle(site, track, field);
    if (!orbit && !is_irregular(field, track.in(field))) return std::nullopt;
    return Recurrence{&field, std::move(orbit)};
}

bool RecurrenceFinder::investigate(Site& site, Targets& targets, int face, const Motion& motion) {
    if (targets.recurrent.size() >= most_recurrent) return false;
    const int steps = static_cast<int>(std::clamp<double>(motion.steps, shortest_track, longest_track));
    Track track = record(site, face, motion, steps);
    if (track.points.size() < 10) return false;
    for (const auto& [trap, attractor] : targets.traps) {
        if (trap.contains(track.flow->size, track.end.x)) return false;
    }
    const std::optional<Recurrence> found = recurrence_of(site, track, steps, 1);
    if (!found) return false;
    if (found->orbit) return add_cycle(site, targets, track, *found->field, *found->orbit);
    const std::optional<Attractor> other = irregular_attractor(site, track, *found->field);
    if (!other) return false;
    targets.recurrent.emplace_back(
        std::make_shared<Cloud>(Chart(*track.flow, other->present, track.points, site.scale), track.points),
        enrol(site.attractors, *other));
    return true;
}

std::optional<Attractor> RecurrenceFinder::identify(const Site& site, Motion& motion) {
    for (int steps = shortest_track; steps <= longest_track; steps *= 2) {
        Track track = record(site, flows_->system().whole_face(), motion, steps);
        const std::optional<Recurrence> found =
            track.points.size() < 10 ? std::nullopt
                                     : recurrence_of(site, track, steps, confirming_strictness);
        const double elapsed = motion.t + track.end.t;
        motion = track.end;
        motion.t = elapsed;
        if (track.points.empty()) break;
        if (found && found->orbit) return cycle_attractor(site, *found->field, *found->orbit).first;
        if (found) return irregular_attractor(site, track, *found->field);
    }
    return std::nullopt;
}

// Tries the latest returns in turn, each closer than the one before, as guesses for a period.
std::optional<PeriodicOrbit> RecurrenceFinder::stable_cycle(const Site& site, const Track& track,
                                                            const OrbitField& field) const {
    const std::vector<Point> points = track.in(field);
    const std::vector<Return> passes = returns(field, points);
    Collocation solver(field, site.parameters, *monitor_);
    double closest = 0.2;
    for (std::size_t k = 1; k < std::min<std::size_t>(passes.size(), 33); ++k) {
        const double miss = max_norm(field.size, passes[k].place);
        if (miss > closest) continue;
        closest = 0.3 * miss;
        const std::size_t first = passes[k].sample;
        PeriodicOrbit orbit = orbit_through(field.size, std::span(track.times).subspan(first),
                                            std::span(points).subspan(first));
        if (!solver.converge(orbit) || orbit.is_repeated()) continue;
        const Multipliers multipliers = floquet_multipliers(solver, orbit);
        if (multipliers.largest_within() < 1 - multiplier_margin &&
            (multipliers.invaders & flows_->system().present_on(track.face)) == 0)
            return orbit;
    }
    return std::nullopt;
}

std::pair<Attractor, Multipliers> RecurrenceFinder::cycle_attractor(const Site& site, const OrbitField& field,
                                                                    const PeriodicOrbit& orbit) const {
    Collocation solver(field, site.parameters, *monitor_);
    const Multipliers multipliers = floquet_multipliers(solver, orbit);
    const CycleShape shape = shape_of(solver, orbit);
    const auto extent = std::make_shared<Attractor::Extent>(
        Attractor::Extent{orbit.period, shape.minimum, shape.maximum, shape.points, orbit});
    const Point& point = shape.points.front();
    return {{AttractorKind::cycle,
             field.present,
             multipliers.invaders == 0,
             {point.begin(), point.end()},
             extent},
            multipliers};
}

bool RecurrenceFinder::add_cycle(Site& site, Targets& targets, const Track& track, const OrbitField& field,
                                 const PeriodicOrbit& orbit) const {
    Collocation solver(field, site.parameters, *monitor_);
    const auto [cycle, multipliers] = cycle_attractor(site, field, orbit);
    const int index = enrol(site.attractors, cycle);
    for (const auto& known : targets.recurrent) {
        if (known.second == index) return false;
    }

    std::vector<Point> loop;
    for (const double phase : orbit.phases(8))
        loop.push_back(track.flow->from(field, orbit.at(phase), solver.states(orbit.at(phase))));
    const auto tube = std::make_shared<Tube>(Chart(*track.flow, field.present, loop, site.scale), loop);
    const double periods = std::clamp(std::log(0.2) / std::log(multipliers.largest_within()), 2.0, 2000.0);
    tube->radius = strict_radius;
    for (const double radius : {0.2, 0.05, 0.012}) {
        if (!attracts(site, track, *tube, radius, periods * orbit.period)) continue;
        tube->radius = 0.6 * radius;
        break;
    }
    targets.recurrent.emplace_back(tube, index);
    return true;
}

// Whether probes from this radius, and from smaller ones, all come much closer to the cycle.
bool RecurrenceFinder::attracts(const Site& site, const Track& track, const Tube& tube, double radius,
                                double duration) const {
    for (const SteadyState& steady : site.steady_states) {
        const Point x = flows_->system().equations(steady.face).to_states(steady.root.x);
        if (steady.verdict.stable != false && tube.distance(track.flow->from_states(x), radius) < radius)
            return false;
    }
    IntegrationSettings settings = settings_;
    settings.integrator = track.integrator;
    Stepper stepper(*track.flow, settings, track.integrator, as_ranges(site.parameters));
    stepper.set_parameters(site.parameters);
    const auto radius_of_lane = [&](int lane) { return radius / (1 << std::max(0, (lane % 4) - 1)); };
    std::vector<Motion> probes(lane_count, Motion(track.flow->size));
    std::array<Motion*, lane_count> pointers{};
    for (int lane = 0; lane < lane_count; ++lane) {
        probes[lane].x = tube.probe(lane, radius_of_lane(lane));
        pointers[lane] = &probes[lane];
    }
    stepper.launch(pointers);
    std::uint32_t away = ~0U;
    for (int round = 1; round <= 4 && away != 0; ++round) {
        for (int lane = 0; lane < lane_count; ++lane) {
            probes[lane].t_end = round * duration;
            probes[lane].checkpoint = 1e6;
            stepper.load(lane, probes[lane]);
        }
        while (stepper.step() != ~0U) monitor_->check();
        for (int lane = 0; lane < lane_count; ++lane) {
            stepper.store(lane, probes[lane]);
            const double distance = tube.distance(probes[lane].u, 5 * radius);
            if (!(distance < 5 * radius)) return false;
            if (distance < 0.4 * radius_of_lane(lane)) away &= ~(1U << lane);
        }
    }
    return away == 0;
}

// Nothing if a species of the track would invade it.
std::optional<Attractor> RecurrenceFinder::irregular_attractor(const Site& site, const Track& track,
                                                               const OrbitField& field) const {
    Collocation solver(field, site.parameters, *monitor_);
    const std::vector<Point> points = track.in(field);
    const auto extent = std::make_shared<Attractor::Extent>();
    extent->minimum = extent->maximum = solver.states(points.back());
    Point growth(field.model_states);
    for (std::size_t k = 1; k < points.size(); ++k) {
        const Point x = solver.states(points[k]);
        const Point rate = solver.invasion_rates(points[k]);
        for (int i = 0; i < field.model_states; ++i) {
            extent->minimum[i] = std::min(extent->minimum[i], x[i]);
            extent->maximum[i] = std::max(extent->maximum[i], x[i]);
            growth[i] += rate[i] * (track.times[k] - track.times[k - 1]);
        }
        if (k + 6000 >= points.size() && k % samples_per_step == 0) extent->points.push_back(x);
    }
    for (const int state : track.flow->states) {
        if (growth[state] > 0) return std::nullopt;
    }
    const Point& point = extent->points.back();
    return Attractor{AttractorKind::other,
                     field.present,
                     std::ranges::max(growth) <= 0,
                     {point.begin(), point.end()},
                     extent};
}

}  // namespace chemosweep
