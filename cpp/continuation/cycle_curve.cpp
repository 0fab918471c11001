#include "continuation/cycle_curve.hpp"

namespace chemosweep {
namespace {

constexpr double curve_accuracy = 1e-8;
constexpr int most_curve_steps = 1200;
// The gap between a chord and the curve, in the units of the window: a fiftieth of a pixel.
constexpr double chord_error = 4e-4;
// Across the curve, in the norm of the cycles: the longest correction, one that is the last, and what
// rounding may leave of one.
constexpr double longest_shift = 0.3, last_shift = 1e-6, rounding_shift = 1e-4;
// For the slopes of a test, and the shortest step towards the end of a curve of tori.
constexpr double difference_step = 5e-5, torus_end_step = 1e-3;
// Branches cross where the equations are singular, so that curve is followed at this value of its test, and
// each vertex is extrapolated.
constexpr double beside_crossing = 3e-4;
// The period of a homoclinic orbit is kept where an e-fold of it would move the curve by a share of the
// parameters' size within these.
constexpr double most_drift = 1e-5, least_drift = 2e-7;
// As for resting_place().
constexpr double beside_saddle = 0.02;
// Amplitudes at which a curve has reached a steady state, and below which its loss counts as that too.
constexpr double ended_amplitude = 4e-3, lost_amplitude = 0.1;
constexpr double end_precision = 1e-5;

// Towards an end such as D = 0 a curve is followed until its period has grown so many times, beside
// the end, or the square of that, near it.
constexpr double slowed_down = 30;

class CurveOfCycles final : public CycleProblem {
public:
    CurveOfCycles(Collocation& solver, const std::array<ParameterRange, 2>& window, const CycleEvent& seed)
        : CycleProblem(solver, {{0, window[0]}, {1, window[1]}}, curve_accuracy),
          window_(window),
          curve_{seed.kind, solver.field().face, seed.block} {
        rule.most_steps = most_curve_steps;
        rule.shortest = 1e-5;
    }

    CycleCurve trace(CycleStation guess) {
        if (curve_.kind == PointKind::cycle_branch) guess.orbit.move(10 * beside_crossing, guess.across);
        const std::optional<double> length = enter(std::move(guess));
        if (!length) return curve_;
        const CycleStation start = latest_;
        add_vertex(start);
        curve_.endings[0] = curve_.endings[1] = extend(*length);
        if (curve_.endings[0] == CycleEnding::closed) return curve_;
        std::ranges::reverse(curve_.vertices);
        (latest_ = start).tangent.scale(-1);
        may_close_ = false;
        start_afresh();
        curve_.endings[1] = extend(*length);
        return curve_;
    }

private:
    bool is_homoclinic() const { return curve_.kind == PointKind::homoclinic; }

    CycleEnding extend(double length) {
        if (follow(*this, length)) return ending_;
        if (smallness(latest_.orbit) < lost_amplitude) return CycleEnding::hopf;
        return is_homoclinic() ? CycleEnding::failed : last_ending();
    }

    // For one critical multiplier among small ones this is half its logarithm, which does not level off.
    double test(const Multipliers& multipliers) const {
        if (curve_.kind == PointKind::cycle_transcritical) return multipliers.growth[curve_.block];
        if (curve_.kind == PointKind::torus) return std::atanh(pair_test(multipliers));
        const double own =
            std::atanh(unit_test(multipliers, curve_.kind == PointKind::period_doubling ? -1 : 1));
        return own - (curve_.kind == PointKind::cycle_branch ? beside_crossing : 0);
    }

    // The test at the cycle that lies so far along a tangent of the latest iteration. NaN if there is none.
    double test_beside(PeriodicOrbit& orbit, std::vector<OrbitPlane>& planes, int which,
                       const OrbitChange& tangent, double shift) {
        orbit.move(shift, tangent);
        planes[which].level += shift;
        return solver_->correct(orbit, planes, 1e-9) > 0 ? test(floquet_multipliers(*solver_, orbit))
                                                         : not_a_number;
    }

    double slope_along(PeriodicOrbit orbit, std::vector<OrbitPlane> planes, int which,
                       const OrbitChange& tangent, double here) {
        const double step = difference_step * std::min(1.0, 3 * smallness(orbit)) *
                            (curve_.kind == PointKind::cycle_branch ? 0.2 : 1);
        return (test_beside(orbit, planes, which, tangent, step) - here) / step;
    }

    // The cycles over two parameters form a surface, on which the secant method finds the zero of the test.
    int solve(CycleStation& at, const Vector& weights) override {
        std::vector<OrbitPlane> planes = planes_of(at, weights);
        if (is_homoclinic()) {
            planes[1] = {Vector(weights.size()), 1};
            planes[1].normal[weights.size() - most_free_parameters - 1] = 1 / at.orbit.period;
        }
        const int iterations = solver_->correct(at.orbit, planes, 1e-8);
        if (iterations == 0) return 0;
        at.multipliers = floquet_multipliers(*solver_, at.orbit);
        at.tangent = solver_->tangent(0);
        at.across = solver_->tangent(1);
        if (is_homoclinic()) return std::isfinite(normalise(at.orbit, at.tangent)) ? iterations : 0;

        double value = test(at.multipliers);
        bool fresh_slope = at.slope == 0;
        if (fresh_slope) at.slope = slope_along(at.orbit, planes, 1, at.across, value);
        int rounds = 0;
        for (double previous = longest_shift;; ++rounds) {
            const double shift = -value / at.slope;
            const double size = std::fabs(shift) * (curve_.kind == PointKind::cycle_branch ? 30 : 1);
            if (size < last_shift || (size < rounding_shift && size > 0.5 * previous)) break;
            if (!(std::fabs(shift) < previous) || rounds == 7) return 0;
            const double before = std::exchange(value, test_beside(at.orbit, planes, 1, at.across, shift));
            if (std::isnan(value)) return 0;
            at.multipliers = floquet_multipliers(*solver_, at.orbit);
            at.tangent = solver_->tangent(0);
            at.across = solver_->tangent(1);
            if (size > 0.1 * rounding_shift) at.slope = (value - before) / shift;
            fresh_slope |= size > 0.1 * rounding_shift;
            previous = rounds == 0 ? 2 * size : size;
        }
        if (!fresh_slope) at.slope = slope_along(at.orbit, planes, 1, at.across, value);
        at.tangent.add(-slope_along(at.orbit, planes, 0, at.tangent, value) / at.slope, at.across);
        at.orbit.move(-value / at.slope, at.across);
        if (!std::isfinite(normalise(at.orbit, at.tangent))) return 0;
        at.across.add(-weighted_inner(weights_at(at.orbit), at.orbit.at_anchors(at.across),
                                      at.orbit.at_anchors(at.tangent)),
                      at.tangent);
        at.slope /= normalise(at.orbit, at.across);
        return std::max(iterations, rounds + 1);
    }

    // How much of the tangent moves the parameters as far along the curve as an e-fold of the period does.
    double onward_share(const CycleStation& at) const {
        const auto relative = [&](const OrbitChange& change) {
            return Complex(change.free[0] / moving_[0].unit(at.orbit.free[0]),
                           change.free[1] / moving_[1].unit(at.orbit.free[1]));
        };
        return (relative(at.across) / relative(at.tangent)).real();
    }

    // How far an e-fold of the period would move the curve sideways.
    double drift(const CycleStation& at) const {
        const auto relative = [&](const OrbitChange& change, int k) {
            return change.free[k] / moving_[k].size(at.orbit.free[k]);
        };
        return std::fabs((relative(at.tangent, 0) * relative(at.across, 1)) -
                         (relative(at.tangent, 1) * relative(at.across, 0))) /
               std::hypot(relative(at.tangent, 0), relative(at.tangent, 1));
    }

    const CycleStation& depart(double& length) override {
        double growth = 0.2;
        bool lengthened = false;
        for (int round = 0; round < 12 && is_homoclinic(); ++round) {
            const bool too_short =
                drift(latest_) > most_drift || !resting_place(solver_->field(), latest_.orbit, beside_saddle);
            if (!too_short && (lengthened || drift(latest_) > least_drift)) break;
            lengthened |= too_short;
            CycleStation longer = latest_;
            OrbitChange in_place = longer.across;
            in_place.add(-onward_share(longer), longer.tangent);
            longer.orbit.move(too_short ? growth : -0.07, in_place);
            std::optional<CycleStation> next = step(longer, 0);
            if (!too_short && (!next || !resting_place(solver_->field(), next->orbit, beside_saddle) ||
                               drift(*next) > most_drift))
                break;
            if (next) latest_ = std::move(*next);
            growth /= next ? 1 : 3;
            adapt_mesh();
        }
        return CycleProblem::depart(length);
    }

    std::optional<Step> attempt(const CycleStation& from, double length) override {
        std::optional<Step> next = CycleProblem::attempt(from, length);
        if (!next) return next;
        const auto in_units = [&](const FreeValues& change) {
            return Complex(change[0] / window_[0].unit(from.orbit.free[0]),
                           change[1] / window_[1].unit(from.orbit.free[1]));
        };
        const Complex chord = in_units(next->station.orbit.free) - in_units(from.orbit.free);
        const double gap =
            std::abs(chord) *
            std::fabs(std::arg(in_units(next->station.tangent.free) / in_units(from.tangent.free))) /
            (is_homoclinic() ? 4 : 8);
        if (gap > 4 * chord_error) return std::nullopt;
        next->growth = std::min(next->growth, std::sqrt(chord_error / (gap + epsilon)));
        // Two multipliers that meet on the real axis end a curve of tori.
        const bool ends =
            curve_.kind == PointKind::torus && !(nearest_rotation(next->station.multipliers) < 1e-3);
        return ends && length > torus_end_step ? std::nullopt : next;
    }

    Arrival arrive(const CycleStation& from, CycleStation& to) override {
        Arrival arrival = Arrival::go_on;
        for (const int slot : {0, 1}) {
            const double edge = std::clamp(to.orbit.free[slot], window_[slot].low, window_[slot].high);
            if (edge == to.orbit.free[slot]) continue;
            ending_ = CycleEnding::range;
            if ((from.orbit.free[slot] - edge) * (to.orbit.free[slot] - edge) >= 0) return Arrival::refused;
            std::optional<CycleStation> at_edge = at_value(from, to, slot, edge);
            if (!at_edge) {
                ending_ = CycleEnding::failed;
                return Arrival::refused;
            }
            to = std::move(*at_edge);
            arrival = Arrival::last;
        }
        if (arrival == Arrival::last) return arrival;
        ending_ = CycleEnding::range;
        shortest_ = std::min(shortest_, to.orbit.period);
        for (const int slot : {0, 1}) {
            const double slowing = to.orbit.period / shortest_;
            if (slowing > slowed_down &&
                window_[slot].is_beside_origin(
                    to.orbit.free[slot], slowing > slowed_down * slowed_down ? near_origin : beside_origin))
                return Arrival::last;
        }
        ending_ = CycleEnding::cycle_branch;
        if (curve_.kind == PointKind::torus && !(nearest_rotation(to.multipliers) < 1e-3))
            return Arrival::refused;
        ending_ = CycleEnding::period_doubling;
        if (halves_exchange(from.orbit, to.orbit) || to.orbit.is_repeated()) return Arrival::refused;
        std::optional<CycleEnding> end = ending(from, to, 1, ended_amplitude);
        if (end != CycleEnding::hopf) end = ending(from, to, end_precision, 0);
        ending_ = end.value_or(CycleEnding::failed);
        return end || is_stuck() ? Arrival::last : Arrival::go_on;
    }

    void add_vertex(const CycleStation& at) {
        CycleCurve::Vertex& vertex =
            curve_.vertices.emplace_back(CycleCurve::Vertex{{at.orbit.free[0], at.orbit.free[1]},
                                                            at.orbit.period,
                                                            state_of(*solver_, at.orbit, curve_.kind),
                                                            {solver_->field(), at.orbit}});
        for (int k = 0; k < 2 && curve_.kind == PointKind::cycle_branch; ++k)
            vertex.parameters[k] =
                std::clamp(vertex.parameters[k] - (beside_crossing / at.slope * at.across.free[k]),
                           window_[k].low, window_[k].high);
    }

    bool record(std::vector<Event> /*events*/, CycleStation to) override {
        add_vertex(latest_ = std::move(to));
        std::vector<CycleCurve::Vertex>& path = curve_.vertices;
        const CycleCurve last_step{curve_.kind, curve_.face, curve_.block, {}, {path.end() - 2, path.end()}};
        const bool at_start = last_step.covers(path.front(), window_);
        const bool closes = may_close_ && has_left_ && at_start;
        has_left_ |= !at_start;
        if (!closes) return true;
        path.back() = path.front();
        ending_ = CycleEnding::closed;
        return false;
    }

    std::array<ParameterRange, 2> window_;
    CycleCurve curve_;
    CycleEnding ending_ = CycleEnding::failed;
    double shortest_ = infinity;  // period so far
    bool may_close_ = true, has_left_ = false;
};

}  // namespace

Point state_of(Collocation& solver, const PeriodicOrbit& orbit, PointKind kind) {
    const std::optional<Point> saddle =
        kind == PointKind::homoclinic ? resting_place(solver.field(), orbit, beside_saddle) : std::nullopt;
    return saddle ? solver.reader_at(orbit).states(saddle->data()) : point_on(solver, orbit);
}

// The period of a homoclinic orbit is a matter of choice, and with it the fingerprint.
bool CycleCurve::covers(const Vertex& vertex, const std::array<ParameterRange, 2>& window) const {
    const auto place = [&](const Vertex& own) {
        return Complex((own.parameters[0] - vertex.parameters[0]) / window[0].unit(vertex.parameters[0]),
                       (own.parameters[1] - vertex.parameters[1]) / window[1].unit(vertex.parameters[1]));
    };
    for (std::size_t k = 0; k < vertices.size(); ++k) {
        const Vertex& next = vertices[std::min(k + 1, vertices.size() - 1)];
        const Complex chord = place(next) - place(vertices[k]);
        const double share = std::clamp(
            -(std::conj(chord) * place(vertices[k])).real() / (std::norm(chord) + underflow), 0.0, 1.0);
        if (std::abs(place(vertices[k]) + (share * chord)) <
                std::min(20 * chord_error, (0.1 * std::abs(chord)) + end_precision) &&
            (kind == PointKind::homoclinic ||
             vertex.fingerprint.lies_between(vertices[k].fingerprint, next.fingerprint)))
            return true;
    }
    return false;
}

CycleCurve trace_cycle_curve(Collocation& solver, const std::array<ParameterRange, 2>& window,
                             CycleEvent seed, int slot, double other) {
    CycleStation& guess = seed.at;
    std::ranges::replace(guess.orbit.marks, PeriodicOrbit::filler, PeriodicOrbit::anchor);
    guess.across = guess.tangent;
    guess.tangent.scale(0);
    guess.orbit.free[1] = other;
    guess.tangent.free[1] = 1;
    for (FreeValues* values : {&guess.orbit.free, &guess.tangent.free, &guess.across.free})
        std::swap((*values)[0], (*values)[slot]);
    CycleCurve curve = CurveOfCycles(solver, window, seed).trace(guess);
    for (const int index : seed.block < 0 ? std::vector<int>() : solver.field().invading_blocks[seed.block])
        curve.invaders |= only(solver.field().absent[index]);
    return curve;
}

}  // namespace chemosweep
