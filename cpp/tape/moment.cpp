#include "tape/moment.hpp"

namespace chemosweep {

// The series within |a| < 1, and integration by parts beyond.
double moment(double a, int order) {
    if (std::fabs(a) < 1) {
        double sum = 0;
        for (int j = 20; j >= 0; --j) sum = (1.0 / (order + j + 1)) + (sum * a / (j + 1));
        return sum;
    }
    if (a > 709) return infinity;
    const double end = std::exp(a);
    double value = (end - 1) / a;
    for (int k = 1; k <= order; ++k) value = (end - (k * value)) / a;
    return value;
}

Interval moment(Interval a, int order) {
    // The recurrence is worst at |a| = 1, where it magnifies the 8 units of exp by under 5 (order + 1)!.
    double slack = 64 * epsilon;
    for (int k = 2; k <= order + 1; ++k) slack *= k;
    return {std::max((moment(std::min(a.lo, 709.0), order) * (1 - slack)) - underflow, 0.0),
            (moment(a.hi, order) * (1 + slack)) + underflow};
}

}  // namespace chemosweep
