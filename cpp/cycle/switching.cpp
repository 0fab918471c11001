#include "cycle/switching.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/roots.hpp"

namespace chemosweep {
namespace {

// A point lies this share of its interval before the switch, which rounding must not undo.
constexpr double head_start = 1e-9, least_head_start = 1e-15;
// The far side is read this share of the period further on.
constexpr double just_beyond = 1e-8;
// A smaller change of the field, as a share of the speed, is only a kink.
constexpr double least_jump = 1e-4;

}  // namespace

void align_with_switches(PeriodicOrbit& orbit, FieldReader& reader) {
    std::vector<std::pair<double, int>> points;
    Point before = reader.switches(orbit.node(0, -1));
    for (int k = 0; k < orbit.intervals(); ++k) {
        if (orbit.marks[k] < 0) points.emplace_back(orbit.mesh[k + 1], orbit.marks[k]);
        for (int node = 0; node < Radau::stages; ++node) {
            Point after = reader.switches(orbit.node(k, node));
            const auto share_at = [&](double x) {
                return std::lerp(Radau::knot(node), Radau::knot(node + 1), x);
            };
            for (int which = 0; which < after.size(); ++which) {
                if ((before[which] >= 0) == (after[which] >= 0)) continue;
                const double root = find_root(before[which], after[which], 1e-13, [&](double x) {
                    return reader.switches(orbit.within(k, share_at(x)).data())[which];
                });
                const double span =
                    std::max(orbit.width(k), orbit.width((k + orbit.intervals() - 1) % orbit.intervals()));
                const double phase = orbit.mesh[k] + (orbit.width(k) * share_at(root)) -
                                     std::max(head_start * span, least_head_start);
                if (std::isfinite(phase)) points.emplace_back(phase < 0 ? phase + 1 : phase, which);
            }
            before = std::move(after);
        }
    }
    const auto is_switch = [](int mark) { return mark >= 0; };
    if (std::ssize(points) == orbit.intervals() && std::ranges::none_of(orbit.marks, is_switch)) return;
    std::ranges::sort(points);
    Vector mesh{0};
    std::vector<int> marks;
    for (const auto& [phase, mark] : points) {
        if (is_switch(mark) && (phase < mesh.back() + least_head_start || phase >= 1)) continue;
        mesh.push_back(phase);
        marks.push_back(mark);
    }
    orbit = orbit.on_mesh(std::move(mesh), std::move(marks));
}

std::vector<Saltation> saltations(const PeriodicOrbit& orbit, FieldReader& reader, const Point& unit,
                                  int free) {
    const int n = orbit.size;
    std::vector<Saltation> found;
    for (int k = 0; k < orbit.intervals(); ++k) {
        if (orbit.marks[k] < 0) continue;
        const double* u = orbit.node(k, Radau::stages - 1);
        const Point arriving = reader.slope(u);
        const Evaluator<double>& gradients = reader.switch_slopes(u);
        Saltation own{k, Point(n + free), Point(u, u + n)};
        double approach = 0;
        for (int j = 0; j < n + free; ++j) own.lead[j] = gradients[(orbit.marks[k] * (n + free)) + j];
        for (int j = 0; j < n; ++j) approach += own.lead[j] * arriving[j];
        for (double& entry : own.lead) entry /= approach;

        const double time = 2 * std::fabs(reader.switches(u)[orbit.marks[k]] / approach) +
                            (just_beyond * std::min(orbit.width(k), 1e-2) * orbit.period);
        for (int i = 0; i < n; ++i) own.jump[i] += time * arriving[i];
        own.jump = reader.slope(own.jump.data());
        double speed = 0;
        double change = 0;
        for (int i = 0; i < n; ++i) {
            speed = std::max(speed, std::fabs(arriving[i]) / unit[i]);
            change = std::max(change, std::fabs(own.jump[i] -= arriving[i]) / unit[i]);
        }
        // While Newton's method is far off, the field need not lead to the switch at all.
        if (change > least_jump * speed && time < 1e-4 * orbit.period) found.push_back(std::move(own));
    }
    return found;
}

}  // namespace chemosweep
