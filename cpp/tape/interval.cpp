#include "tape/interval.hpp"

#include <numbers>

namespace chemosweep {
namespace {

// Beyond this, rounding leaves too few digits of the phase to place a peak.
constexpr double largest_phase = 1e12;

constexpr Interval nothing{infinity, -infinity};

// The range of sin or cos, whose maxima lie at peak + 2*pi*k.
Interval wave(Interval a, double (*function)(double), double peak) {
    constexpr double period = 2 * std::numbers::pi;
    if (!(a.width() < period) || a.magnitude() > largest_phase) return {-1, 1};
    const double first = function(a.lo);
    const double last = function(a.hi);
    Interval range = library_result(std::min(first, last), std::max(first, last));
    const double slack = 8 * epsilon * (a.magnitude() + 8);
    const auto reaches = [&](double phase) {
        return std::ceil(((a.lo - phase) / period) - slack) <= ((a.hi - phase) / period) + slack;
    };
    if (reaches(peak)) range.hi = 1;
    if (reaches(peak + std::numbers::pi)) range.lo = -1;
    return intersect(range, {-1, 1});
}

// x^y is monotone in each argument for x >= 0, so its extremes lie at the corners.
Interval nonnegative_power(Interval base, Interval exponent) {
    if (base.empty()) return nothing;
    if (base.hi == 0 && exponent.lo > 0) return 0;
    Interval range = nothing;
    for (const double x : {base.lo, base.hi}) {
        range = hull(range, std::pow(std::fabs(x), exponent.lo));
        if (exponent.hi != exponent.lo) range = hull(range, std::pow(std::fabs(x), exponent.hi));
    }
    return intersect(library_result(range.lo, range.hi), not_negative);
}

}  // namespace

// The C library's functions are taken to be within 8 units in the last place. glibc documents at
// most 2 for those used here, and the tests check the enclosures against mpmath.
Interval library_result(double lo, double hi) {
    constexpr double slack = 9 * epsilon;
    return {std::min({lo * (1 - slack), lo * (1 + slack), largest}) - underflow,
            std::max({hi * (1 - slack), hi * (1 + slack), -largest}) + underflow};
}

Interval rising(double (*function)(double), Interval a) {
    if (a.empty()) return nothing;
    const Interval range = library_result(function(a.lo), function(a.hi));
    // A function that is 0 at 0 keeps the sign of its argument, and with it an exact zero.
    const bool odd_signed = (a.lo == 0 || a.hi == 0) && function(0) == 0;
    return {odd_signed && a.lo == 0 ? 0 : range.lo, odd_signed && a.hi == 0 ? 0 : range.hi};
}

Interval falling(double (*function)(double), Interval a) {
    return a.empty() ? nothing : library_result(function(a.hi), function(a.lo));
}

Interval signed_product(Interval a, Interval b) {
    if (a.is_zero() || b.is_zero()) return 0;
    if (a.hi <= 0) return -(-a * b);
    if (b.hi <= 0) return -(a * -b);
    // Both upper ends are positive, and at least one lower end is negative.
    const double a_down = std::min(a.lo, 0.0);
    const double b_down = std::min(b.lo, 0.0);
    const double lo = std::min(a_down < 0 ? a_down * b.hi : 0, b_down < 0 ? a.hi * b_down : 0);
    const double hi = std::max(a.hi * b.hi, a_down < 0 && b_down < 0 ? a_down * b_down : 0);
    return {std::min(lo * (1 + epsilon), -underflow), std::max(hi * (1 + epsilon), underflow)};
}

Interval signed_quotient(Interval a, Interval b) {
    if (b.is_zero()) return Interval::entire();
    if (a.is_zero()) return 0;
    if (b.hi <= 0) return -(a / -b);
    if (b.lo < 0) return Interval::entire();
    if (a.hi <= 0) return -(-a / b);
    if (b.lo == 0) return a.lo < 0 ? Interval::entire() : nonnegative_result(a.lo / b.hi, infinity);
    return {std::min(a.lo / b.lo * (1 + epsilon), -underflow),
            std::max(a.hi / b.lo * (1 + epsilon), underflow)};
}

Interval solve_product(Interval current, Interval factor, Interval product) {
    if (!factor.contains(0.0)) return intersect(current, product / factor);
    if (product.contains(0.0)) return current;
    Interval solutions = nothing;
    for (const Interval side : {Interval(factor.lo, 0), Interval(0, factor.hi)}) {
        if (side.is_zero()) continue;
        const Interval part = intersect(current, product / side);
        if (!part.empty()) solutions = hull(solutions, part);
    }
    return solutions;
}

Interval sqrt(Interval a) {
    if (a.hi < 0) return nothing;
    return {round_down(std::sqrt(std::max(a.lo, 0.0))), round_up(std::sqrt(a.hi))};
}

Interval exp(Interval a) {
    if (a.is_zero()) return 1;
    return intersect(library_result(std::exp(a.lo), std::exp(a.hi)), not_negative);
}

Interval log(Interval a) {
    if (a.hi <= 0) return nothing;
    return library_result(a.lo > 0 ? std::log(a.lo) : -infinity, std::log(a.hi));
}

bool pow_may_fail(Interval base, Interval exponent) {
    constexpr double rounded = 1e-9;  // an exponent this narrow is taken for the whole number in it
    const bool whole = exponent.width() < rounded && std::ceil(exponent.lo) <= exponent.hi;
    return (base.lo < 0 && !whole) || (base.contains(0.0) && exponent.lo < 0);
}

Interval pow(Interval base, Interval exponent) {
    const Interval right = nonnegative_power(intersect(base, not_negative), exponent);
    // A negative base is allowed under a whole exponent, which a rounded one may stand for.
    if (base.lo >= 0 || std::ceil(exponent.lo) > exponent.hi) return right;
    const Interval size = nonnegative_power(intersect(-base, not_negative), exponent);
    if (!(exponent.width() < 1)) return hull(right, hull(size, -size));
    return hull(right, std::fmod(std::ceil(exponent.lo), 2) == 0 ? size : -size);
}

Interval tanh(Interval a) {
    if (a.is_zero()) return 0;
    return intersect(library_result(std::tanh(a.lo), std::tanh(a.hi)), {-1, 1});
}

Interval atanh(Interval a) {
    return library_result(a.lo > -1 ? std::atanh(std::min(a.lo, 1.0)) : -infinity,
                          a.hi < 1 ? std::atanh(std::max(a.hi, -1.0)) : infinity);
}

Interval sin(Interval a) {
    if (a.is_zero()) return 0;
    return wave(a, [](double x) { return std::sin(x); }, std::numbers::pi / 2);
}

Interval cos(Interval a) {
    return wave(a, [](double x) { return std::cos(x); }, 0);
}

Interval saturate(Interval a, Interval weight, Interval rest) {
    if (a.lo < 0 || a.hi == 0 || weight.lo < 0 || rest.lo < 0) return a / ((weight * a) + rest);
    return Interval(1) / (weight + (rest / a));
}

}  // namespace chemosweep
