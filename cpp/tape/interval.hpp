#pragma once

// Interval arithmetic with outward rounding.
//
// The rounding mode is never changed. Each end is computed to nearest and then moved outwards by at
// least one unit in the last place, so the results hold under any optimisation that keeps IEEE
// semantics. Exact zeros stay exact, which lets a search see that an equation reads 0 = 0.

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

namespace chemosweep {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double largest = std::numeric_limits<double>::max();
// Above anything that a product or a quotient can lose to underflow.
constexpr double underflow = 1e-290;

struct Interval {
    double lo = 0;
    double hi = 0;

    constexpr Interval() = default;
    constexpr Interval(double point) : lo(point), hi(point) {}
    constexpr Interval(double low, double high) : lo(low), hi(high) {}

    static constexpr Interval entire() { return {-infinity, infinity}; }

    double mid() const { return (0.5 * lo) + (0.5 * hi); }
    double width() const { return hi - lo; }
    double magnitude() const { return std::max(-lo, hi); }
    double mignitude() const { return std::max({lo, -hi, 0.0}); }
    bool empty() const { return !(lo <= hi); }
    bool finite() const { return lo > -infinity && hi < infinity; }
    bool is_zero() const { return lo == 0 && hi == 0; }
    bool contains(double x) const { return lo <= x && x <= hi; }
    bool contains(Interval other) const { return lo <= other.lo && other.hi <= hi; }
    bool operator==(const Interval&) const = default;
};

constexpr Interval not_negative{0, infinity};

inline double round_down(double x) { return std::min({x * (1 - epsilon), x * (1 + epsilon), largest}); }
inline double round_up(double x) { return std::max({x * (1 - epsilon), x * (1 + epsilon), -largest}); }

inline Interval hull(Interval a, Interval b) { return {std::min(a.lo, b.lo), std::max(a.hi, b.hi)}; }
inline Interval intersect(Interval a, Interval b) { return {std::max(a.lo, b.lo), std::min(a.hi, b.hi)}; }
inline Interval around(double centre, double radius) {
    return {round_down(centre - radius), round_up(centre + radius)};
}

// An upper bound on the distance from a.mid() to either end.
inline double radius_of(Interval a) { return round_up(std::max(a.hi - a.mid(), a.mid() - a.lo)); }

inline Interval operator-(Interval a) { return {-a.hi, -a.lo}; }
inline Interval operator+(Interval a, Interval b) { return {round_down(a.lo + b.lo), round_up(a.hi + b.hi)}; }
inline Interval operator-(Interval a, Interval b) { return a + -b; }

// The rounded ends of a product or a quotient that is known not to be negative.
inline Interval nonnegative_result(double lo, double hi) {
    return {lo > underflow ? std::min(lo * (1 - epsilon), largest) : 0,
            std::max(hi * (1 + epsilon), underflow)};
}

Interval signed_product(Interval a, Interval b);

inline Interval operator*(Interval a, Interval b) {
    if (a.lo >= 0 && b.lo >= 0 && a.hi > 0 && b.hi > 0) return nonnegative_result(a.lo * b.lo, a.hi * b.hi);
    return signed_product(a, b);
}

Interval signed_quotient(Interval a, Interval b);

// Encloses a/b wherever b is not zero.
inline Interval operator/(Interval a, Interval b) {
    if (a.lo >= 0 && a.hi > 0 && b.lo > 0) return nonnegative_result(a.lo / b.hi, a.hi / b.lo);
    return signed_quotient(a, b);
}

inline Interval abs(Interval a) { return {a.mignitude(), a.magnitude()}; }
inline Interval square(Interval a) { return abs(a) * abs(a); }
inline Interval min(Interval a, Interval b) { return {std::min(a.lo, b.lo), std::min(a.hi, b.hi)}; }
inline Interval max(Interval a, Interval b) { return {std::max(a.lo, b.lo), std::max(a.hi, b.hi)}; }

// The values of x in `current` for which x*factor can lie in `product`. May be empty.
Interval solve_product(Interval current, Interval factor, Interval product);

// Each encloses the function on the part of its argument where it is defined, and may be empty.
Interval sqrt(Interval a);
Interval exp(Interval a);
Interval log(Interval a);
Interval pow(Interval base, Interval exponent);
Interval tanh(Interval a);
Interval atanh(Interval a);
Interval sin(Interval a);
Interval cos(Interval a);
Interval saturate(Interval a, Interval weight, Interval rest);

bool pow_may_fail(Interval base, Interval exponent);

// Results of the C library, widened by its error: two values, or a monotone function's range.
Interval library_result(double lo, double hi);
Interval rising(double (*function)(double), Interval a);
Interval falling(double (*function)(double), Interval a);

inline std::vector<Interval> as_ranges(std::span<const double> values) {
    return {values.begin(), values.end()};
}

}  // namespace chemosweep
