#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace chemosweep {

// Shares of a range. Steps follow the size of the parameter down to the first, about a pixel of a figure.
// An end that is avoided is left by the second, and seeds crowd towards it down to the third.
constexpr double range_floor = 1e-3, range_inset = 1e-6, nearest_seed = 1e-4;
constexpr double cycle_inset = 1e-3, beside_origin = 0.02, near_origin = 0.1;

// The range of a free parameter, and the resolution wanted within it.
struct ParameterRange {
    ParameterRange(int index, double from, double to)
        : parameter(index), low(from), high(to), floor(range_floor * (to - from)), cap((to - from) / 25) {
        if (from > 0) floor = std::min(floor, from);
    }

    // Moves an end at which the steady states are not isolated, such as D = 0, just inside. Curves
    // then approach it by ratios, so that they never step onto it.
    void avoid_end(bool upper) {
        const double inset = range_inset * (high - low);
        origin = upper ? high : low;
        floor = 0;
        (upper ? high : low) += upper ? -inset : inset;
    }

    // What counts as a change of 100 % at this value.
    double unit(double value) const { return std::min(std::fabs(value - origin) + floor, cap); }

    ParameterRange part(double from, double to) const {
        ParameterRange range = *this;
        range.low = std::max(from, low);
        range.high = std::min(to, high);
        return range;
    }

    bool avoids_end() const { return floor == 0; }
    bool is_beside_origin(double value, double share = beside_origin) const {
        return (avoids_end() || low >= 0) && std::fabs(value - origin) < share * (high - low);
    }

    // Cycles slow down without limit towards an avoided end, and so keep further from it: by a share of the
    // range, or by a tenth of the way to a value at which they are wanted.
    ParameterRange for_cycles(std::span<const double> wanted) const {
        if (!avoids_end()) return *this;
        double inset = cycle_inset * (high - low);
        for (const double value : wanted) inset = std::min(inset, 0.1 * std::fabs(value - origin));
        return origin < high ? part(origin + inset, high) : part(low, origin - inset);
    }

    // The ends, and values between them at no round share of the range, where bifurcations like to lie.
    // Some crowd geometrically towards the origin.
    std::vector<double> lattice(int even, int crowded) const {
        std::vector<double> values{low, high};
        for (int k = 0; k < even; ++k) values.push_back(std::lerp(low, high, (k + 0.4721) / even));
        const double nearest = std::max(low - origin, nearest_seed * (high - origin));
        const double farthest = (high - origin) / std::max(even, 1);
        for (int k = 0; k < crowded && low >= origin && nearest < farthest; ++k) {
            values.push_back(origin + (nearest * std::pow(farthest / nearest, (k + 0.5) / crowded)));
        }
        std::ranges::sort(values);
        return values;
    }

    int parameter;
    double low, high;
    double origin = 0;
    double floor, cap;
};

}  // namespace chemosweep
