#include "continuation/cycle_tracer.hpp"

#include <numbers>

#include "linalg/roots.hpp"

namespace chemosweep {
namespace {

constexpr double first_amplitude = 2e-3;
constexpr double longest_stride = 0.25;
constexpr double branch_mesh_tolerance = 2e-7;
constexpr int most_strides = 1500;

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

// The direction times the weights of the inner product, in which each part counts relative to its
// own size. A logarithm that has gone far from the centre counts for less, or the branch would crawl.
PeriodicOrbit CycleTracer::weighted(PeriodicOrbit direction, const PeriodicOrbit& at) const {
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

std::optional<CycleTracer::Station> CycleTracer::leave(const Point& centre, const ComplexVector& eigenvector,
                                                       double frequency, double parameter) {
    const int n = solver_->field().size;
    centre_ = centre;
    first_period_ = 2 * std::numbers::pi / frequency;
    steps_ = 0;
    Station station{{n, first_period_, parameter, uniform_mesh(16), {}}, {n, 0, 0, uniform_mesh(16), {}}};
    station.orbit.sample([&](double) { return centre; });
    station.tangent.sample([&](double phase) {
        Point wave{};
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
        swing = std::max(swing,
                         std::abs(eigenvector[i]) / (size > 1e-9 * norm ? size : (norm > 1e-9 ? norm : 1)));
    }
    for (const double amplitude : {first_amplitude, first_amplitude / 20}) {
        PeriodicOrbit orbit = shifted(station.orbit, amplitude / swing, station.tangent);
        const PeriodicOrbit guess = orbit;
        const PeriodicOrbit normal = weighted(station.tangent, guess);
        const Collocation::Plane plane{&guess, &normal};
        Station first;
        if (solver_->correct(orbit, &plane, &first.tangent) == 0) continue;
        first.orbit = orbit;
        first_swing_ = swing_of(orbit);
        length_ = amplitude;
        return first;
    }
    return std::nullopt;
}

// The size of the oscillation, which unlike Collocation::amplitude also shrinks about a centre at zero.
double CycleTracer::swing_of(const PeriodicOrbit& orbit) {
    double sum = 0;
    for (int i = 0; i < orbit.size; ++i) sum += orbit.range(i).width();
    return sum;
}

std::optional<CycleTracer::Station> CycleTracer::step(const Station& from, double length, int& iterations) {
    const PeriodicOrbit normal = weighted(from.tangent, from.orbit);
    const PeriodicOrbit guess =
        shifted(from.orbit, length / std::sqrt(dot(normal, from.tangent)), from.tangent);
    const Collocation::Plane plane{&guess, &normal};
    Station to{guess, {}};
    iterations = solver_->correct(to.orbit, &plane, &to.tangent);
    return iterations > 0 ? std::optional(to) : std::nullopt;
}

std::optional<CycleTracer::Station> CycleTracer::advance(Station& from) {
    if (++steps_ > most_strides) return std::nullopt;
    if (steps_ % 2 == 0 || from.orbit.intervals() > 100) {
        const std::vector<double> mesh =
            from.orbit.adapted_mesh(solver_->units(from.orbit), branch_mesh_tolerance);
        from = {from.orbit.on_mesh(mesh), from.tangent.on_mesh(mesh)};
    }
    const PeriodicOrbit normal = weighted(from.tangent, from.orbit);
    const double speed = std::sqrt(dot(normal, from.tangent));
    // Never so far that the cycle would shrink through a point and turn inside out.
    const double change =
        (swing_of(shifted(from.orbit, 1e-6 / speed, from.tangent)) / swing_of(from.orbit)) - 1;
    if (change < 0) length_ = std::min(length_, -0.6e-6 / change);
    for (; length_ > 1e-7; length_ /= 3) {
        int iterations = 0;
        std::optional<Station> to = step(from, length_, iterations);
        if (!to) continue;
        const double cosine = dot(normal, to->tangent) /
                              (speed * std::sqrt(dot(weighted(to->tangent, from.orbit), to->tangent)));
        if (cosine < 0.95 && length_ > 1e-5) continue;
        length_ = std::min(length_ * (iterations > 4 || cosine < 0.985 ? 0.9 : 1.7), longest_stride);
        return to;
    }
    return std::nullopt;
}

std::optional<CycleEnding> CycleTracer::ending(const Station& from, const Station& to) const {
    const PeriodicOrbit& orbit = to.orbit;
    const double swing = swing_of(orbit);
    if (swing < swing_of(from.orbit) && (swing < first_swing_ || solver_->amplitude(orbit) < first_amplitude))
        return CycleEnding::hopf;
    // Near a homoclinic orbit the period grows while the parameter stands still.
    const double growth = std::log(orbit.period / from.orbit.period);
    const double progress =
        std::fabs(orbit.parameter - from.orbit.parameter) / parameter_unit_(orbit.parameter);
    const bool stalled = progress < 1e-5 * growth && orbit.period > 4 * first_period_;
    if (stalled || (growth > 0 && orbit.period > 300 * first_period_ && progress < 1e-2 * growth) ||
        orbit.period > 1e6 * first_period_) {
        return CycleEnding::unbounded_period;
    }
    for (int i = 0; i < orbit.size; ++i) {
        const bool logarithmic = contains(solver_->field().logarithmic, i);
        if (logarithmic && orbit.range(i).hi < centre_[i] - 18) return CycleEnding::extinction;
        if (logarithmic && orbit.range(i).lo < centre_[i] - 600 && growth > 0)
            return CycleEnding::unbounded_period;
        if (logarithmic ? orbit.range(i).hi > 35 : orbit.range(i).magnitude() > 1e15)
            return CycleEnding::unbounded_amplitude;
    }
    return std::nullopt;
}

std::optional<CycleTracer::Station> CycleTracer::locate(
    const Station& from, const Station& to, const std::function<double(const Station&)>& function) {
    const PeriodicOrbit normal = weighted(from.tangent, from.orbit);
    const double span =
        (dot(normal, to.orbit) - dot(normal, from.orbit)) / std::sqrt(dot(normal, from.tangent));
    std::optional<Station> last;
    find_root(function(from), function(to), 1e-7, [&](double share) {
        int iterations = 0;
        last = step(from, share * span, iterations);
        return last ? function(*last) : std::numeric_limits<double>::quiet_NaN();
    });
    return last;
}

}  // namespace chemosweep
