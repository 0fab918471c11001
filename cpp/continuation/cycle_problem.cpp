#include "continuation/cycle_problem.hpp"

#include <numbers>

namespace chemosweep {
namespace {

constexpr double first_amplitude = 2e-3;
// Nothing is resolved below the tolerance of the mesh, so steps and events stop at about that.
constexpr double branch_mesh_tolerance = 2e-7;
// A centre is located to about this share of its norm, so a smaller state is 0.
constexpr double zero_state = 1e-9;

constexpr StepRule cycle_steps{
    .shortest = 1e-7, .longest = 0.25, .shrink = 3, .precision = 1e-7, .most_steps = 1500};
// Cosines of the turn in one step: 18 degrees is refused, and from 10 the step stops growing.
constexpr double least_cosine = 0.95, gentle_cosine = 0.985;
// A turn that survives a step this short is real.
constexpr double corner_step = 1e-5;
// The period is unbounded once it is this many times the first, while the parameter moves by less than this
// share of the period's own growth. A longer period needs less evidence.
struct Stall {
    double periods, progress;
};
constexpr std::array<Stall, 2> stalls{{{4, 1e-5}, {300, 1e-2}}};
constexpr double most_periods = 1e6;
// Logarithms of a species: a peak of 1e-8 of its steady value, a trough near underflow, and 1e15.
constexpr double extinct_peak = -18, deepest_trough = -600, highest_peak = 35;
constexpr double largest_state = 1e15;

PeriodicOrbit shifted(PeriodicOrbit orbit, double factor, const PeriodicOrbit& direction) {
    for (std::size_t k = 0; k < orbit.values.size(); ++k) orbit.values[k] += factor * direction.values[k];
    orbit.period += factor * direction.period;
    orbit.parameter += factor * direction.parameter;
    return orbit;
}

}  // namespace

ComplexVector in_coordinates(const Coordinates& field, const Point& states, ComplexVector eigenvector) {
    for (int i = 0; i < field.size; ++i)
        eigenvector[i] /= contains(field.logarithmic, i) ? states[field.states[i]] : 1;
    return eigenvector;
}

CycleProblem::CycleProblem(Collocation& solver, std::function<double(double)> unit)
    : ContinuationProblem(cycle_steps), solver_(&solver), parameter_unit_(std::move(unit)) {}

// The direction times the weights of the inner product, in which each part counts relative to its
// own size. A logarithm that has gone far from the centre counts for less, or the branch would crawl.
PeriodicOrbit CycleProblem::weighted(PeriodicOrbit direction, const PeriodicOrbit& at) const {
    Point unit = solver_->units(at);
    for (int i = 0; i < at.size; ++i) unit[i] = std::max(unit[i], (at.range(i) - centre_[i]).magnitude());
    for (int k = 0; k < at.intervals(); ++k) {
        const double weight = 0.5 * (at.width(k) + (1.0 / at.intervals()));
        for (int i = 0; i < at.size; ++i)
            direction.values[at.index(k, -1) + i] *= weight / (unit[i] * unit[i]);
    }
    direction.period /= at.period * at.period;
    direction.parameter /= std::pow(parameter_unit_(at.parameter), 2);
    return direction;
}

std::optional<double> CycleProblem::leave(const Point& centre, const ComplexVector& eigenvector,
                                          double frequency, double parameter) {
    const int n = solver_->field().size;
    centre_ = centre;
    first_period_ = 2 * std::numbers::pi / frequency;
    steps_ = 0;
    CycleStation station{{n, first_period_, parameter, uniform_mesh(16), {}},
                         {n, 0, 0, uniform_mesh(16), {}}};
    station.orbit.sample([&](double) { return centre; });
    station.tangent.sample([&](double phase) {
        Point wave(n);
        for (int i = 0; i < n; ++i)
            wave[i] = (eigenvector[i] * std::polar(1.0, 2 * std::numbers::pi * phase)).real();
        return wave;
    });
    // A state that is zero at the centre has no size of its own, and takes that of the others.
    double norm = 0;
    for (int i = 0; i < n; ++i)
        norm = std::max(norm, contains(solver_->field().logarithmic, i) ? 1 : std::fabs(centre[i]));
    double swing = 0;
    for (int i = 0; i < n; ++i) {
        const double size = contains(solver_->field().logarithmic, i) ? 1 : std::fabs(centre[i]);
        swing = std::max(swing, std::abs(eigenvector[i]) /
                                    (size > zero_state * norm ? size : (norm > zero_state ? norm : 1)));
    }
    for (const double amplitude : {first_amplitude, first_amplitude / 20}) {
        PeriodicOrbit orbit = shifted(station.orbit, amplitude / swing, station.tangent);
        const PeriodicOrbit guess = orbit;
        const PeriodicOrbit normal = weighted(station.tangent, guess);
        const Collocation::Plane plane{&guess, &normal};
        CycleStation first;
        if (solver_->correct(orbit, &plane, &first.tangent) == 0) continue;
        first.orbit = orbit;
        first_swing_ = swing_of(orbit);
        latest_ = std::move(first);
        return amplitude;
    }
    return std::nullopt;
}

// The size of the oscillation, which unlike Collocation::amplitude also shrinks about a centre at zero.
double CycleProblem::swing_of(const PeriodicOrbit& orbit) {
    double sum = 0;
    for (int i = 0; i < orbit.size; ++i) sum += orbit.range(i).width();
    return sum;
}

std::optional<CycleStation> CycleProblem::step(const CycleStation& from, double length, int& iterations) {
    const PeriodicOrbit normal = weighted(from.tangent, from.orbit);
    const PeriodicOrbit guess =
        shifted(from.orbit, length / std::sqrt(dot(normal, from.tangent)), from.tangent);
    const Collocation::Plane plane{&guess, &normal};
    CycleStation to{guess, {}};
    iterations = solver_->correct(to.orbit, &plane, &to.tangent);
    return iterations > 0 ? std::optional(to) : std::nullopt;
}

const CycleStation& CycleProblem::depart(double& length) {
    auto& [orbit, tangent, multipliers] = latest_;
    if (++steps_ % 2 == 0 || orbit.intervals() > 100) {
        const std::vector<double> mesh = orbit.adapted_mesh(solver_->units(orbit), branch_mesh_tolerance);
        orbit = orbit.on_mesh(mesh);
        tangent = tangent.on_mesh(mesh);
    }
    const double speed = std::sqrt(dot(weighted(tangent, orbit), tangent));
    // Never so far that the cycle would shrink through a point and turn inside out.
    const double change = (swing_of(shifted(orbit, 1e-6 / speed, tangent)) / swing_of(orbit)) - 1;
    if (change < 0) length = std::min(length, -0.6e-6 / change);
    return latest_;
}

std::optional<CycleProblem::Step> CycleProblem::attempt(const CycleStation& from, double length) {
    int iterations = 0;
    std::optional<CycleStation> to = step(from, length, iterations);
    if (!to) return std::nullopt;
    const PeriodicOrbit normal = weighted(from.tangent, from.orbit);
    const double cosine =
        dot(normal, to->tangent) / (std::sqrt(dot(normal, from.tangent)) *
                                    std::sqrt(dot(weighted(to->tangent, from.orbit), to->tangent)));
    if (cosine < least_cosine && length > corner_step) return std::nullopt;
    return Step{std::move(*to), iterations > 4 || cosine < gentle_cosine ? 0.9 : 1.7};
}

std::optional<CycleEnding> CycleProblem::ending(const CycleStation& from, const CycleStation& to) const {
    const PeriodicOrbit& orbit = to.orbit;
    const double swing = swing_of(orbit);
    if (swing < swing_of(from.orbit) && (swing < first_swing_ || solver_->amplitude(orbit) < first_amplitude))
        return CycleEnding::hopf;
    // Near a homoclinic orbit the period grows while the parameter stands still.
    const double growth = std::log(orbit.period / from.orbit.period);
    const double moved = std::fabs(orbit.parameter - from.orbit.parameter) / parameter_unit_(orbit.parameter);
    const auto stalled = [&](Stall stall) {
        return orbit.period > stall.periods * first_period_ && moved < stall.progress * growth;
    };
    if (std::ranges::any_of(stalls, stalled) || orbit.period > most_periods * first_period_)
        return CycleEnding::unbounded_period;
    for (int i = 0; i < orbit.size; ++i) {
        const bool logarithmic = contains(solver_->field().logarithmic, i);
        if (logarithmic && orbit.range(i).hi < centre_[i] + extinct_peak) return CycleEnding::extinction;
        if (logarithmic && orbit.range(i).lo < centre_[i] + deepest_trough && growth > 0)
            return CycleEnding::unbounded_period;
        if (logarithmic ? orbit.range(i).hi > highest_peak : orbit.range(i).magnitude() > largest_state)
            return CycleEnding::unbounded_amplitude;
    }
    return std::nullopt;
}

double CycleProblem::progress(const CycleStation& from, const CycleStation& at) {
    const PeriodicOrbit normal = weighted(from.tangent, from.orbit);
    return (dot(normal, at.orbit) - dot(normal, from.orbit)) / std::sqrt(dot(normal, from.tangent));
}

std::optional<CycleStation> CycleProblem::between(const CycleStation& a, const CycleStation& b,
                                                  double share) {
    int iterations = 0;
    return step(a, share * progress(a, b), iterations);
}

}  // namespace chemosweep
