#include "continuation/curve_problem.hpp"

#include "linalg/cyclic.hpp"
#include "steady/bisection.hpp"

namespace chemosweep {
namespace {

// An end this close to the last point, a tenth of Newton's tolerance, replaces it.
constexpr double same_end = 1e-10;
// The scale of a state only seen at 0, as a share of that of the others.
constexpr double unseen_scale = 1e-2;

// Steps are shares of each unknown's size. The shortest is the root of the machine's precision, below which
// a tangent no longer predicts better than rounding.
constexpr StepRule curve_steps{
    .shortest = 1e-8, .longest = 0.3, .shrink = 2.5, .precision = 1e-13, .most_steps = 20000};
constexpr double first_step = 0.02;
// Newton's method converges quadratically, so after a correction this small the error is that of rounding.
constexpr double converged = 1e-9;
// An ill-conditioned system leaves corrections up to this, and two points this close are one.
constexpr double rounding_floor = 1e-7;
// From a good prediction it needs two to four iterations; more say that the step should not grow.
constexpr int most_iterations = 8, easy_iterations = 4;
// Each correction must be this much smaller than the last, and the first than `first_correction`.
constexpr double least_contraction = 0.7, first_correction = 0.2;
// The shares of its largest value below which an unknown counts as small. A signed one passes 0 routinely.
constexpr double positive_share = 1e-3, signed_share = 0.1;
// A curve that stalls within this length of an edge has reached it.
constexpr double beside_edge = 1e-4;
// A point lies on a curve within ten times the rounding floor.
constexpr double on_curve_within = 1e-6;
constexpr double sharpest_turn = 0.15;  // radians in one step
// A change of orientation or a corner that survives a step this short is real. A longer step may
// have jumped to another branch.
constexpr double crossing_step = 1e-5;
constexpr double least_corner = 0.014;  // radians
constexpr double farthest_seed = 1e-3;
// The floor of a scale is at most this multiple of the unknown and its change over one unit of the
// parameters.
constexpr double highest_floor = 3;
// An unknown below this share of its scale may be 0 but for rounding, and says nothing of the scale.
constexpr double rounding_share = 1e-9;

double inner(const Vector& a, const Vector& b, const Vector& unit) {
    double sum = 0;
    for (std::size_t i = 0; i < unit.size(); ++i) sum += a[i] * b[i] / (unit[i] * unit[i]);
    return sum;
}

double length_of(const Vector& a, const Vector& unit) { return std::sqrt(inner(a, a, unit)); }

Vector moved(Vector from, double factor, const Vector& direction) {
    for (std::size_t i = 0; i < from.size(); ++i) from[i] += factor * direction[i];
    return from;
}

void turn_round(CurvePoint& point) {
    for (double& component : point.tangent) component = -component;
    for (double& slope : point.slopes) slope = -slope;
    point.orientation = -point.orientation;
}

CurvePoint interpolated(const CurvePoint& a, const CurvePoint& b, double share) {
    CurvePoint point = a;
    point.z = moved(a.z, share, moved(b.z, -1, a.z));
    point.tests = moved(a.tests, share, moved(b.tests, -1, a.tests));
    point.event = -1;
    return point;
}

}  // namespace

CurveProblem::CurveProblem(const System& system, const CurveEquations& equations,
                           std::span<const double> parameters, std::vector<ParameterRange> ranges,
                           const Monitor& monitor)
    : ContinuationProblem(curve_steps),
      equations_(&equations),
      ranges_(std::move(ranges)),
      monitor_(&monitor),
      n_(equations.size),
      floor_share_(equations.first_parameter(), positive_share),
      functions_(equations, parameters),
      system_(n_, n_ + 2) {
    for (int i = 0; i < equations.states; ++i) {
        if (system.is_signed(system.equations(equations.face).states[i])) floor_share_[i] = signed_share;
    }
}

Vector CurveProblem::units_at(const Vector& z) const {
    Vector unit(n_);
    const int first = equations_->first_parameter();
    for (int i = 0; i < n_; ++i)
        unit[i] =
            i < first ? std::fabs(z[i]) + (floor_share_[i] * largest_[i]) : ranges_[i - first].unit(z[i]);
    return unit;
}

// An unknown needs a floor to its scale only so that it can pass through 0. One that falls by many orders
// and slows as it does, as hydrogen may, takes its floor down with it and stays resolved.
void CurveProblem::adapt_scales(const CurvePoint& at) {
    double progress = 0;
    for (int i = equations_->first_parameter(); i < n_; ++i)
        progress += std::fabs(at.tangent[i]) / at.unit[i];
    for (int i = 0;
         i < (equations_->holds(TestFunction::crossing) ? equations_->states : equations_->first_parameter());
         ++i) {
        const double size = std::fabs(at.z[i]);
        const double reach = size + (std::fabs(at.tangent[i]) / progress) + negligible;
        if (size > rounding_share * at.unit[i])
            largest_[i] = std::min(largest_[i], highest_floor * reach / floor_share_[i]);
        largest_[i] = std::max(largest_[i], size);
    }
}

// The scaled Jacobian over the normal, with right-hand sides for a Newton step and for the tangent.
Matrix& CurveProblem::bordered(const Vector& z, const Vector& normal, const Vector& unit) {
    Matrix& system = system_;
    system.clear();
    functions_.linearise(z, unit, system);
    for (int i = 0; i + 1 < n_; ++i) {
        double size = underflow;
        for (int j = 0; j < n_; ++j) size = std::max(size, std::fabs(system(i, j) *= unit[j]));
        for (int j = 0; j <= n_; ++j) system(i, j) *= 1 / size;
    }
    const double length = length_of(normal, unit);
    for (int j = 0; j < n_; ++j) system(n_ - 1, j) = normal[j] / (unit[j] * length);
    system(n_ - 1, n_ + 1) = 1;
    return system;
}

// Newton's method within the plane through z. Returns the iterations used, or 0.
int CurveProblem::correct(Vector& z, const Vector& normal, const Vector& unit) {
    double previous = first_correction;
    for (int iteration = 1; iteration <= most_iterations; ++iteration) {
        Matrix& system = bordered(z, normal, unit);
        solve_in_place(system);
        before_ = z;
        double length = 0;
        for (int i = 0; i < n_; ++i) {
            length += std::fabs(system(i, n_));
            z[i] -= system(i, n_) * unit[i];
        }
        if (length < converged) return iteration;
        // A step that rounding keeps from shrinking, unless it only hops to and fro across a kink.
        if (length < rounding_floor && length > 0.5 * previous)
            return functions_.has_kink_between(before_, z) ? 0 : iteration;
        if (!(length < least_contraction * previous)) break;
        previous = length;
    }
    return 0;
}

std::optional<CurvePoint> CurveProblem::describe(const Vector& z, const Vector& heading, Vector unit) {
    CurvePoint point{z, Vector(n_), unit.empty() ? units_at(z) : std::move(unit), {}, {}};
    Matrix& system = bordered(z, heading, point.unit);
    point.orientation = solve_in_place(system);
    for (int i = 0; i < n_; ++i) point.tangent[i] = system(i, n_ + 1) * point.unit[i];
    const double length = length_of(point.tangent, point.unit);
    if (!std::isfinite(length)) return std::nullopt;
    for (double& component : point.tangent) component /= length;
    point.tests.reserve(equations_->tests.size());
    point.slopes.reserve(equations_->tests.size());
    functions_.watch(z, point.tangent, point.tests, point.slopes);
    for (int i = equations_->first_parameter(); i < n_; ++i) {
        const ParameterRange& range = ranges_[i - equations_->first_parameter()];
        point.tests.insert(point.tests.end(), {z[i] - range.low, range.high - z[i]});
        point.slopes.insert(point.slopes.end(), {point.tangent[i], -point.tangent[i]});
    }
    return point;
}

std::optional<CurvePoint> CurveProblem::start_at(const Vector& seed, const Point& scale) {
    const int first = equations_->first_parameter();
    largest_.assign(first, 0);
    double norm = 0;
    for (int i = 0; i < equations_->states; ++i) norm = std::max(norm, std::fabs(seed[i]));
    for (int i = 0; i < first; ++i) {
        largest_[i] = std::max(std::fabs(seed[i]), i < equations_->states ? scale[i] : 0);
        if (i >= equations_->states && equations_->holds(TestFunction::crossing))
            largest_[i] = 1 / positive_share;
        // A state that has only been seen at 0 takes its scale from the others.
        if (largest_[i] == 0) largest_[i] = unseen_scale * (norm > 0 ? norm : 1);
    }
    std::optional<CurvePoint> start = describe(seed, any_heading(units_at(seed)));
    Vector z = seed;
    if (!start || correct(z, start->tangent, start->unit) == 0) return std::nullopt;
    // A seed that was not on this curve, such as a fold at a kink, must not stand in for one that is.
    if (length_of(moved(z, -1, seed), start->unit) > farthest_seed) return std::nullopt;
    return describe(z, start->tangent);
}

Curve CurveProblem::trace(const CurvePoint& start) {
    const int first = equations_->first_parameter();
    const auto reverse = [&] {
        std::ranges::reverse(points_);
        std::ranges::for_each(points_, turn_round);
    };
    points_ = {start};
    const Vector at_start = largest_;
    const Ending ahead = extend();
    largest_ = at_start;
    if (ahead == Ending::closed) return {std::move(points_)};
    reverse();
    const bool complete = extend() != Ending::lost && ahead != Ending::lost;
    if (points_.front().z[first] > points_.back().z[first]) reverse();
    return {std::move(points_), complete};
}

CurveProblem::Ending CurveProblem::extend() {
    may_close_ = points_.size() == 1;
    closed_ = false;
    if (follow(*this, first_step)) return closed_ ? Ending::closed : Ending::edge;
    // The equations may be undefined just beyond an edge, so a curve that stalls there has arrived.
    for (int test = 0; test < tests(); ++test) {
        if (is_limit(test) &&
            points_.back().tests[test] < beside_edge * std::fabs(points_.back().slopes[test]))
            return Ending::edge;
    }
    // A smooth fold goes on from a kink as a fold at that kink, which is another curve.
    const CurvePoint& last = points_.back();
    const bool at_kink = equations_->holds(TestFunction::singular) && points_.size() > 1 &&
                         functions_.has_kink_between(moved(last.z, -beside_edge, last.tangent),
                                                     moved(last.z, beside_edge, last.tangent));
    return at_kink ? Ending::edge : Ending::lost;
}

const CurvePoint& CurveProblem::depart(double& /*length*/) {
    monitor_->check();
    return points_.back();
}

Arrival CurveProblem::arrive(const CurvePoint& from, CurvePoint& to) {
    adapt_scales(to);
    closed_ = may_close_ && points_.size() > 4 && passes_through(from, to, points_.front().z);
    if (closed_) to = points_.front();
    crossing_ = from.orientation != to.orientation;
    past_corner_ = to.past_corner;
    return closed_ ? Arrival::last : Arrival::go_on;
}

std::optional<CurveProblem::Step> CurveProblem::attempt(const CurvePoint& from, double length) {
    Vector z = moved(from.z, length, from.tangent);
    const int iterations = correct(z, from.tangent, from.unit);
    std::optional<CurvePoint> to = iterations > 0 ? describe(z, from.tangent) : std::nullopt;
    if (!to) return std::nullopt;
    const auto angle = [&](const Vector& other) {
        return std::acos(std::min(1.0, inner(from.tangent, other, from.unit) / length_of(other, from.unit)));
    };
    const double turn = std::max(angle(to->tangent), 2 * angle(moved(z, -1, from.z)));
    const bool crossing = to->orientation != from.orientation;
    const bool smooth = turn < sharpest_turn && !crossing;
    if (!smooth && length > (crossing ? crossing_step : 10 * rule.shortest)) return std::nullopt;
    // Where a curve doubles back at a kink, Newton's method can stall just beyond it, off the curve.
    // A curve that lies in the kink all along, as with a drag of v*abs(v), does not turn.
    if (crossing && turn > least_corner && functions_.has_kink_between(from.z, to->z)) return std::nullopt;
    const double growth =
        smooth ? std::min(0.7 * sharpest_turn / (turn + 1e-3), iterations > easy_iterations ? 1.0 : 2.0) : 2;
    return Step{std::move(*to), growth};
}

// At a kink of the equations, as in Liebig's law, the curve can turn by a right angle or more. Just
// beyond the corner the Jacobian is that of the other leg, which gives its direction but for the sign.
std::optional<CurvePoint> CurveProblem::recover(const CurvePoint& from, double& length) {
    length = crossing_step;
    const std::optional<CurvePoint> beyond =
        describe(moved(from.z, crossing_step, from.tangent), any_heading(from.unit));
    if (!beyond) return std::nullopt;
    const double alignment = std::fabs(inner(beyond->tangent, from.tangent, from.unit));
    if (alignment > std::cos(least_corner)) return std::nullopt;
    for (const double sign : {1.0, -1.0}) {
        const Vector heading = moved(Vector(n_), sign, beyond->tangent);
        Vector z = moved(from.z, crossing_step, heading);
        if (correct(z, heading, from.unit) == 0 ||
            length_of(moved(z, -1, from.z), from.unit) > 2 * crossing_step)
            continue;
        std::optional<CurvePoint> to = describe(z, heading);
        // The legs may be nearly parallel, and the point must be on the new one.
        if (!to || !(inner(to->tangent, heading, from.unit) > std::max(0.999, (1 + alignment) / 2))) continue;
        to->past_corner = true;
        return to;
    }
    return std::nullopt;
}

// Normal to a curve only by a coincidence.
Vector CurveProblem::any_heading(Vector unit) const {
    for (int i = 0; i < n_; ++i)
        unit[i] *= i < equations_->first_parameter() ? 0.1 * std::sin(i + 1.0) : 1 + (0.37 * i);
    return unit;
}

bool CurveProblem::record(std::vector<Event> events, CurvePoint to) {
    // Species with no per-capita rate die out by crossing the branch of the smaller face, which
    // reports that point itself.
    const auto dies_out = [&](const Event& event) {
        return equations_->tests[event.test].kind == TestFunction::extinction;
    };
    if (crossing_ && std::ranges::any_of(events, dies_out)) std::erase_if(events, std::not_fn(dies_out));
    const Vector unit = events.empty() ? Vector() : points_.back().unit;
    for (auto& [zero, index] : events) {
        const TestFunction& test = equations_->tests[index];
        zero.event = index;
        zero.crossing = crossing_;
        if (test.kind == TestFunction::extinction) zero.z[test.block] = 0;
        if (test.kind == TestFunction::window) {
            const ParameterRange& range = ranges_[test.block / 2];
            zero.z[equations_->first_parameter() + (test.block / 2)] =
                test.block % 2 == 0 ? range.low : range.high;
        }
        // Two edges may coincide, as S = 0 and Sin = 0 do, and rounding must not carry the end beyond either.
        for (int i = equations_->first_parameter(); i < n_; ++i) {
            const ParameterRange& range = ranges_[i - equations_->first_parameter()];
            zero.z[i] = std::clamp(zero.z[i], range.low, range.high);
        }
        if (test.ends_curve() && length_of(moved(zero.z, -1, points_.back().z), unit) < same_end &&
            points_.back().event < 0)
            points_.pop_back();
        points_.push_back(zero);
        if (test.ends_curve()) return false;
    }
    points_.push_back(std::move(to));
    return true;
}

double CurveProblem::progress(const CurvePoint& from, const CurvePoint& at) {
    return inner(moved(at.z, -1, from.z), from.tangent, from.unit);
}

bool CurveProblem::counts(const CurvePoint& a, const CurvePoint& b, int test) {
    if (!is_limit(test)) return !(is_noise(a, test) && is_noise(b, test));
    const TestFunction& limit = equations_->tests[test];
    return limit.kind != TestFunction::bound || b.tests[test] <= -rounding_share * b.unit[limit.block];
}

std::optional<CurvePoint> CurveProblem::singular_zero(const CurvePoint& a, const CurvePoint& b, int test) {
    // A test jumps at a corner, and the last point before one is all but on it.
    if (is_limit(test) ? a.tests[test] <= 0 : past_corner_) return a;
    // Newton's method is singular at a crossing, but the step over it is short enough to interpolate.
    return crossing_ ? estimate(a, b, a.tests[test] / (a.tests[test] - b.tests[test])) : std::nullopt;
}

std::optional<CurvePoint> CurveProblem::estimate(const CurvePoint& a, const CurvePoint& b, double share) {
    return interpolated(a, b, share);
}

// The tangents at the ends of a dip meet below its least value.
std::optional<CurvePoint> CurveProblem::dip(const CurvePoint& a, const CurvePoint& b, int test) {
    const double sign = a.tests[test] > 0 ? 1 : -1;
    if (crossing_ || !(sign * a.slopes[test] < 0 && sign * b.slopes[test] > 0)) return std::nullopt;
    const double step = length_of(moved(b.z, -1, a.z), a.unit);
    const double fall = -sign * a.slopes[test] * step;
    const double rise = sign * b.slopes[test] * step;
    if (sign * a.tests[test] > 2 * fall || sign * b.tests[test] > 2 * rise) return std::nullopt;
    const CurvePoint bottom = locate(a, b, [&](const CurvePoint& point) { return point.slopes[test]; });
    return sign * bottom.tests[test] < 0 && !is_noise(bottom, test) ? std::optional(bottom) : std::nullopt;
}

// The guess is the cubic through both points and their tangents.
std::optional<CurvePoint> CurveProblem::between(const CurvePoint& a, const CurvePoint& b, double share) {
    const Vector chord = moved(b.z, -1, a.z);
    const double span = inner(chord, chord, a.unit);
    Vector z = moved(a.z, share, chord);
    z = moved(z, share * (1 - share) * (1 - share),
              moved(moved(Vector(n_), span / inner(a.tangent, chord, a.unit), a.tangent), -1, chord));
    z = moved(z, -share * share * (1 - share),
              moved(moved(Vector(n_), span / inner(b.tangent, chord, a.unit), b.tangent), -1, chord));
    return correct(z, chord, a.unit) > 0
               ? describe(z, chord, moved(a.unit, std::clamp(share, 0.0, 1.0), moved(b.unit, -1, a.unit)))
               : std::nullopt;
}

CurvePoint CurveProblem::locate(const CurvePoint& a, const CurvePoint& b, const Function& function) {
    return chemosweep::locate(*this, a, b, function).value_or(a);
}

bool CurveProblem::passes_through(const CurvePoint& a, const CurvePoint& b, const Vector& z) {
    for (int i = 0; i < n_; ++i) {
        if (std::fabs(z[i] - a.z[i]) > 2 * rule.longest * a.unit[i]) return false;
    }
    const Vector chord = moved(b.z, -1, a.z);
    const double span = length_of(chord, a.unit);
    const Vector offset = moved(z, -1, a.z);
    if (std::min(length_of(offset, a.unit), length_of(moved(z, -1, b.z), a.unit)) < rounding_floor)
        return true;
    const double share = inner(offset, chord, a.unit) / (span * span);
    if (!(share > -0.05 && share < 1.05) || length_of(moved(offset, -share, chord), a.unit) > 0.2 * span)
        return false;
    const std::optional<CurvePoint> on_curve = between(a, b, share);
    return on_curve && length_of(moved(on_curve->z, -1, z), a.unit) < on_curve_within;
}

bool CurveProblem::covers(const Curve& curve, const Vector& z) {
    for (std::size_t k = 0; k < curve.points.size(); ++k) {
        if (passes_through(curve.points[k], curve.points[std::min(k + 1, curve.points.size() - 1)], z))
            return true;
    }
    return false;
}

}  // namespace chemosweep
