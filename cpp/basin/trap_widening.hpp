#pragma once

#include "base/monitor.hpp"
#include "basin/lyapunov_metric.hpp"
#include "basin/plain_field.hpp"

namespace chemosweep {

// How much may be spent on a trapping region.
struct TrapEffort {
    int boxes = 0;
    int threads = 1;
};

// A steady state, with a metric in which every trajectory within `radius` of it is known to tend to it.
struct TrapCore {
    const PlainField* field;
    std::span<const double> parameters;
    Point centre;
    LyapunovMetric metric;
    double radius;
};

// A radius, no less than the core's, up to which interval arithmetic confirms that |z| falls. Shell
// after shell is cut into boxes, until one fails or the effort is spent. Threads do not change it.
double widened_radius(const TrapCore& core, TrapEffort effort, Monitor& monitor);

}  // namespace chemosweep
