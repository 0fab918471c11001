#include "continuation/cycle_problem.hpp"

#include <numbers>

namespace chemosweep {
namespace {

constexpr double first_amplitude = 2e-3;
// The error between the points of a mesh may be so many times that at them, up to a limit.
constexpr double mesh_margin = 30, coarsest_mesh = 2e-5;
constexpr double finest_mesh = 8;
constexpr int steps_between_checks = 6;
// After so many steps below this length, the mesh slides in the other way.
constexpr double crawling_step = 0.01;
constexpr int steps_before_change = 12;
// A centre is located to about this share of its norm, so a smaller state is 0.
constexpr double zero_state = 1e-9;
constexpr double least_noise = 1e-10;

constexpr StepRule cycle_steps{
    .shortest = 1e-7, .longest = 0.25, .shrink = 3, .precision = 1e-6, .most_steps = 3000};
// Cosines of the turn in one step: 18 degrees is refused, and from 10 the step stops growing.
constexpr double least_cosine = 0.95, gentle_cosine = 0.985;
// A turn that survives a step this short is real.
constexpr double corner_step = 1e-5;

// A period this many times the shortest is unbounded even if the parameters still move by this share of their
// size.
constexpr double endless_period = 1e5, rough_precision = 1e-3;
// Beyond these a cycle has no end: a state, and its logarithm.
constexpr double largest_state = 1e15, highest_peak = 69;
// Below this amplitude nothing is resolved.
constexpr double point_like = 1e-5;

double swing_of(const PeriodicOrbit& orbit) {
    double sum = 0;
    for (int i = 0; i < orbit.size; ++i) sum += orbit.range(i).width();
    return sum;
}

// (z - 1) / (1 + |z|) for the z with this logarithm.
Complex bounded_factor(Complex logarithm) {
    const double modulus = std::exp(std::clamp(logarithm.real(), -100.0, 100.0));
    return (std::polar(modulus, logarithm.imag()) - 1.0) / (1 + modulus);
}

}  // namespace

double weighted_inner(const Vector& weights, const Vector& a, const Vector& b) {
    double sum = 0;
    for (std::size_t k = 0; k < weights.size(); ++k) sum += weights[k] * a[k] * b[k];
    return sum;
}

double unit_test(const Multipliers& multipliers, double unit) {
    Complex product = 1;
    for (const Complex logarithm : multipliers.within)
        product *= bounded_factor(logarithm + Complex(0, unit > 0 ? 0 : std::numbers::pi));
    return product.real();
}

double pair_test(const Multipliers& multipliers) {
    Complex product = 1;
    for (std::size_t i = 0; i < multipliers.within.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j)
            product *= bounded_factor(multipliers.within[i] + multipliers.within[j]);
    }
    return product.real();
}

double nearest_rotation(const Multipliers& multipliers) {
    double least = infinity;
    for (const Complex logarithm : multipliers.within) {
        if (logarithm.imag() > 0 && logarithm.imag() < std::numbers::pi)
            least = std::min(least, std::fabs(logarithm.real()));
    }
    return least;
}

std::optional<Point> resting_place(const OrbitField& field, const PeriodicOrbit& orbit, double share) {
    Vector velocities;
    orbit.velocities(velocities);
    Box range(orbit.size);
    for (int i = 0; i < orbit.size; ++i) range[i] = orbit.range(i);
    double slowest = share / orbit.period;
    std::optional<Point> place;
    for (int k = 0; k < orbit.intervals(); ++k) {
        const std::size_t first = orbit.index(k, 1);
        double speed = 0;
        for (int i = 0; i < orbit.size; ++i) {
            const double per_swing =
                contains(field.logarithmic, i)
                    ? std::exp(orbit.values[first + i] - range[i].hi) /
                          (point_like - std::expm1(-range[i].width()))
                    : 1 / (range[i].width() + (point_like * range[i].magnitude()) + negligible);
            speed = std::max(speed, std::fabs(velocities[first + i]) * per_swing);
        }
        if (speed < slowest) std::tie(slowest, place) = std::pair(speed, orbit.within(k, Radau::nodes[1]));
    }
    return place;
}

bool halves_exchange(const PeriodicOrbit& a, const PeriodicOrbit& b) {
    const auto asymmetry = [](PeriodicOrbit orbit) {
        const PeriodicOrbit whole = orbit;
        for (int k = 0; k < orbit.intervals(); ++k) {
            const Point opposite = whole.at(orbit.mesh[k] + 0.5);
            for (int i = 0; i < orbit.size; ++i) orbit.values[orbit.index(k, -1) + i] -= opposite[i];
        }
        orbit.period = 0;
        orbit.free = {};
        return orbit.at_anchors();
    };
    return dot(asymmetry(a), asymmetry(b)) < 0;
}

// A cycle changes more slowly than a steady state, so its steps are longer. Beside 0 a parameter has no size
// of its own.
MovingParameter::MovingParameter(int index, const ParameterRange& range)
    : slot(index),
      floor(2.5 * range.floor),
      cap(2.5 * range.cap),
      size_floor(range.low < 0 && range.high > 0 ? range.cap / 2 : range.floor),
      origin(range.origin),
      stretch(2.5) {}

CriticalFocus::CriticalFocus(const Coordinates& field, const Point& states, ComplexVector in_states,
                             double angular)
    : centre(field.from_states(states)), eigenvector(std::move(in_states)), frequency(angular) {
    for (int i = 0; i < field.size; ++i)
        eigenvector[i] /= contains(field.logarithmic, i) ? states[field.states[i]] : 1;
}

CycleProblem::CycleProblem(Collocation& solver, std::vector<MovingParameter> moving, double accuracy)
    : ContinuationProblem(cycle_steps),
      solver_(&solver),
      moving_(std::move(moving)),
      highest_(solver.field().size, -infinity),
      accuracy_(accuracy) {}

// Each part counts relative to its own size. A logarithm that swings widely, or has fallen far, counts for
// less, or the path would crawl.
Vector CycleProblem::weights_at(const PeriodicOrbit& orbit) const {
    Point unit = solver_->units(orbit);
    for (int i = 0; i < orbit.size; ++i) {
        if (contains(solver_->field().logarithmic, i))
            unit[i] = std::max({1.0, orbit.range(i).width() / 2, (highest_[i] - orbit.range(i).hi) / 2});
    }
    const auto anchors = static_cast<double>(std::ranges::count(orbit.marks, PeriodicOrbit::anchor));
    Vector weights;
    double before = 0;
    for (int k = 0; k < orbit.intervals(); ++k) {
        if (orbit.marks[k] != PeriodicOrbit::anchor) continue;
        const double share =
            0.5 * (orbit.mesh[k + 1] - std::exchange(before, orbit.mesh[k + 1]) + (1 / anchors));
        for (int i = 0; i < orbit.size; ++i) weights.push_back(share / (unit[i] * unit[i]));
    }
    weights.push_back(1 / (orbit.period * orbit.period));
    const std::size_t first = weights.size();
    weights.resize(first + most_free_parameters);
    for (const MovingParameter& own : moving_)
        weights[first + own.slot] = std::pow(own.unit(orbit.free[own.slot]), -2);
    return weights;
}

double CycleProblem::normalise(const PeriodicOrbit& orbit, OrbitChange& change) const {
    const Vector entries = orbit.at_anchors(change);
    const double length = std::sqrt(weighted_inner(weights_at(orbit), entries, entries));
    change.scale(1 / length);
    return length;
}

std::vector<OrbitPlane> CycleProblem::planes_of(const CycleStation& at, const Vector& weights) const {
    std::vector<OrbitPlane> planes;
    for (const OrbitChange* direction : {&at.tangent, &at.across}) {
        if (direction->values.empty()) continue;
        Vector& normal = planes.emplace_back(OrbitPlane{at.orbit.at_anchors(*direction), 0}).normal;
        for (std::size_t k = 0; k < normal.size(); ++k) normal[k] *= weights[k];
    }
    for (int slot = 0; slot < std::ssize(solver_->field().free); ++slot) {
        if (std::ranges::count(moving_, slot, &MovingParameter::slot) == 0)
            planes.emplace_back(OrbitPlane{Vector(weights.size()), 0})
                .normal[weights.size() - most_free_parameters + slot] = 1;
    }
    const Vector here = at.orbit.at_anchors();
    for (OrbitPlane& plane : planes) plane.level = dot(plane.normal, here);
    return planes;
}

// They are those of the orbit before its last correction, which matters if one is near the unit circle.
void CycleProblem::read_multipliers(CycleStation& at, Collocation::Planes planes) {
    at.multipliers = floquet_multipliers(*solver_, at.orbit);
    if (at.multipliers.clearance() < 1e4 * solver_->linearised().step) {
        solver_->iterate(at.orbit, planes);
        at.multipliers = floquet_multipliers(*solver_, at.orbit);
    }
    at.noise = std::max({least_noise, noise_, 30 * solver_->linearised().step});
}

int CycleProblem::solve(CycleStation& at, const Vector& weights) {
    const std::vector<OrbitPlane> planes = planes_of(at, weights);
    const int iterations = solver_->correct(at.orbit, planes, 30 * accuracy_);
    if (iterations == 0) return 0;
    read_multipliers(at, planes);
    at.tangent = solver_->tangent(0);
    return std::isfinite(normalise(at.orbit, at.tangent)) ? iterations : 0;
}

std::optional<CycleStation> CycleProblem::step(const CycleStation& from, double length) {
    CycleStation to = from;
    to.orbit.move(length, from.tangent);
    iterations_ = solve(to, weights_at(from.orbit));
    return iterations_ > 0 ? std::optional(std::move(to)) : std::nullopt;
}

std::optional<double> CycleProblem::enter(CycleStation guess, double distance) {
    steps_ = crawled_ = 0;
    stall_ = infinity;
    normalise(guess.orbit, guess.tangent);
    std::optional<CycleStation> first = step(guess, distance);
    if (!first) return std::nullopt;
    latest_ = std::move(*first);
    return distance > 0 ? distance : 0.05 * std::min(1.0, solver_->amplitude(latest_.orbit));
}

std::optional<double> CycleProblem::enter_along(PeriodicOrbit orbit, double sign) {
    if (solver_->correct(orbit) == 0) return std::nullopt;
    OrbitChange tangent = solver_->tangent(moving_.front().slot);
    tangent.scale(sign);
    return enter({std::move(orbit), std::move(tangent)});
}

std::optional<double> CycleProblem::leave(const CriticalFocus& focus, const FreeValues& free) {
    const int n = solver_->field().size;
    PeriodicOrbit point{n, 2 * std::numbers::pi / focus.frequency, free, uniform_mesh(least_intervals), {},
                        {}};
    point.sample([&](double phase) {
        Point wave(n);
        for (int i = 0; i < n; ++i)
            wave[i] = (focus.eigenvector[i] * std::polar(1.0, 2 * std::numbers::pi * phase)).real();
        return wave;
    });
    const OrbitChange wave{point.values, Vector(least_intervals)};
    point.sample([&](double) { return focus.centre; });

    // A state that is zero at the centre has no size of its own, and takes that of the others.
    const auto size = [&](int i) {
        return contains(solver_->field().logarithmic, i) ? 1 : std::fabs(focus.centre[i]);
    };
    double norm = 0;
    for (int i = 0; i < n; ++i) norm = std::max(norm, size(i));
    double swing = 0;
    for (int i = 0; i < n; ++i) {
        const double own =
            size(i) > zero_state * norm && norm > zero_state ? size(i) : (norm > zero_state ? norm : 1);
        swing = std::max(swing, std::abs(focus.eigenvector[i]) / own);
    }
    for (const double amplitude : {first_amplitude, first_amplitude / 20, first_amplitude / 400}) {
        CycleStation guess{point, wave};
        guess.orbit.move(amplitude / swing, wave);
        if (enter(std::move(guess))) return 0.3 * std::min(0.5, solver_->amplitude(latest_.orbit));
    }
    return std::nullopt;
}

std::optional<CycleStation> CycleProblem::refined(const CycleStation& at) {
    CycleStation finer = at;
    finer.orbit = at.orbit.halved();
    finer.tangent = at.orbit.carried(at.tangent, finer.orbit);
    if (!at.across.values.empty()) finer.across = at.orbit.carried(at.across, finer.orbit);
    return step(finer, 0);
}

// The mesh's error in the parameters and in the multipliers, by Richardson's method.
void CycleProblem::calibrate() {
    const std::vector<OrbitPlane> planes = planes_of(latest_, weights_at(latest_.orbit));
    PeriodicOrbit finer = latest_.orbit.halved();
    const bool delicate = latest_.multipliers.clearance() < 1e-3;
    for (int k = 0; k < (delicate ? 2 : 1); ++k) {
        if (!std::isfinite(solver_->iterate(finer, planes))) return;
    }
    noise_ = delicate ? 10 * std::fabs(floquet_multipliers(*solver_, finer).clearance() -
                                       latest_.multipliers.clearance())
                      : 0;
    const double error =
        std::max(moved(latest_.orbit, finer), 0.03 * std::fabs((finer.period / latest_.orbit.period) - 1)) /
        accuracy_;
    if (error > 1 || error < 0.01)
        fineness_ =
            std::clamp(fineness_ * std::clamp(std::pow(4 * error, 1.0 / 7), 0.8, 3.0), 1.0, finest_mesh);
}

// The station keeps its multipliers, so that no test changes sign between two steps.
void CycleProblem::adapt_mesh() {
    CycleStation moved_over = latest_;
    const std::optional<Vector> mesh =
        solver_->better_mesh(moved_over.orbit, {std::min(mesh_margin * accuracy_, coarsest_mesh), fineness_});
    stiff_ =
        std::ranges::any_of(solver_->linearised().rates, [](LocalRates rates) { return rates.radius > 10; });
    if (!mesh) return;
    moved_over.orbit = moved_over.orbit.on_mesh(*mesh);
    moved_over.tangent = latest_.orbit.carried(latest_.tangent, moved_over.orbit);
    if (!latest_.across.values.empty())
        moved_over.across = latest_.orbit.carried(latest_.across, moved_over.orbit);
    std::optional<CycleStation> solved = step(moved_over, 0);
    if (!solved) return;
    solved->multipliers = std::move(latest_.multipliers);
    latest_ = std::move(*solved);
}

const CycleStation& CycleProblem::depart(double& length) {
    crawled_ = length < crawling_step * std::min(1.0, smallness(latest_.orbit)) ? crawled_ + 1
                                                                                : std::max(crawled_ - 1, 0);
    if (crawled_ > 0 && crawled_ % steps_before_change == 0) {
        ++crawled_;
        solver_->spreading = !solver_->spreading;
        if (std::optional<CycleStation> same = step(latest_, 0)) latest_.tangent = std::move(same->tangent);
    }
    const bool checking = steps_++ % steps_between_checks == 0;
    if (checking) calibrate();
    if (checking || stiff_ || steps_ % 2 == 0) adapt_mesh();
    const PeriodicOrbit& orbit = latest_.orbit;
    shortest_period_ = std::min(shortest_period_, orbit.period);
    for (int i = 0; i < orbit.size; ++i) {
        const Interval range = orbit.range(i);
        const double top = contains(solver_->field().logarithmic, i) ? range.hi : range.magnitude();
        highest_[i] = std::max(highest_[i], top);
    }
    normalise(orbit, latest_.tangent);
    // Never so far that the cycle would shrink through a point and turn inside out.
    PeriodicOrbit ahead = orbit;
    ahead.move(1e-6, latest_.tangent);
    const double change = (swing_of(ahead) / swing_of(orbit)) - 1;
    if (change < 0) length = std::min(length, -0.6e-6 / change);
    return latest_;
}

std::optional<CycleProblem::Step> CycleProblem::attempt(const CycleStation& from, double length) {
    std::optional<CycleStation> to = step(from, length);
    if (!to) return std::nullopt;
    const Vector weights = weights_at(from.orbit);
    const Vector arriving = to->orbit.at_anchors(to->tangent);
    const double cosine = weighted_inner(weights, from.orbit.at_anchors(from.tangent), arriving) /
                          std::sqrt(weighted_inner(weights, arriving, arriving));
    if (!(cosine > least_cosine) && length > corner_step) return std::nullopt;
    const double growth = std::log(to->orbit.period / from.orbit.period);
    stall_ = growth > 0.1 * length ? moved(from.orbit, to->orbit) / growth : infinity;
    return Step{std::move(*to), iterations_ > 5 || cosine < gentle_cosine ? 0.9 : 1.7};
}

double CycleProblem::moved(const PeriodicOrbit& from, const PeriodicOrbit& to) const {
    double most = 0;
    for (const MovingParameter& own : moving_)
        most =
            std::max(most, std::fabs(to.free[own.slot] - from.free[own.slot]) / own.size(to.free[own.slot]));
    return most;
}

double CycleProblem::smallness(const PeriodicOrbit& orbit) const {
    const Point unit = solver_->units(orbit);
    double most = 0;
    for (int i = 0; i < orbit.size; ++i)
        most = std::max(most,
                        orbit.range(i).width() /
                            (contains(solver_->field().logarithmic, i) ? 1 : std::max(unit[i], highest_[i])));
    return most;
}

std::optional<CycleEnding> CycleProblem::ending(const CycleStation& from, const CycleStation& to,
                                                double precision, double small) const {
    const PeriodicOrbit& orbit = to.orbit;
    const double reach = moved(from.orbit, orbit) / precision;
    const double shrinking = std::log(swing_of(from.orbit) / swing_of(orbit));
    const double size = smallness(orbit);
    if (shrinking > 0 && (size < point_like || (size < small && reach < shrinking))) return CycleEnding::hopf;

    // A canard's parameter stands still too, but it passes no steady state.
    double drift = 0;
    for (const MovingParameter& own : moving_)
        drift = std::max(drift, std::fabs(to.tangent.free[own.slot]) / own.size(orbit.free[own.slot]));
    const bool stalled = stall_ < precision && drift < 30 * precision * to.tangent.period / orbit.period;
    if ((stalled || orbit.period > endless_period * shortest_period_) &&
        stall_ < rough_precision + precision && resting_place(solver_->field(), orbit))
        return CycleEnding::unbounded_period;

    const double rest = std::max(reach, 1e3 * std::fabs(std::log(orbit.period / from.orbit.period)));
    for (int i = 0; i < orbit.size; ++i) {
        const Interval range = orbit.range(i);
        const bool logarithmic = contains(solver_->field().logarithmic, i);
        if (logarithmic ? range.hi > highest_peak : range.magnitude() > largest_state)
            return CycleEnding::unbounded_amplitude;
        if (logarithmic && range.hi < highest_[i] - 2 && rest < from.orbit.range(i).hi - range.hi)
            return CycleEnding::extinction;
    }
    return std::nullopt;
}

CycleEnding CycleProblem::last_ending() const {
    const bool endless = stall_ < rough_precision && latest_.orbit.period > 2 * shortest_period_ &&
                         resting_place(solver_->field(), latest_.orbit);
    return endless ? CycleEnding::unbounded_period : CycleEnding::failed;
}

double CycleProblem::progress(const CycleStation& from, const CycleStation& at) {
    const Vector weights = weights_at(from.orbit);
    const Vector tangent = from.orbit.at_anchors(from.tangent);
    return weighted_inner(weights, tangent, at.orbit.at_anchors()) -
           weighted_inner(weights, tangent, from.orbit.at_anchors());
}

std::optional<CycleStation> CycleProblem::between(const CycleStation& a, const CycleStation& b,
                                                  double share) {
    return step(a, share * progress(a, b));
}

std::optional<CycleStation> CycleProblem::at_value(const CycleStation& a, const CycleStation& b, int slot,
                                                   double value) {
    std::optional<CycleStation> found =
        locate(*this, a, b, [&](const CycleStation& at) { return at.orbit.free[slot] - value; });
    if (!found) return found;
    const double rest = (value - found->orbit.free[slot]) / found->tangent.free[slot];
    if (std::fabs(rest) < corner_step) found->orbit.move(rest, found->tangent);
    found->orbit.free[slot] = value;
    return found;
}

}  // namespace chemosweep
