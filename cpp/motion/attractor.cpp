#include "motion/attractor.hpp"

namespace chemosweep {
namespace {

// A state below this share of the norm is rounding.
constexpr double rounded_state = 1e-12;

}  // namespace

bool Attractor::spans(const Point& x, const Point& scale) const {
    // A share of the swing, and of the scale of a state that does not swing.
    constexpr double margin = 0.05, least_margin = 1e-3;
    for (int i = 0; i < x.size(); ++i) {
        const Interval range(extent->minimum[i], extent->maximum[i]);
        if (!around(range.mid(), ((0.5 + margin) * range.width()) + (least_margin * scale[i])).contains(x[i]))
            return false;
    }
    return true;
}

bool Attractor::overlaps(const Attractor& other, double share) const {
    constexpr double still = 1e-2;
    for (int i = 0; i < extent->minimum.size(); ++i) {
        const Interval a(extent->minimum[i], extent->maximum[i]);
        const Interval b(other.extent->minimum[i], other.extent->maximum[i]);
        if (std::min(a.hi, b.hi) - std::max(a.lo, b.lo) <
            (share * std::min(a.width(), b.width())) - (still * a.magnitude()))
            return false;
    }
    return true;
}

double Attractor::distance(const Attractor& other, const Point& floor) const {
    const auto range = [](const Attractor& of, int i) {
        return of.extent ? Interval(of.extent->minimum[i], of.extent->maximum[i]) : Interval(of.state[i]);
    };
    const int n = static_cast<int>(state.size());
    double norm = 1e-30;
    for (int i = 0; i < n; ++i) norm = std::max(norm, range(*this, i).magnitude());
    double farthest = 0;
    for (int i = 0; i < n; ++i) {
        const Interval a = range(*this, i);
        const Interval b = range(other, i);
        const double size =
            std::max({a.magnitude(), b.magnitude(), floor.empty() ? 0 : floor[i]}) + (rounded_state * norm);
        farthest = std::max({farthest, std::fabs(a.lo - b.lo) / size, std::fabs(a.hi - b.hi) / size});
    }
    return farthest;
}

int enrol(std::vector<Attractor>& list, const Attractor& attractor) {
    // Each kind is known to a different accuracy: the last only from a finite sample.
    constexpr std::array<double, 3> tolerance{1e-7, 1e-5, 0.15};
    const auto same = std::ranges::find_if(list, [&](const Attractor& known) {
        return known.alike(attractor) &&
               known.distance(attractor) <= tolerance[static_cast<int>(attractor.kind)];
    });
    if (same != list.end()) return static_cast<int>(same - list.begin());
    list.push_back(attractor);
    return static_cast<int>(list.size()) - 1;
}

}  // namespace chemosweep
