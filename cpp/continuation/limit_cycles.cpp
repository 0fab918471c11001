#include "continuation/limit_cycles.hpp"

#include "basin/exploration.hpp"

namespace chemosweep {
namespace {

// Limits of effort: beyond them the cycles of a homotopy hardly ever come back to the model.
constexpr int most_homotopy_steps = 150;
constexpr int most_homotopy_intervals = 400;
constexpr double strongest_damping = 10;  // times the modulus of the focus's eigenvalue
// Two cycles are one if they agree to a hundred times the tolerance of a mesh.
constexpr double same_cycle = 1e-5;
// About a centre the damping stays 0 but for Newton's tolerance, and changes sign by chance.
constexpr double least_damping_step = 1e-9;

// Damping makes a focus a Hopf point. The cycles born there are the model's own wherever the damping is 0.
class Homotopy final : public CycleProblem {
public:
    Homotopy(Collocation& solver, Complex eigenvalue)
        : CycleProblem(
              solver,
              [eigenvalue](double damping) { return std::fabs(damping) + (0.2 * std::abs(eigenvalue)); }),
          eigenvalue_(eigenvalue) {
        rule.most_steps = most_homotopy_steps;
    }

    std::vector<PeriodicOrbit> undamped_cycles(const Point& centre, const ComplexVector& eigenvector) {
        const std::optional<double> length =
            leave(centre, eigenvector, eigenvalue_.imag(), eigenvalue_.real());
        if (!length) return {};
        if (latest_.orbit.parameter * eigenvalue_.real() <= 0) found_.push_back(latest_.orbit);
        follow(*this, *length);
        return found_;
    }

private:
    int tests() const override { return 1; }
    double value(const CycleStation& at, int /*test*/) override { return at.orbit.parameter; }
    bool counts(const CycleStation& a, const CycleStation& b, int /*test*/) override {
        return std::fabs(a.orbit.parameter - b.orbit.parameter) > least_damping_step * std::abs(eigenvalue_);
    }
    Arrival arrive(const CycleStation& from, CycleStation& to) override {
        const bool astray = std::fabs(to.orbit.parameter) > strongest_damping * std::abs(eigenvalue_) ||
                            to.orbit.intervals() > most_homotopy_intervals;
        return astray || ending(from, to) ? Arrival::refused : Arrival::go_on;
    }
    bool record(std::vector<Event> events, CycleStation to) override {
        for (const Event& event : events) found_.push_back(event.station.orbit);
        latest_ = std::move(to);
        return true;
    }

    Complex eigenvalue_;
    std::vector<PeriodicOrbit> found_;
};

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
                         std::fabs(known.summary.period - orbit.period) < same_cycle * orbit.period;
            for (int i = 0; i < system_->states(); ++i) {
                const double size =
                    std::max(std::fabs(summary.minimum[i]), std::fabs(summary.maximum[i])) + 1e-12;
                equal &= std::fabs(known.summary.maximum[i] - summary.maximum[i]) <= same_cycle * size;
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
            // On a large system each homotopy takes minutes, so a focus must turn faster than it decays.
            const double slowest_turn = system_->states() > small_states ? std::fabs(eigenvalue.real()) : 0;
            if (!(eigenvalue.imag() > slowest_turn)) continue;
            const OrbitField field(*system_, steady.face, OrbitField::damping);
            const Point centre = field.from_states(states);
            std::vector<double> extended = parameters_;
            extended.insert(extended.end(), centre.begin(), centre.begin() + field.size);
            Collocation solver(field, extended, *monitor_);
            const ComplexVector eigenvector = in_coordinates(field, states, analyser.eigenvector(eigenvalue));
            for (const PeriodicOrbit& orbit :
                 Homotopy(solver, eigenvalue).undamped_cycles(centre, eigenvector))
                add(steady.face, orbit);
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
