#include "basin/funnel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace chemosweep {
namespace {

// A trajectory lies on the surface within this share of the gap between two loops.
constexpr double funnel_depth = 0.3;
// It is beyond the first loop if by so many times its height above the surface, and by a share of the loop's
// size that the polygon may be off.
constexpr double height_margin = 3, polygon_error = 1e-3;

double length_of(const Point& x) { return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0)); }

// Takes the part along a direction of length 1 out of x, and returns it.
double remove_part(Point& x, const Point& direction) {
    const double part = std::inner_product(x.begin(), x.end(), direction.begin(), 0.0);
    for (int i = 0; i < x.size(); ++i) x[i] -= part * direction[i];
    return part;
}

double make_unit(Point& x) {
    const double length = length_of(x);
    for (double& entry : x) entry /= length;
    return length;
}

}  // namespace

Funnel::Funnel(const Chart& chart, const std::vector<std::vector<Point>>& loops)
    : chart_(chart), loops_(static_cast<int>(loops.size())) {
    for (const std::vector<Point>& loop : loops) {
        for (const Point& u : loop) std::ranges::copy(chart.place(u), std::back_inserter(nodes_));
    }
}

// By descent, from the best of a few nodes of a few loops.
std::pair<int, int> Funnel::nearest_node(const Point& z) const {
    std::pair<int, int> best{};
    double least = infinity;
    const auto improves = [&](int loop, int phase) {
        if (loop < 0 || loop >= loops_) return false;
        const double* there = node(loop, phase);
        double sum = 0;
        for (int i = 0; i < chart_.size; ++i) sum += (z[i] - there[i]) * (z[i] - there[i]);
        if (!(sum < least)) return false;
        least = sum;
        best = {loop, (phase + phases) % phases};
        return true;
    };
    for (int part = 0; part <= 3; ++part) {
        for (int phase = 0; phase < phases; phase += phases / 8) improves(part * (loops_ - 1) / 3, phase);
    }
    while (improves(best.first + 1, best.second) || improves(best.first - 1, best.second) ||
           improves(best.first, best.second + 1) || improves(best.first, best.second - 1)) {
    }
    return best;
}

bool Funnel::contains(const Motion& motion) const {
    const Point z = chart_.place(motion.u);
    const auto [loop, phase] = nearest_node(z);
    const auto between = [&](const double* from, const double* to) {
        Point x(chart_.size);
        for (int i = 0; i < chart_.size; ++i) x[i] = to[i] - from[i];
        return x;
    };
    Point along = between(node(loop, phase - 1), node(loop, phase + 1));
    const double size = make_unit(along) * phases / 4;
    Point onward = between(node(std::max(loop - 1, 0), phase), node(std::min(loop + 1, loops_ - 1), phase));
    remove_part(onward, along);
    const double gap = make_unit(onward) / (loop > 0 && loop + 1 < loops_ ? 2 : 1);
    Point offset = between(node(loop, phase), z.data());
    remove_part(offset, along);
    if (!(std::fabs(remove_part(offset, onward)) < gap && length_of(offset) < funnel_depth * gap))
        return false;
    Point from_first = between(node(0, phase), z.data());
    return loop > 2 ||
           remove_part(from_first, onward) > (height_margin * length_of(offset)) + (polygon_error * size);
}

}  // namespace chemosweep
