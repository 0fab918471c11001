#include "continuation/curve_tracer.hpp"

#include "linalg/cyclic.hpp"
#include "linalg/roots.hpp"
#include "steady/bisection.hpp"

namespace chemosweep {
namespace {

constexpr double longest_step = 0.3;
constexpr double sharpest_turn = 0.15;  // radians in one step
// A change of orientation or a corner that survives a step this short is real. A longer step may
// have jumped to another branch.
constexpr double crossing_step = 1e-5;
constexpr double shortest_step = 1e-8;
constexpr double least_corner = 0.014;  // radians
constexpr double farthest_seed = 1e-3;
// The floor of a scale is at most this multiple of the unknown and its change over one unit of the
// parameters.
constexpr double highest_floor = 3;
// An unknown below this share of its scale may be 0 but for rounding, and says nothing of the scale.
constexpr double rounding_share = 1e-9;
constexpr std::size_t most_points = 20000;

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

CurveTracer::CurveTracer(const System& system, const CurveEquations& equations,
                         std::span<const double> parameters, std::vector<ParameterRange> ranges,
                         const Monitor& monitor)
    : equations_(&equations),
      ranges_(std::move(ranges)),
      monitor_(&monitor),
      n_(equations.size),
      floor_share_(equations.first_parameter(), 1e-3),
      functions_(equations, parameters),
      system_(n_, n_ + 2) {
    for (int i = 0; i < equations.states; ++i) {
        if (system.is_signed(system.equations(equations.face).states[i])) floor_share_[i] = 0.1;
    }
}

Vector CurveTracer::units_at(const Vector& z) const {
    Vector unit(n_);
    const int first = equations_->first_parameter();
    for (int i = 0; i < n_; ++i)
        unit[i] =
            i < first ? std::fabs(z[i]) + (floor_share_[i] * largest_[i]) : ranges_[i - first].unit(z[i]);
    return unit;
}

// An unknown needs a floor to its scale only so that it can pass through 0. One that falls by many orders
// and slows as it does, as hydrogen may, takes its floor down with it and stays resolved.
void CurveTracer::adapt_scales(const CurvePoint& at) {
    double progress = 0;
    for (int i = equations_->first_parameter(); i < n_; ++i)
        progress += std::fabs(at.tangent[i]) / at.unit[i];
    for (std::size_t i = 0; i < largest_.size(); ++i) {
        const double size = std::fabs(at.z[i]);
        const double reach = size + (std::fabs(at.tangent[i]) / progress) + negligible;
        if (size > rounding_share * at.unit[i])
            largest_[i] = std::min(largest_[i], highest_floor * reach / floor_share_[i]);
        largest_[i] = std::max(largest_[i], size);
    }
}

// The scaled Jacobian over the normal, with right-hand sides for a Newton step and for the tangent.
Matrix& CurveTracer::bordered(const Vector& z, const Vector& normal, const Vector& unit) {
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
int CurveTracer::correct(Vector& z, const Vector& normal, const Vector& unit) {
    double previous = 0.2;
    for (int iteration = 1; iteration <= 8; ++iteration) {
        Matrix& system = bordered(z, normal, unit);
        solve_in_place(system);
        before_ = z;
        double length = 0;
        for (int i = 0; i < n_; ++i) {
            length += std::fabs(system(i, n_));
            z[i] -= system(i, n_) * unit[i];
        }
        if (length < 1e-9) return iteration;
        // A step that rounding keeps from shrinking, unless it only hops to and fro across a kink.
        if (length < 1e-7 && length > 0.5 * previous)
            return functions_.has_kink_between(before_, z) ? 0 : iteration;
        if (!(length < 0.7 * previous)) break;
        previous = length;
    }
    return 0;
}

std::optional<CurvePoint> CurveTracer::describe(const Vector& z, const Vector& heading, Vector unit) {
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

std::optional<CurvePoint> CurveTracer::start_at(const Vector& seed, const Point& scale) {
    const int first = equations_->first_parameter();
    largest_.assign(first, 0);
    double norm = 0;
    for (int i = 0; i < equations_->states; ++i) norm = std::max(norm, std::fabs(seed[i]));
    for (int i = 0; i < first; ++i) {
        largest_[i] = std::max(std::fabs(seed[i]), i < equations_->states ? scale[i] : 0);
        // A state that has only been seen at 0 takes its scale from the others.
        if (largest_[i] == 0) largest_[i] = norm > 0 ? 1e-2 * norm : 1e-2;
    }
    std::optional<CurvePoint> start = describe(seed, any_heading(units_at(seed)));
    Vector z = seed;
    if (!start || correct(z, start->tangent, start->unit) == 0) return std::nullopt;
    // A seed that was not on this curve, such as a fold at a kink, must not stand in for one that is.
    if (length_of(moved(z, -1, seed), start->unit) > farthest_seed) return std::nullopt;
    return describe(z, start->tangent);
}

Curve CurveTracer::trace(const CurvePoint& start) {
    const int first = equations_->first_parameter();
    Curve curve{{start}};
    const Vector at_start = largest_;
    const Ending ahead = follow(curve.points);
    largest_ = at_start;
    if (ahead == Ending::closed) return curve;
    std::ranges::reverse(curve.points);
    std::ranges::for_each(curve.points, turn_round);
    curve.complete = follow(curve.points) != Ending::lost && ahead != Ending::lost;
    if (curve.points.front().z[first] > curve.points.back().z[first]) {
        std::ranges::reverse(curve.points);
        std::ranges::for_each(curve.points, turn_round);
    }
    return curve;
}

CurveTracer::Ending CurveTracer::follow(std::vector<CurvePoint>& points) {
    const bool may_close = points.size() == 1;
    for (double length = 0.02; points.size() < most_points;) {
        monitor_->check();
        const CurvePoint& from = points.back();
        std::optional<CurvePoint> to = step_from(from, length);
        if (!to) {
            length = crossing_step;
            to = turn_corner(from);
        }
        if (!to) break;
        adapt_scales(*to);
        if (may_close && points.size() > 4 && passes_through(from, *to, points.front().z)) {
            add_events(points, points.front());
            return Ending::closed;
        }
        if (!add_events(points, std::move(*to))) return Ending::edge;
    }
    // The equations may be undefined just beyond an edge, so a curve that stalls there has arrived.
    for (std::size_t k = 0; k < equations_->tests.size(); ++k) {
        if (equations_->tests[k].ends_curve() &&
            points.back().tests[k] < 1e-4 * std::fabs(points.back().slopes[k]))
            return Ending::edge;
    }
    return Ending::lost;
}

std::optional<CurvePoint> CurveTracer::step_from(const CurvePoint& from, double& length) {
    for (; length >= shortest_step; length /= 2.5) {
        Vector z = moved(from.z, length, from.tangent);
        const int iterations = correct(z, from.tangent, from.unit);
        std::optional<CurvePoint> to = iterations > 0 ? describe(z, from.tangent) : std::nullopt;
        if (!to) continue;
        const Vector chord = moved(z, -1, from.z);
        const auto angle = [&](const Vector& other) {
            return std::acos(
                std::min(1.0, inner(from.tangent, other, from.unit) / length_of(other, from.unit)));
        };
        const double turn = std::max(angle(to->tangent), 2 * angle(chord));
        const bool smooth = turn < sharpest_turn && to->orientation == from.orientation;
        if (!smooth && length > (to->orientation == from.orientation ? 10 * shortest_step : crossing_step))
            continue;
        // Where a curve doubles back at a kink, Newton's method can stall just beyond it, off the curve.
        // A curve that lies in the kink all along, as with a drag of v*abs(v), does not turn.
        if (to->orientation != from.orientation && turn > least_corner &&
            functions_.has_kink_between(from.z, to->z))
            continue;
        const double growth =
            smooth ? std::min(0.7 * sharpest_turn / (turn + 1e-3), iterations > 4 ? 1.0 : 2.0) : 2;
        length = std::min(length * growth, longest_step);
        return to;
    }
    return std::nullopt;
}

// At a kink of the equations, as in Liebig's law, the curve can turn by a right angle or more. Just
// beyond the corner the Jacobian is that of the other leg, which gives its direction but for the sign.
std::optional<CurvePoint> CurveTracer::turn_corner(const CurvePoint& from) {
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
Vector CurveTracer::any_heading(Vector unit) const {
    for (int i = 0; i < n_; ++i)
        unit[i] *= i < equations_->first_parameter() ? 0.1 * std::sin(i + 1.0) : 1 + (0.37 * i);
    return unit;
}

// Appends the zeros on the way to a new point, and then that point. False if the curve ends first.
bool CurveTracer::add_events(std::vector<CurvePoint>& points, CurvePoint to) {
    std::vector<CurvePoint> zeros;
    for (int test = 0; test < std::ssize(equations_->tests); ++test)
        find_zeros(points.back(), to, test, zeros);
    if (zeros.empty()) {
        points.push_back(std::move(to));
        return true;
    }
    const CurvePoint from = points.back();
    // Species with no per-capita rate die out by crossing the branch of the smaller face, which
    // reports that point itself.
    const auto dies_out = [&](const CurvePoint& zero) {
        return equations_->tests[zero.event].kind == TestFunction::extinction;
    };
    if (from.orientation != to.orientation && std::ranges::any_of(zeros, dies_out))
        std::erase_if(zeros, std::not_fn(dies_out));
    std::ranges::sort(zeros, {}, [&](const CurvePoint& zero) {
        return inner(moved(zero.z, -1, from.z), from.tangent, from.unit);
    });
    for (CurvePoint& zero : zeros) {
        const TestFunction& test = equations_->tests[zero.event];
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
        if (test.ends_curve() && length_of(moved(zero.z, -1, points.back().z), from.unit) < 1e-10 &&
            points.back().event < 0) {
            points.pop_back();
        }
        points.push_back(zero);
        if (test.ends_curve()) return false;
    }
    points.push_back(std::move(to));
    return true;
}

void CurveTracer::find_zeros(const CurvePoint& a, const CurvePoint& b, int test,
                             std::vector<CurvePoint>& zeros) {
    const bool is_limit = equations_->tests[test].ends_curve();
    const bool crossing = a.orientation != b.orientation;
    const auto value = [&](const CurvePoint& point) { return point.tests[test]; };
    const auto add = [&](const CurvePoint& left, const CurvePoint& right) {
        // A test jumps at a corner, and the last point before one is all but on it.
        if (is_limit ? value(left) <= 0 : b.past_corner) {
            zeros.push_back(left);
        } else {
            // Newton's method is singular at a crossing, but the step over it is short enough to interpolate.
            zeros.push_back(crossing ? interpolated(left, right, value(left) / (value(left) - value(right)))
                                     : locate(left, right, value));
        }
        zeros.back().event = test;
        zeros.back().crossing = crossing;
    };
    if (is_limit ? value(b) < 0 : (value(a) > 0) != (value(b) > 0) && std::isfinite(value(a) + value(b))) {
        const bool rests_on_bound = equations_->tests[test].kind == TestFunction::bound &&
                                    value(b) > -1e-9 * b.unit[equations_->tests[test].block];
        if (is_limit ? !rests_on_bound : !(is_noise(a, test) && is_noise(b, test))) add(a, b);
        return;
    }
    // Two zeros within one step show as a dip. The tangents at its ends meet below the least value.
    const double sign = value(a) > 0 ? 1 : -1;
    if (crossing || !(sign * a.slopes[test] < 0 && sign * b.slopes[test] > 0)) return;
    const double step = length_of(moved(b.z, -1, a.z), a.unit);
    const double fall = -sign * a.slopes[test] * step;
    const double rise = sign * b.slopes[test] * step;
    if (sign * value(a) > 2 * fall || sign * value(b) > 2 * rise) return;
    const CurvePoint bottom = locate(a, b, [&](const CurvePoint& point) { return point.slopes[test]; });
    if (!(sign * value(bottom) < 0) || is_noise(bottom, test)) return;
    add(a, bottom);
    if (!is_limit) add(bottom, b);
}

// The guess is the cubic through both points and their tangents.
std::optional<CurvePoint> CurveTracer::between(const CurvePoint& a, const CurvePoint& b, double share) {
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

CurvePoint CurveTracer::locate(const CurvePoint& a, const CurvePoint& b, const Function& function) {
    std::optional<CurvePoint> last;
    const double share = find_root(function(a), function(b), 1e-13, [&](double at) {
        last = between(a, b, at);
        return last ? function(*last) : std::numeric_limits<double>::quiet_NaN();
    });
    return last ? *last : interpolated(a, b, share);
}

bool CurveTracer::passes_through(const CurvePoint& a, const CurvePoint& b, const Vector& z) {
    for (int i = 0; i < n_; ++i) {
        if (std::fabs(z[i] - a.z[i]) > 2 * longest_step * a.unit[i]) return false;
    }
    const Vector chord = moved(b.z, -1, a.z);
    const double span = length_of(chord, a.unit);
    const Vector offset = moved(z, -1, a.z);
    if (std::min(length_of(offset, a.unit), length_of(moved(z, -1, b.z), a.unit)) < 1e-7) return true;
    const double share = inner(offset, chord, a.unit) / (span * span);
    if (!(share > -0.05 && share < 1.05) || length_of(moved(offset, -share, chord), a.unit) > 0.2 * span)
        return false;
    const std::optional<CurvePoint> on_curve = between(a, b, share);
    return on_curve && length_of(moved(on_curve->z, -1, z), a.unit) < 1e-6;
}

bool CurveTracer::covers(const Curve& curve, const Vector& z) {
    for (std::size_t k = 0; k < curve.points.size(); ++k) {
        if (passes_through(curve.points[k], curve.points[std::min(k + 1, curve.points.size() - 1)], z))
            return true;
    }
    return false;
}

}  // namespace chemosweep
