#include "cycle/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace chemosweep {
namespace {

// The method damps a mode that grows by much more than this logarithm in one interval, and would call a
// canard stable. Decay is followed to the second, but only as far as it has growth to make up for.
constexpr double most_growth = 1.5, most_decay = 2;
// Beside a switch an interval may be so much shorter than the next that its derivatives are rounding.
constexpr double sliver = 0.1;
// No interval is cut finer than this at once: its error is then too large to be estimated.
constexpr double most_parts = 8;
// Where a coordinate is small, its relative error may be so many times the tolerance.
constexpr double local_margin = 4;

// The fourth derivative with respect to the phase, which is constant on an interval.
void highest_derivative(const PeriodicOrbit& orbit, int interval, double* result) {
    static constexpr auto factors = [] {
        std::array<double, Radau::stages> table{24, 24, 24, 24};
        for (int k = 0; k < Radau::stages; ++k) {
            for (int j = 0; j <= Radau::stages; ++j)
                table[k] /= j == k + 1 ? 1 : Radau::nodes[k] - Radau::knot(j);
        }
        return table;
    }();
    const double square = orbit.width(interval) * orbit.width(interval);
    for (int i = 0; i < orbit.size; ++i) {
        double sum = 0;
        for (int k = 0; k < Radau::stages; ++k)
            sum += factors[k] * (orbit.node(interval, k)[i] - orbit.node(interval, -1)[i]);
        result[i] = sum / (square * square);
    }
}

// The fifth root of the fifth derivative at the start of each interval; -1 where it cannot be told.
Vector roughness(const PeriodicOrbit& orbit, const Point& unit, const StateSet& nonnegative) {
    const int count = orbit.intervals();
    Vector result(count);
    Point before(orbit.size);
    Point own(orbit.size);
    highest_derivative(orbit, count - 1, own.data());
    const auto mark = [&](int k) { return orbit.marks[(k + count) % count]; };
    for (int k = 0; k < count; ++k) {
        before = own;
        highest_derivative(orbit, k, own.data());
        const double left = orbit.width((k + count - 1) % count);
        for (int i = 0; i < orbit.size; ++i)
            result[k] =
                std::max(result[k],
                         std::fabs(own[i] - before[i]) /
                             std::min(unit[i], local_margin * local_unit(orbit.node(k, -1)[i],
                                                                         contains(nonnegative, i), unit[i])));
        const bool broken = mark(k - 1) >= 0 || (mark(k) >= 0 && orbit.width(k) < sliver * left) ||
                            (mark(k - 2) >= 0 && left < sliver * orbit.width(k));
        result[k] = broken ? -1 : std::pow(2 * result[k] / (orbit.width(k) + left), 0.2);
    }
    return result;
}

}  // namespace

// Equidistribution of the error of interpolation (de Boor 1974), with more points where the flow needs them.
Vector mesh_needs(const PeriodicOrbit& orbit, const Point& unit, const StateSet& nonnegative,
                  std::span<const LocalRates> rates, MeshRule rule) {
    const int count = orbit.intervals();
    const Vector rough = roughness(orbit, unit, nonnegative);
    // An interval of width h errs by about 1e-4 h^5 times the fifth derivative.
    const double per_interval = std::pow(1e4 * rule.tolerance, 0.2);
    double growth = 0;
    double fastest_growth = 0;
    for (int k = 0; k < count; ++k) {
        growth += rates[k].growth;
        fastest_growth = std::max(fastest_growth, rates[k].growth / orbit.width(k));
    }
    const auto decay = [&](int k) {
        return std::min(rates[k].radius, 4 * fastest_growth * orbit.width(k)) / most_decay;
    };
    double all_decay = underflow;
    for (int k = 0; k < count; ++k) all_decay += decay(k);
    const double followed = std::min(1.0, 2 * growth / all_decay);

    Vector needs(count);
    for (int k = 0; k < count; ++k) {
        const auto at = [&](int offset) { return rough[(k + offset + count) % count]; };
        double here = std::min(at(0), at(1)) >= 0 ? 0.5 * (at(0) + at(1)) : std::max(at(0), at(1));
        if (here < 0) here = std::max(at(-1), at(2));
        const double smooth =
            rule.fineness * std::max(here / per_interval, 0.75 * least_intervals) * orbit.width(k);
        needs[k] =
            std::min(std::max({smooth, rates[k].growth / most_growth, followed * decay(k)}), most_parts);
    }
    return needs;
}

bool needs_new_mesh(const Vector& needs) {
    const double wanted = std::accumulate(needs.begin(), needs.end(), 0.0);
    const auto count = static_cast<double>(needs.size());
    return std::ranges::max(needs) > 1.3 * std::max(1.0, wanted / most_intervals) ||
           count > (1.25 * std::max<double>(wanted, least_intervals)) + collocation_intervals;
}

Vector adapted_mesh(const PeriodicOrbit& orbit, const Vector& needs) {
    Vector needed{0};
    std::partial_sum(needs.begin(), needs.end(), std::back_inserter(needed));
    if (!std::isfinite(needed.back())) return uniform_mesh(least_intervals);
    // Whole blocks of lanes cost no more than part of one.
    const int blocks = static_cast<int>(std::ceil(needed.back() / collocation_intervals));
    const int wanted = std::clamp(blocks * collocation_intervals, least_intervals, most_intervals);
    Vector mesh{0};
    for (int j = 1, k = 0; j < wanted; ++j) {
        const double target = j * needed.back() / wanted;
        while (needed[k + 1] < target) ++k;
        mesh.push_back(orbit.mesh[k] + (orbit.width(k) * (target - needed[k]) / needs[k]));
    }
    mesh.push_back(1);
    return mesh;
}

Vector uniform_mesh(int intervals) {
    Vector mesh;
    for (int k = 0; k <= intervals; ++k) mesh.push_back(static_cast<double>(k) / intervals);
    return mesh;
}

}  // namespace chemosweep
