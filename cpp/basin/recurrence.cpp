#include "basin/recurrence.hpp"

#include <algorithm>
#include <cmath>

#include "basin/funnel.hpp"
#include "cycle/cycle_shape.hpp"
#include "cycle/mesh.hpp"
#include "linalg/quick_spectrum.hpp"
#include "ode/tracer.hpp"

namespace chemosweep {
namespace {

constexpr int samples_per_step = 3;
constexpr int shortest_track = 300, longest_track = 12000;
// Irregular motion is confirmed and mapped by a track of this many steps, of which so many points are kept.
constexpr int cloud_track = 40000, cloud_points = 2000;
constexpr std::size_t most_recurrent = 16;
// The radius within which a cycle counts as reached even if no probes confirm it.
constexpr double strict_radius = 3e-3;
// A cycle is approached in a slow spiral if a turn takes less than this off the logarithm of the distance.
constexpr double slow_approach = 0.05;

}  // namespace

RecurrenceFinder::RecurrenceFinder(const Flows& flows, const IntegrationSettings& settings,
                                   const Monitor& monitor)
    : flows_(&flows), settings_(settings), monitor_(&monitor), recogniser_(flows.system(), monitor) {
    settings_.rtol = std::min(settings.rtol, 1e-6);
}

// The track is empty if the trajectory fails or comes to rest.
RecurrenceFinder::Stretch RecurrenceFinder::record(const Site& site, int face, const Motion& motion,
                                                   int steps) const {
    const Flow& flow = flows_->on(face);
    Track track(flow);
    Tracer tracer(flow, settings_, site.parameters, *monitor_);
    // The end is far enough for any cycle, and stops a trajectory at rest from overflowing its step.
    tracer.resume(motion, 1e3 * (site.t_max + motion.t));
    while (tracer.steps() < steps && tracer.advance()) {
        for (int k = 1; k <= samples_per_step; ++k) {
            const double share = static_cast<double>(k) / samples_per_step;
            track.add(tracer.time() - ((1 - share) * tracer.last_step()), tracer.within_step(share));
        }
    }
    if (tracer.steps() < steps || track.length() < 10) track.clear();
    return {&flow, flows_->system().present_on(face), std::move(track), tracer.motion(),
            settings_.integrators(flow)[tracer.switches() > 0 ? 1 : 0]};
}

bool RecurrenceFinder::investigate(Site& site, Targets& targets, int face, const Motion& motion) {
    if (targets.recurrent.size() >= most_recurrent) return false;
    Stretch stretch =
        record(site, face, motion,
               static_cast<int>(std::clamp<double>(motion.steps, shortest_track, longest_track)));
    const auto examine = [&] {
        const auto is_trapped = [&](const auto& trap) {
            return trap.first.contains(stretch.flow->size, stretch.end.x);
        };
        return stretch.track.length() == 0 || std::ranges::any_of(targets.traps, is_trapped)
                   ? Recognition{}
                   : recogniser_.examine(*stretch.flow, stretch.track, site.parameters, site.scale, true);
    };
    Recognition found = examine();
    if (found.kind == Recognition::irregular) {
        // It may be a transient.
        stretch = record(site, face, stretch.end, cloud_track);
        found = examine();
    }
    if (found.kind == Recognition::irregular) return add_cloud(site, targets, stretch, found.face);
    const bool is_cycle =
        found.kind == Recognition::cycle && (found.multipliers.invaders & stretch.present) == 0;
    const bool slow = found.turn && (!is_cycle || found.multipliers.within.front().real() > -slow_approach);
    const auto holds_it = [&](const auto& known) { return known.first->contains(stretch.end); };
    const bool funnelled = slow && std::ranges::none_of(targets.recurrent, holds_it) &&
                           add_funnel(site, targets, stretch, found.face, *found.turn);
    return (is_cycle && add_tube(site, targets, stretch, found, !funnelled)) || funnelled;
}

std::vector<Point> RecurrenceFinder::loop_in(const Flow& flow, int face, const Site& site,
                                             const PeriodicOrbit& orbit, const Vector& phases) {
    Collocation& solver = recogniser_.solvers.on(face, site.parameters);
    std::vector<Point> loop;
    for (const double phase : phases) {
        const Point u = orbit.at(phase);
        loop.push_back(flow.from(solver.field(), u, solver.reader_at(orbit).states(u.data())));
    }
    return loop;
}

int RecurrenceFinder::enrol_cycle(Site& site, const Recognition& cycle) {
    return enrol(site.attractors, cycle_attractor(recogniser_.solvers.on(cycle.face, site.parameters),
                                                  cycle.orbit, cycle.multipliers.invaders == 0));
}

bool RecurrenceFinder::add_tube(Site& site, Targets& targets, const Stretch& stretch,
                                const Recognition& cycle, bool probed) {
    const int index = enrol_cycle(site, cycle);
    if (!targets.tubes.insert(index).second) return false;
    const std::vector<Point> loop =
        loop_in(*stretch.flow, cycle.face, site, cycle.orbit, cycle.orbit.phases(8));
    const auto tube =
        std::make_shared<Tube>(Chart(*stretch.flow, site.attractors[index].present, loop, site.scale), loop);
    const double periods = std::clamp(std::log(0.2) / cycle.multipliers.within.front().real(), 2.0, 2000.0);
    tube->radius = strict_radius;
    for (const double radius : {0.2, 0.05, 0.012}) {
        if (!probed || !attracts(site, stretch, *tube, radius, periods * cycle.orbit.period)) continue;
        tube->radius = 0.6 * radius;
        break;
    }
    targets.recurrent.emplace_back(tube, index);
    return true;
}

// The attractor to which a drift leads. A focus becomes its last loop.
std::optional<int> RecurrenceFinder::end_of(Site& site, Targets& targets, const Stretch& stretch, int face,
                                            DampedCycles::Drift& drift) {
    if (drift.end == DampedCycles::Drift::cycle) {
        const Recognition cycle = recogniser_.confirm(face, site.parameters, drift.loops.back());
        if (cycle.kind != Recognition::cycle || (cycle.multipliers.invaders & stretch.present) != 0)
            return std::nullopt;
        add_tube(site, targets, stretch, cycle, false);
        return enrol_cycle(site, cycle);
    }
    if (drift.end != DampedCycles::Drift::focus) return std::nullopt;
    PeriodicOrbit last = drift.loops.back();
    const Point unit = recogniser_.solvers.on(face, site.parameters).units(last);
    for (const int index : targets.equilibria) {
        const Attractor& steady = site.attractors[index];
        if (steady.present != flows_->system().present_on(face) || !steady.stable.has_value()) continue;
        const Point centre = recogniser_.solvers.field(face).from_states(steady.point());
        bool inside = true;
        for (int i = 0; i < last.size; ++i)
            inside &= around(last.range(i).mid(), last.range(i).width() + (strict_radius * unit[i]))
                          .contains(centre[i]);
        if (!inside) continue;
        for (std::size_t k = 0; k < last.values.size(); ++k)
            last.values[k] = std::lerp(centre[static_cast<int>(k % last.size)], last.values[k], 0.01);
        drift.loops.push_back(last);
        return index;
    }
    return std::nullopt;
}

bool RecurrenceFinder::add_funnel(Site& site, Targets& targets, const Stretch& stretch, int face,
                                  const PeriodicOrbit& turn) {
    DampedCycles::Drift ahead = recogniser_.damped.drift(face, site.parameters, turn);
    const std::optional<int> attractor = end_of(site, targets, stretch, face, ahead);
    if (!attractor) return false;
    std::vector<PeriodicOrbit> orbits = recogniser_.damped.drift(face, site.parameters, turn, true).loops;
    std::ranges::reverse(orbits);
    orbits.insert(orbits.end(), ahead.loops.begin() + (orbits.empty() ? 0 : 1), ahead.loops.end());

    Vector phases = uniform_mesh(Funnel::phases);
    phases.pop_back();
    std::vector<std::vector<Point>> loops;
    std::vector<Point> all;
    Collocation& solver = recogniser_.solvers.on(face, site.parameters);
    for (PeriodicOrbit& orbit : orbits) {
        loops.push_back(loop_in(*stretch.flow, face, site, orbit, phases));
        all.insert(all.end(), loops.back().begin(), loops.back().end());
        // The spiral takes long enough for any species to invade it.
        solver.linearise(orbit);
        if ((floquet_multipliers(solver, orbit).invaders & stretch.present) != 0) loops.clear();
    }
    if (loops.size() < 2) return false;
    targets.recurrent.emplace_back(
        std::make_shared<Funnel>(Chart(*stretch.flow, solver.field().present, all, site.scale), loops),
        *attractor);
    return true;
}

// Whether probes from this radius, and from smaller ones, all come much closer to the cycle.
bool RecurrenceFinder::attracts(const Site& site, const Stretch& stretch, const Tube& tube, double radius,
                                double duration) const {
    for (const SteadyState& steady : site.steady_states) {
        const Point x = flows_->system().equations(steady.face).to_states(steady.root.x);
        if (steady.verdict.stable != false && tube.distance(stretch.flow->from_states(x), radius) < radius)
            return false;
    }
    IntegrationSettings settings = settings_;
    settings.integrator = stretch.integrator;
    Stepper stepper(*stretch.flow, settings, stretch.integrator, as_ranges(site.parameters));
    stepper.set_parameters(site.parameters);
    const auto radius_of_lane = [&](int lane) { return radius / (1 << std::max(0, (lane % 4) - 1)); };
    std::vector<Motion> probes(lane_count, Motion(stretch.flow->size));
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

// False if a species of the track would invade it.
bool RecurrenceFinder::add_cloud(Site& site, Targets& targets, const Stretch& stretch, int face) {
    Collocation& solver = recogniser_.solvers.on(face, site.parameters);
    const OrbitField& field = solver.field();
    const Track track = stretch.track.in(field);
    Attractor found = irregular_attractor(*stretch.flow, stretch.track, field.present, cloud_points);
    for (const std::vector<int>& block : field.invading_blocks) {
        const int n = static_cast<int>(block.size());
        Vector matrix(static_cast<std::size_t>(n) * n);
        std::vector<Complex> spectrum(n);
        double growth = 0;
        for (int k = 1; k < track.length(); ++k) {
            const Evaluator<double>& rates = solver.reader_at({}).invasion(track.values(k));
            for (int entry = 0; entry < n * n; ++entry)
                matrix[entry] =
                    rates[(block[entry / n] * static_cast<int>(field.absent.size())) + block[entry % n]];
            quick_spectrum(n, matrix, spectrum);
            growth += std::ranges::max(spectrum, {}, [](Complex value) { return value.real(); }).real() *
                      (track.time(k) - track.time(k - 1));
        }
        if (growth > 0 && contains(stretch.present, field.absent[block.front()])) return false;
        if (growth > 0) found.stable = false;
    }
    std::vector<Point> points;
    points.reserve(stretch.track.length());
    for (int k = 0; k < stretch.track.length(); ++k) points.push_back(stretch.track.point(k));
    targets.recurrent.emplace_back(
        std::make_shared<Cloud>(Chart(*stretch.flow, field.present, points, site.scale), points),
        enrol(site.attractors, found));
    return true;
}

}  // namespace chemosweep
