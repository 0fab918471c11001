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

std::vector<Point> starts_on(const Flows& flows, const Site& site, int face, const Monitor& monitor) {
    const System& system = flows.system();
    const StateSet present = system.present_on(face);
    std::vector<Point> starts;
    for (const SteadyState& steady : site.steady_states) {
        if ((system.present_on(steady.face) & ~present) != 0 || steady.verdict.stable == true) continue;
        for (const double side : {-1.0, 1.0}) {
            Point x = system.equations(steady.face).to_states(steady.root.x);
            for (const int i : flows.on(face).states) {
                const double nudge = 0.02 * side * (scatter(1, i) - 0.4);
                const double size = x[i] != 0 ? std::fabs(x[i]) : site.scale[i];
                x[i] += size * (x[i] == 0 && !system.is_signed(i) ? std::fabs(nudge) : nudge);
            }
            starts.push_back(x);
        }
    }
    for (int k = 0; k < scattered_starts; ++k) {
        Point& x = starts.emplace_back(system.states());
        for (const int i : flows.on(face).states) {
            const double share = scatter(k, i);
            x[i] = site.scale[i] * (system.is_signed(i) ? (6 * share) - 3 : 2 * std::pow(1e-3, share));
        }
    }
    Evaluator<double> residual(system.equations(face).residual);
    residual.set_parameters(site.parameters);
    AlgebraicSolver constraints(system, monitor);
    constraints.set_parameters(site.parameters);
    std::erase_if(starts, [&](Point& x) {
        return !meet_totals(system, face, residual, x) || !constraints.complete(x);
    });
    return starts;
}

}  // namespace

Site explore(const Flows& flows, const IntegrationSettings& settings, const std::vector<double>& parameters,
             Monitor& monitor) {
    const System& system = flows.system();
    Surveyor surveyor(flows, settings, {}, monitor);
    Follower follower(flows, settings, as_ranges(parameters), surveyor, monitor);
    Site site;
    site.parameters = parameters;
    surveyor.survey(site);
    for (const int face :
         system.is_large() ? std::vector{system.whole_face()} : possible_faces(system, parameters, monitor)) {
        if (system.equations(face).size < 2) continue;
        const std::vector<Point> points = starts_on(flows, site, face, monitor);
        std::vector<Start> starts;
        starts.reserve(points.size());
        for (const Point& x : points) starts.push_back({&site, face, x.data(), 0, 0});
        site.patience = static_cast<int>(starts.size());
        site.failures.clear();
        follower.follow(starts);
    }
    return site;
}

}  // namespace chemosweep
