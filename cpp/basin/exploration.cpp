#include "basin/exploration.hpp"
#include "steady/algebraic.hpp"
#include "steady/face_list.hpp"

#include "base/parallel.hpp"

namespace chemosweep {
namespace {

constexpr int scattered_starts = 8;

// A low-discrepancy share in (0, 1) for each start and state.
double scatter(int start, int state) {
    return std::fmod((start + 0.5) * std::sqrt(2.0 + state + (state * state * 0.37)), 1.0);
}

}  // namespace

Explorer::Explorer(const Flows& flows, const IntegrationSettings& settings,
                   std::vector<Interval> parameter_ranges, Monitor& monitor)
    : flows_(&flows),
      monitor_(&monitor),
      surveyor_(flows, settings, {}, monitor),
      follower_(flows, settings, std::move(parameter_ranges), surveyor_, monitor) {}

std::vector<Point> Explorer::starts_on(const Site& site, int face) const {
    const System& system = flows_->system();
    const StateSet present = system.present_on(face);
    std::vector<Point> starts;
    for (const SteadyState& steady : site.steady_states) {
        if ((system.present_on(steady.face) & ~present) != 0 || steady.verdict.stable == true) continue;
        for (const double side : {-1.0, 1.0}) {
            Point x = system.equations(steady.face).to_states(steady.root.x);
            for (const int i : flows_->on(face).states) {
                const double nudge = 0.02 * side * (scatter(1, i) - 0.4);
                const double size = x[i] != 0 ? std::fabs(x[i]) : site.scale[i];
                x[i] += size * (x[i] == 0 && !system.is_signed(i) ? std::fabs(nudge) : nudge);
            }
            starts.push_back(x);
        }
    }
    for (int k = 0; k < scattered_starts; ++k) {
        Point& x = starts.emplace_back(system.states());
        for (const int i : flows_->on(face).states) {
            const double share = scatter(k, i);
            x[i] = site.scale[i] * (system.is_signed(i) ? (6 * share) - 3 : 2 * std::pow(1e-3, share));
        }
    }
    Evaluator<double> residual(system.equations(face).residual);
    residual.set_parameters(site.parameters);
    AlgebraicSolver constraints(system, *monitor_);
    constraints.set_parameters(site.parameters);
    std::erase_if(starts, [&](Point& x) {
        return !meet_totals(system, face, residual, x) || !constraints.complete(x);
    });
    return starts;
}

std::pair<Site, bool> Explorer::explore(std::vector<double> parameters, bool every_face) {
    const System& system = flows_->system();
    Site site;
    site.parameters = std::move(parameters);
    surveyor_.survey(site);
    bool decided = true;
    for (const int face : every_face && !system.is_large()
                              ? possible_faces(system, site.parameters, *monitor_)
                              : std::vector{system.whole_face()}) {
        if (system.equations(face).size < 2) continue;
        const std::vector<Point> points = starts_on(site, face);
        std::vector<Start> starts;
        starts.reserve(points.size());
        for (const Point& x : points) starts.push_back({&site, face, x.data(), 0, 0});
        site.patience = static_cast<int>(starts.size());
        site.failures.clear();
        follower_.follow(starts);
        decided &= std::ranges::count(starts, code_of(Status::undecided), &Start::fate) == 0;
    }
    return {std::move(site), decided};
}

void map_motions(const Flows& flows, const std::vector<double>& parameters, const std::vector<Axis>& axes,
                 const IntegrationSettings& settings, const Motions& result, int threads, Monitor& monitor) {
    const int n = flows.system().states();
    std::vector<Interval> ranges = as_ranges(parameters);
    for (const Axis& axis : axes) ranges[axis.variable] = hull(axis.values.front(), axis.values.back());
    std::ranges::fill(result.period, std::numeric_limits<double>::quiet_NaN());
    std::ranges::fill(result.extremes, std::numeric_limits<double>::quiet_NaN());
    monitor.expect(std::ssize(result.kind));
    run_workers(std::ssize(result.kind), threads, monitor, [&](WorkQueue& queue) {
        Explorer explorer(flows, settings, ranges, monitor);
        SteadySolver solver(flows.system(), monitor);
        for (std::int64_t cell = 0; queue.take(cell); monitor.advance()) {
            std::vector<double> values = parameters;
            for (const Axis& axis : axes)
                values[axis.variable] = axis.values[cell / axis.stride % axis.size()];
            const SteadyStates steady = solver.solve(values);
            result.stable_states[cell] = static_cast<std::int8_t>(std::ranges::count_if(
                steady.states, [](const SteadyState& state) { return state.verdict.stable == true; }));
            result.kind[cell] = static_cast<std::int8_t>(steady.status);
            if (steady.status != Status::ok) continue;
            const auto [site, decided] = explorer.explore(values, false);
            if (!decided) result.kind[cell] = static_cast<std::int8_t>(Status::undecided);
            double widest = 0;
            for (const Attractor& attractor : site.attractors) {
                double swing = 0;
                for (int i = 0; i < n && attractor.extent; ++i)
                    swing += (attractor.extent->maximum[i] - attractor.extent->minimum[i]) / site.scale[i];
                if (swing <= widest) continue;
                widest = swing;
                const bool is_cycle = attractor.kind == AttractorKind::cycle;
                result.kind[cell] = is_cycle ? Motions::cycle : Motions::other;
                result.period[cell] =
                    is_cycle ? attractor.extent->period : std::numeric_limits<double>::quiet_NaN();
                std::copy_n(attractor.extent->minimum.begin(), n, &result.extremes[cell * 2 * n]);
                std::copy_n(attractor.extent->maximum.begin(), n, &result.extremes[(cell * 2 * n) + n]);
            }
            if (result.kind[cell] == Motions::none && result.stable_states[cell] == 0)
                result.kind[cell] = static_cast<std::int8_t>(Status::diverged);
        }
    });
}

}  // namespace chemosweep
