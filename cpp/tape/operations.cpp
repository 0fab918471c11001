#include "tape/operations.hpp"

#include <functional>
#include <numbers>

#include "tape/graph.hpp"
#include "tape/moment.hpp"

namespace chemosweep {
namespace {

// The values in `current` whose absolute value lies in `size`.
Interval with_size(Interval current, Interval size) {
    const Interval above = intersect(current, size);
    const Interval below = intersect(current, -size);
    if (above.empty() || below.empty()) return above.empty() ? below : above;
    return hull(above, below);
}

void meet(Interval& operand, Interval range) { operand = intersect(operand, range); }

Interval flag_if(bool condition, Hazards& hazards, Interval result) {
    hazards.discontinuous |= condition;
    return result;
}

// At a kink, the hull of the two slopes is the generalised derivative.
Interval either(bool both, bool& hazard, Interval a, Interval b, Interval c) {
    hazard |= both;
    if (both) return hull(b, c);
    return a.lo >= 0 ? b : c;
}

Interval steps(Interval ends, Hazards& hazards) { return flag_if(ends.lo != ends.hi, hazards, ends); }

Interval remainder_of(Interval a, Interval b, Hazards& hazards) {
    const Interval turns = a / b;
    if (b.contains(0.0) || std::floor(turns.lo) != std::floor(turns.hi))
        return flag_if(true, hazards, hull(b, 0));
    return intersect(a - (b * std::floor(turns.lo)), hull(b, 0));
}

// With the sign of b. std::fmod is exact, where a - b*floor(a/b) is not.
double remainder_of(double a, double b) {
    const double rest = std::fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

// Off the cut along the negative x axis, the angle is extreme at a corner of the box.
Interval angle_of(Interval y, Interval x, Hazards& hazards) {
    const bool on_cut = y.contains(0.0) && (x.contains(0.0) || (x.lo < 0 && y.lo < 0));
    if (on_cut) return flag_if(true, hazards, around(0, std::numbers::pi));
    if (y.is_zero() && x.lo > 0) return 0;
    Interval range{infinity, -infinity};
    for (const double up : {y.lo + 0.0, y.hi + 0.0})
        range = hull(range, hull(std::atan2(up, x.lo), std::atan2(up, x.hi)));
    return library_result(range.lo, range.hi);
}

void narrow_choice(Interval z, Interval& a, Interval& b, Interval& c) {
    const bool first = a.hi >= 0 && !intersect(b, z).empty();
    const bool second = a.lo < 0 && !intersect(c, z).empty();
    if (first && second) return;
    meet(a, first ? not_negative : -not_negative);
    meet(first ? b : c, z);
    if (!first && !second) a = {infinity, -infinity};
}

// z = a/(weight*a + rest), so rest/a = 1/z - weight wherever a is not zero.
void narrow_saturation(Interval z, Interval& a, Interval weight, Interval& rest) {
    if (z.is_zero()) return meet(a, 0);
    if (a.lo < 0 || z.lo < 0) return meet(a, solve_product(a, Interval(1) - (weight * z), z * rest));
    const Interval ratio = (Interval(1) / z) - weight;
    const Interval solved = solve_product(a, ratio, rest);
    if (a.lo == 0 && z.lo == 0) return meet(a, solved.empty() ? 0 : hull(solved, 0));
    meet(a, solved);
    if (!a.empty()) meet(rest, a * ratio);
}

Expr one(Expr beside) { return beside.graph->one(); }
Expr cosine_of_arc(Expr sine) { return apply(Op::sqrt, (one(sine) - sine) * (one(sine) + sine)); }

}  // namespace

// Each column is a function of its own, so these spare each entry its list of parameters.
// clang-format off
#define VALUE(formula) *+[]([[maybe_unused]] double a, [[maybe_unused]] double b, [[maybe_unused]] double c) -> double { return formula; }
#define RANGE(formula) *+[]([[maybe_unused]] Interval a, [[maybe_unused]] Interval b, [[maybe_unused]] Interval c, [[maybe_unused]] Hazards& hazards) -> Interval { return formula; }
#define SLOPE(formula) *+[]([[maybe_unused]] Expr z, const std::array<Expr, 3>& x, [[maybe_unused]] const std::array<Expr, 3>& d) -> Expr { [[maybe_unused]] const auto [a, b, c] = x; return formula; }
#define NARROW(steps) *+[]([[maybe_unused]] Interval z, [[maybe_unused]] Interval& a, [[maybe_unused]] Interval& b, [[maybe_unused]] Interval& c) { steps; }

// The columns are references, so an entry that lacks one, or an operation that lacks its entry, does not compile.
constexpr std::array<Operation, static_cast<int>(Op::count)> operations{{
    {Op::constant, "constant", 0, false, LaneOp::scalar, VALUE(a), RANGE(a), SLOPE(z.graph->zero()), NARROW()},
    {Op::variable, "variable", 0, false, LaneOp::scalar, VALUE(a), RANGE(a), SLOPE(one(z)), NARROW()},
    {Op::add, "add", 2, false, LaneOp::add, VALUE(a + b), RANGE(a + b), SLOPE(d[0] + d[1]),
     NARROW(meet(a, z - b); meet(b, z - a))},
    {Op::sub, "sub", 2, false, LaneOp::sub, VALUE(a - b), RANGE(a - b), SLOPE(d[0] - d[1]),
     NARROW(meet(a, z + b); meet(b, a - z))},
    {Op::mul, "mul", 2, false, LaneOp::mul, VALUE(a * b), RANGE(a * b), SLOPE((d[0] * b) + (a * d[1])),
     NARROW(a = solve_product(a, b, z); if (!a.empty()) b = solve_product(b, a, z))},
    {Op::div, "div", 2, false, LaneOp::div, VALUE(a / b), RANGE(flag_if(b.contains(0.0), hazards, a / b)),
     SLOPE((d[0] - (z * d[1])) / b), NARROW(meet(a, z * b); if (!a.empty()) b = solve_product(b, z, a))},
    {Op::neg, "neg", 1, false, LaneOp::neg, VALUE(-a), RANGE(-a), SLOPE(-d[0]), NARROW(meet(a, -z))},
    {Op::square, "square", 1, false, LaneOp::mul, VALUE(a * a), RANGE(square(a)), SLOPE((2 * a) * d[0]),
     NARROW(a = with_size(a, sqrt(z)))},
    {Op::pow, "pow", 2, true, LaneOp::pow, VALUE(std::pow(a, b)), RANGE(flag_if(pow_may_fail(a, b), hazards, pow(a, b))),
     SLOPE((b * apply(Op::pow, a, b - one(z)) * d[0]) + (z * apply(Op::log, a) * d[1])),
     NARROW(if (a.lo >= 0 && !b.contains(0.0)) meet(a, pow(intersect(z, not_negative), Interval(1) / b)))},
    {Op::exp, "exp", 1, true, LaneOp::exp, VALUE(std::exp(a)), RANGE(exp(a)), SLOPE(z * d[0]), NARROW(meet(a, log(z)))},
    {Op::log, "log", 1, true, LaneOp::log, VALUE(std::log(a)), RANGE(flag_if(a.lo <= 0, hazards, log(a))),
     SLOPE(d[0] / a), NARROW(meet(a, exp(z)))},
    {Op::sqrt, "sqrt", 1, true, LaneOp::sqrt, VALUE(std::sqrt(a)), RANGE(flag_if(a.lo < 0, hazards, sqrt(a))),
     SLOPE(d[0] / (2 * z)), NARROW(meet(a, square(z)))},
    {Op::abs, "abs", 1, true, LaneOp::abs, VALUE(std::fabs(a)), RANGE(abs(a)), SLOPE(apply(Op::branch, a, d[0], -d[0])),
     NARROW(a = with_size(a, z))},
    {Op::min, "min", 2, false, LaneOp::min, VALUE(std::min(a, b)), RANGE(min(a, b)), SLOPE(apply(Op::branch, b - a, d[0], d[1])),
     NARROW(meet(a, b.lo > z.hi ? z : Interval(z.lo, infinity)); meet(b, a.lo > z.hi ? z : Interval(z.lo, infinity)))},
    {Op::max, "max", 2, false, LaneOp::max, VALUE(std::max(a, b)), RANGE(max(a, b)), SLOPE(apply(Op::branch, a - b, d[0], d[1])),
     NARROW(meet(a, b.hi < z.lo ? z : Interval(-infinity, z.hi)); meet(b, a.hi < z.lo ? z : Interval(-infinity, z.hi)))},
    {Op::tanh, "tanh", 1, true, LaneOp::tanh, VALUE(std::tanh(a)), RANGE(tanh(a)), SLOPE((one(z) - (z * z)) * d[0]),
     NARROW(meet(a, atanh(z)))},
    {Op::sin, "sin", 1, true, LaneOp::sin, VALUE(std::sin(a)), RANGE(sin(a)), SLOPE(apply(Op::cos, a) * d[0]), NARROW()},
    {Op::cos, "cos", 1, true, LaneOp::cos, VALUE(std::cos(a)), RANGE(cos(a)), SLOPE(-(apply(Op::sin, a) * d[0])), NARROW()},
    {Op::select, "select", 3, false, LaneOp::select, VALUE(a >= 0 ? b : c),
     RANGE(either(a.lo < 0 && a.hi >= 0, hazards.discontinuous, a, b, c)), SLOPE(apply(Op::select, a, d[1], d[2])), narrow_choice},
    // Its slope is written so that nothing cancels when the ratio is close to its limit.
    {Op::saturate, "saturate", 3, false, LaneOp::scalar, VALUE(a / ((b * a) + c)),
     RANGE(flag_if(!(a.lo >= 0 && b.lo >= 0 && c.lo > 0) && ((b * a) + c).contains(0.0), hazards, saturate(a, b, c))),
     SLOPE(((d[0] * apply(Op::saturate, c, one(z), b * a)) - (z * (d[2] + (a * d[1])))) / ((b * a) + c)),
     NARROW(narrow_saturation(z, a, b, c))},
    {Op::moment, "moment", 2, false, LaneOp::moment, VALUE(moment(a, static_cast<int>(b))), RANGE(moment(a, static_cast<int>(b.lo))),
     SLOPE(apply(Op::moment, a, z.graph->constant(b.node().value + 1)) * d[0]), NARROW()},
    {Op::branch, "branch", 3, false, LaneOp::select, VALUE(a >= 0 ? b : c), RANGE(either(a.contains(0.0), hazards.kinked, a, b, c)),
     SLOPE(apply(Op::branch, a, d[1], d[2])), NARROW()},
    {Op::atan, "atan", 1, true, LaneOp::scalar, VALUE(std::atan(a)), RANGE(rising(std::atan, a)),
     SLOPE(d[0] / (one(z) + (a * a))), NARROW(if (z.magnitude() < 1.57) meet(a, rising(std::tan, z)))},
    {Op::atan2, "atan2", 2, true, LaneOp::scalar, VALUE(std::atan2(a + 0.0, b + 0.0)), RANGE(angle_of(a, b, hazards)),
     SLOPE(((b * d[0]) - (a * d[1])) / ((a * a) + (b * b))), NARROW()},
    {Op::asin, "asin", 1, true, LaneOp::scalar, VALUE(std::asin(a)),
     RANGE(flag_if(a.magnitude() > 1, hazards, rising(std::asin, intersect(a, {-1, 1})))), SLOPE(d[0] / cosine_of_arc(a)),
     NARROW(meet(a, sin(z)))},
    {Op::acos, "acos", 1, true, LaneOp::scalar, VALUE(std::acos(a)),
     RANGE(flag_if(a.magnitude() > 1, hazards, falling(std::acos, intersect(a, {-1, 1})))), SLOPE(-(d[0] / cosine_of_arc(a))),
     NARROW(meet(a, cos(z)))},
    {Op::floor, "floor", 1, true, LaneOp::scalar, VALUE(std::floor(a)), RANGE(steps({std::floor(a.lo), std::floor(a.hi)}, hazards)),
     SLOPE(z.graph->zero()), NARROW(meet(a, Interval(std::ceil(z.lo), std::floor(z.hi)) + Interval(0, 1)))},
    {Op::ceil, "ceil", 1, true, LaneOp::scalar, VALUE(std::ceil(a)), RANGE(steps({std::ceil(a.lo), std::ceil(a.hi)}, hazards)),
     SLOPE(z.graph->zero()), NARROW(meet(a, Interval(std::ceil(z.lo), std::floor(z.hi)) - Interval(0, 1)))},
    {Op::mod, "mod", 2, true, LaneOp::scalar, VALUE(remainder_of(a, b)), RANGE(remainder_of(a, b, hazards)),
     SLOPE(d[0] - (apply(Op::floor, a / b) * d[1])), NARROW()},
    // 2/sqrt(pi) is 1/sqrt(atan(1)), which needs no rounded constant.
    {Op::erf, "erf", 1, true, LaneOp::scalar, VALUE(std::erf(a)), RANGE(intersect(rising(std::erf, a), {-1, 1})),
     SLOPE(apply(Op::exp, -(a * a)) * d[0] / apply(Op::sqrt, apply(Op::atan, one(z)))), NARROW()},
    {Op::log1p, "log1p", 1, true, LaneOp::scalar, VALUE(std::log1p(a)),
     RANGE(flag_if(a.lo <= -1, hazards, rising(std::log1p, intersect(a, {-1, a.hi > -1 ? infinity : -infinity})))),
     SLOPE(d[0] / (one(z) + a)), NARROW(meet(a, rising(std::expm1, z)))},
    {Op::expm1, "expm1", 1, true, LaneOp::scalar, VALUE(std::expm1(a)), RANGE(rising(std::expm1, a)),
     SLOPE(apply(Op::exp, a) * d[0]), NARROW(meet(a, rising(std::log1p, intersect(z, {-1, infinity}))))},
}};
// clang-format on

#undef VALUE
#undef RANGE
#undef SLOPE
#undef NARROW

static_assert(std::ranges::adjacent_find(operations, std::greater_equal(), &Operation::op) ==
                  operations.end(),
              "the table must follow the order of Op");

}  // namespace chemosweep
