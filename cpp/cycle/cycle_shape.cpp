#include "cycle/cycle_shape.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace chemosweep {
namespace {

// Fingerprints on two meshes differ by less.
constexpr double same_fingerprint = 1e-4;

// The highest value of a function within a bracket, by successive parabolas through the best three points.
template <class Function>
double peak(const Function& function, std::array<double, 3> x, std::array<double, 3> y) {
    for (int iteration = 0; iteration < 8; ++iteration) {
        const double left = (x[1] - x[0]) * (y[1] - y[2]);
        const double right = (x[1] - x[2]) * (y[1] - y[0]);
        const double at = x[1] - (0.5 * (((x[1] - x[0]) * left) - ((x[1] - x[2]) * right)) / (left - right));
        if (!(at > x[0] && at < x[2]) || std::fabs(at - x[1]) < 1e-5 * (x[2] - x[0])) break;
        const double there = function(at);
        const int side = at < x[1] ? 0 : 2;
        if (there > y[1]) {
            x[2 - side] = std::exchange(x[1], at);
            y[2 - side] = std::exchange(y[1], there);
        } else {
            x[side] = at;
            y[side] = there;
        }
    }
    return y[1];
}

double phase_of(const PeriodicOrbit& orbit, int node) {
    const int count = orbit.intervals() * Radau::stages;
    const int own = (node + count) % count;
    const int k = own / Radau::stages;
    const int turns = (node - own) / count;
    return turns + orbit.mesh[k] + (orbit.width(k) * Radau::nodes[own % Radau::stages]);
}

}  // namespace

// A state that is a coordinate, or its logarithm, has its extremes where that has.
std::array<Point, 2> extremes_of(Collocation& solver, const PeriodicOrbit& orbit) {
    const OrbitField& field = solver.field();
    FieldReader& reader = solver.reader_at(orbit);
    const int count = orbit.intervals() * Radau::stages;
    std::array extremes{Point(field.model_states), Point(field.model_states)};
    Vector heights(count);
    for (int state = 0; state < field.model_states; ++state) {
        if (!contains(field.present, state)) continue;
        const auto i = static_cast<int>(std::ranges::find(field.states, state) - field.states.begin());
        for (const int end : {0, 1}) {
            const double sign = (2 * end) - 1;
            const auto height = [&](const double* u) {
                return sign * (i < field.size ? u[i] : reader.states(u)[state]);
            };
            for (int node = 0; node < count; ++node) heights[node] = height(orbit.node(0, node));
            const auto best = static_cast<int>(std::ranges::max_element(heights) - heights.begin());
            const double top =
                sign *
                peak([&](double phase) { return height(orbit.at(phase).data()); },
                     {phase_of(orbit, best - 1), phase_of(orbit, best), phase_of(orbit, best + 1)},
                     {heights[(best + count - 1) % count], heights[best], heights[(best + 1) % count]});
            extremes[end][state] = i < field.size && contains(field.logarithmic, i) ? std::exp(top) : top;
        }
    }
    return extremes;
}

CycleShape shape_of(Collocation& solver, const PeriodicOrbit& orbit) {
    auto [minimum, maximum] = extremes_of(solver, orbit);
    FieldReader& reader = solver.reader_at(orbit);
    CycleShape shape{std::move(minimum), std::move(maximum), {0}, {reader.states(orbit.node(0, -1))}, {0}};
    for (int node = 0; node < orbit.intervals() * Radau::stages; ++node) {
        shape.times.push_back(phase_of(orbit, node) * orbit.period);
        shape.points.push_back(reader.states(orbit.node(0, node)));
        shape.weights.push_back(orbit.width(node / Radau::stages) * Radau::quadrature(node % Radau::stages));
    }
    return shape;
}

Point point_on(Collocation& solver, const PeriodicOrbit& orbit) {
    const OrbitField& field = solver.field();
    int best = 0;
    double highest = -infinity;
    for (int k = 0; k < orbit.intervals() && field.logarithmic != 0; ++k) {
        double lowest = infinity;
        for (int i = 0; i < field.size; ++i) {
            if (contains(field.logarithmic, i)) lowest = std::min(lowest, orbit.node(k, -1)[i]);
        }
        if (lowest > highest) std::tie(best, highest) = std::pair(k, lowest);
    }
    Point x = solver.reader_at(orbit).states(orbit.node(best, -1));
    for (int i = 0; i < field.size; ++i) {
        if (contains(field.logarithmic, i)) x[field.states[i]] = std::max(x[field.states[i]], underflow);
    }
    return x;
}

Fingerprint::Fingerprint(const OrbitField& field, const PeriodicOrbit& orbit) {
    const int n = orbit.size;
    const Point mean = orbit.mean();
    Point variance(n);
    Point covariance(n);
    Point area(n);
    Vector velocities;
    orbit.velocities(velocities);
    for (int node = 0; node < orbit.intervals() * Radau::stages; ++node) {
        const double weight = orbit.width(node / Radau::stages) * Radau::quadrature(node % Radau::stages);
        const double* u = orbit.node(0, node);
        for (int i = 0, j = n - 1; i < n; j = i++) {
            const double offset = weight * (u[i] - mean[i]);
            variance[i] += offset * (u[i] - mean[i]);
            covariance[i] += offset * (u[j] - mean[j]);
            area[i] += offset * velocities[(node * n) + j];
        }
    }
    Point scale(n);
    for (int i = 0; i < n; ++i)
        scale[i] = std::sqrt(variance[i]) + (contains(field.logarithmic, i) ? 1 : std::fabs(mean[i]));
    const double floor = 1e-9 * max_norm(n, scale);
    values_.reserve((4 * n) + 1);
    scales_.reserve((4 * n) + 1);
    for (int i = 0, j = n - 1; i < n; j = i++) {
        const double both = (scale[i] + floor) * (scale[j] + floor);
        values_.insert(values_.end(), {mean[i], std::sqrt(variance[i]), covariance[i],
                                       area[i] * orbit.period / (2 * std::numbers::pi)});
        scales_.insert(scales_.end(),
                       {scale[i] + floor, scale[i] + floor, both, both + std::fabs(values_.back())});
    }
    values_.push_back(orbit.period);
    scales_.push_back(orbit.period);
}

double Fingerprint::distance(const Fingerprint& other) const {
    double farthest = 0;
    for (std::size_t k = 0; k < values_.size(); ++k)
        farthest = std::max(
            farthest, std::fabs(values_[k] - other.values_[k]) / std::min(scales_[k], other.scales_[k]));
    return farthest;
}

bool Fingerprint::lies_between(const Fingerprint& a, const Fingerprint& b) const {
    const double allowed = (0.2 * a.distance(b)) + same_fingerprint;
    for (std::size_t k = 0; k < values_.size(); ++k) {
        const auto [low, high] = std::minmax(a.values_[k], b.values_[k]);
        if (std::max(low - values_[k], values_[k] - high) > allowed * scales_[k]) return false;
    }
    return true;
}

}  // namespace chemosweep
