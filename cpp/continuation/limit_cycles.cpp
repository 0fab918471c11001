#include "continuation/limit_cycles.hpp"

#include "basin/exploration.hpp"

namespace chemosweep {
namespace {

constexpr int most_homotopy_steps = 150;

class CycleSearch {
public:
    CycleSearch(const System& system, const std::vector<double>& parameters, const Monitor& monitor)
        : system_(&system), parameters_(parameters), monitor_(&monitor) {}

    void add(int face, PeriodicOrbit orbit) {
        const OrbitField field(*system_, face);
        Collocation solver(field, parameters_, *monitor_);
        if (!solver.converge(orbit) || orbit.is_repeated()) return;
        const Multipliers multipliers = floquet_multipliers(solver, orbit);
        // The closed orbits around a centre are not isolated, so they are no limit cycles.
        if (std::ranges::any_of(multipliers.within,
                                [](Complex value) { return std::abs(value - 1.0) < multiplier_margin; }))
            return;
        const CycleSummary summary = summarise(solver, orbit, multipliers);
        const Box box = search_box(*system_, parameters_);
        for (int i = 0; i < system_->states(); ++i) {
            if (!system_->is_signed(i) && summary.minimum[i] < box[i].lo) return;
        }
        const auto same = [&](const LimitCycle& known) {
            bool equal = known.present == field.present &&
                         std::fabs(known.summary.period - orbit.period) < 1e-5 * orbit.period;
            for (int i = 0; i < system_->states(); ++i) {
                const double size =
                    std::max(std::fabs(summary.minimum[i]), std::fabs(summary.maximum[i])) + 1e-12;
                equal &= std::fabs(known.summary.maximum[i] - summary.maximum[i]) <= 1e-5 * size;
            }
            return equal;
        };
        if (std::ranges::none_of(found, same))
            found.push_back({field.present, summary, shape_of(solver, orbit)});
    }

    void unfold(const SteadyState& steady) {
        const Point states = system_->equations(steady.face).to_states(steady.root.x);
        HopfAnalyser analyser(*system_, steady.face);
        analyser.move_to(states, parameters_);
        for (const Complex eigenvalue : analyser.spectrum()) {
            if (!(eigenvalue.imag() > 0)) continue;
            const OrbitField field(*system_, steady.face, OrbitField::damping);
            const Point centre = field.from_states(states);
            std::vector<double> extended = parameters_;
            extended.insert(extended.end(), centre.begin(), centre.begin() + field.size);
            Collocation solver(field, extended, *monitor_);
            const double rate = std::abs(eigenvalue);
            CycleTracer tracer(solver, [&](double mu) { return std::fabs(mu) + (0.2 * rate); });
            auto from = tracer.leave(centre, in_coordinates(field, states, analyser.eigenvector(eigenvalue)),
                                     eigenvalue.imag(), eigenvalue.real());
            if (from && from->orbit.parameter * eigenvalue.real() <= 0) add(steady.face, from->orbit);
            for (int step = 0; from && step < most_homotopy_steps; ++step) {
                auto to = tracer.advance(*from);
                if (!to || tracer.ending(*from, *to) || std::fabs(to->orbit.parameter) > 10 * rate ||
                    to->orbit.intervals() > 400)
                    break;
                if (from->orbit.parameter * to->orbit.parameter < 0 &&
                    std::fabs(from->orbit.parameter - to->orbit.parameter) > 1e-9 * rate) {
                    const auto at = tracer.locate(*from, *to, [](const CycleTracer::Station& station) {
                        return station.orbit.parameter;
                    });
                    if (at) add(steady.face, at->orbit);
                }
                from = std::move(to);
            }
        }
    }

    std::vector<LimitCycle> found;

private:
    const System* system_;
    std::vector<double> parameters_;
    const Monitor* monitor_;
};

}  // namespace

std::vector<LimitCycle> limit_cycles(const Flows& flows, const std::vector<double>& parameters,
                                     Monitor& monitor) {
    const System& system = flows.system();
    const Site site =
        Explorer(flows, {1e-7, 1e-10}, as_ranges(parameters), monitor).explore(parameters, true).first;
    CycleSearch search(system, parameters, monitor);
    for (const Attractor& attractor : site.attractors) {
        if (attractor.kind == AttractorKind::cycle)
            search.add(system.face_with(attractor.present), attractor.extent->orbit);
    }
    for (const SteadyState& steady : site.steady_states) {
        if (steady.root.simple && system.equations(steady.face).size > 1) search.unfold(steady);
    }
    std::ranges::stable_sort(search.found, {}, [](const LimitCycle& cycle) {
        return std::tuple(cycle.summary.stable != true, cycle.present, cycle.summary.maximum);
    });
    return search.found;
}

}  // namespace chemosweep
