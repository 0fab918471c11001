#pragma once

#include <algorithm>
#include <cmath>

namespace chemosweep {

// A zero in [0, 1] of a function whose values at the ends have opposite signs, by the Illinois
// method. It is the last place at which the function was called; a NaN ends the search there.
template <class Function>
double find_root(double at_low, double at_high, double tolerance, const Function& function) {
    double low = 0;
    double high = 1;
    double x = -1;
    const double least_end = std::min(std::fabs(at_low), std::fabs(at_high));
    bool halving = false;
    for (int iteration = 0, side = 0; iteration < 100; ++iteration) {
        const double previous = x;
        x = halving ? (low + high) / 2 : ((low * at_high) - (high * at_low)) / (at_high - at_low);
        const double value = function(x);
        if (value == 0 || std::isnan(value)) break;
        if (std::fabs(x - previous) < tolerance) {
            // Beside an end that is huge, as near a pole, the steps are short long before the zero.
            if (halving || std::fabs(value) < least_end / 2) break;
            halving = true;
        }
        const int now = (value > 0) == (at_high > 0) ? 1 : -1;
        (now > 0 ? high : low) = x;
        (now > 0 ? at_high : at_low) = value;
        if (now == side) (now > 0 ? at_low : at_high) /= 2;
        side = now;
    }
    return x;
}

}  // namespace chemosweep
