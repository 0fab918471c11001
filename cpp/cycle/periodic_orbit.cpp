#include "cycle/periodic_orbit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace chemosweep {
namespace {

constexpr int knots = Radau::stages + 1;
// Shares of a coordinate's size: a swing that counts, and the error of Newton's method.
constexpr double least_swing_share = 1e-5, newton_error = 1e-9;

// The product of (x - knot j) over the knots from `first` on other than k and `without`.
constexpr double knot_product(int k, double x, int first = 0, int without = -1) noexcept {
    double product = 1;
    for (int j = first; j < knots; ++j) product *= j == k || j == without ? 1 : x - Radau::knot(j);
    return product;
}

constexpr auto lagrange_factors = [] {
    std::array<double, knots> factors{};
    for (int k = 0; k < knots; ++k) factors[k] = 1 / knot_product(k, Radau::knot(k));
    return factors;
}();

// The slope at each node of the Lagrange polynomial of each node, where the start is a knot too.
constexpr auto lagrange_slopes = [] {
    std::array<std::array<double, Radau::stages>, Radau::stages> slopes{};
    for (int at = 1; at < knots; ++at) {
        for (int k = 1; k < knots; ++k) {
            for (int j = 0; j < knots; ++j)
                slopes[at - 1][k - 1] +=
                    j == k ? 0 : lagrange_factors[k] * knot_product(k, Radau::knot(at), 0, j);
        }
    }
    return slopes;
}();

}  // namespace

// Simpson's rule is exact for a cubic.
constinit const decltype(Radau::weights) Radau::weights = []() noexcept {
    std::remove_const_t<decltype(Radau::weights)> table{};
    for (int i = 0; i < stages; ++i) {
        for (int j = 1; j < knots; ++j) {
            const double sum =
                knot_product(j, 0, 1) + (4 * knot_product(j, nodes[i] / 2, 1)) + knot_product(j, nodes[i], 1);
            table[(i * stages) + j - 1] = nodes[i] / 6 * sum / knot_product(j, knot(j), 1);
        }
    }
    return table;
}();

void OrbitChange::add(double factor, const OrbitChange& other) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += factor * other.values[k];
    for (std::size_t k = 0; k < durations.size(); ++k) durations[k] += factor * other.durations[k];
    for (int k = 0; k < most_free_parameters; ++k) free[k] += factor * other.free[k];
    period += factor * other.period;
}

void OrbitChange::scale(double factor) {
    for (const std::span<double> part : {std::span(values), std::span(durations), std::span<double>(free)}) {
        for (double& entry : part) entry *= factor;
    }
    period *= factor;
}

Point PeriodicOrbit::at(double phase) const {
    phase -= std::floor(phase);
    const int interval = std::clamp(
        static_cast<int>(std::ranges::upper_bound(mesh, phase) - mesh.begin()) - 1, 0, intervals() - 1);
    return within(interval, (phase - mesh[interval]) / width(interval));
}

Point PeriodicOrbit::within(int interval, double share) const {
    const double* start = node(interval, -1);
    Point u(start, start + size);
    for (int k = 1; k < knots; ++k) {
        const double weight = lagrange_factors[k] * knot_product(k, share);
        const double* value = node(interval, k - 1);
        for (int i = 0; i < size; ++i) u[i] += weight * (value[i] - start[i]);
    }
    return u;
}

std::vector<double> PeriodicOrbit::phases(int per_interval) const {
    std::vector<double> result;
    for (int k = 0; k < intervals(); ++k) {
        for (int j = 0; j < per_interval; ++j) result.push_back(mesh[k] + (j * width(k) / per_interval));
    }
    return result;
}

// The extremes of each stage are kept apart, so that no comparison waits for the one before.
Interval PeriodicOrbit::range(int coordinate) const {
    std::array<double, Radau::stages> low{};
    low.fill(values[coordinate]);
    std::array high = low;
    for (std::size_t k = coordinate; k < values.size(); k += static_cast<std::size_t>(size) * Radau::stages) {
#pragma GCC unroll 4
        for (int stage = 0; stage < Radau::stages; ++stage) {
            const double value = values[k + static_cast<std::size_t>(stage * size)];
            low[stage] = value < low[stage] ? value : low[stage];
            high[stage] = value > high[stage] ? value : high[stage];
        }
    }
    return {std::ranges::min(low), std::ranges::max(high)};
}

Point PeriodicOrbit::mean() const {
    Point sum(size);
    for (int k = 0; k < intervals(); ++k) {
        for (int stage = 0; stage < Radau::stages; ++stage) {
            const double weight = width(k) * Radau::quadrature(stage);
            for (int i = 0; i < size; ++i) sum[i] += weight * node(k, stage)[i];
        }
    }
    return sum;
}

void PeriodicOrbit::velocities(Vector& result) const {
    result.resize(values.size());
    for (int k = 0; k < intervals(); ++k) {
        const double per_duration = 1 / (width(k) * period);
        const double* start = node(k, -1);
        const std::size_t first = index(k, 0);
        for (int i = 0; i < size; ++i) {
            std::array<double, Radau::stages> rise{};
            for (int j = 0; j < Radau::stages; ++j)
                rise[j] = (values[first + (j * size) + i] - start[i]) * per_duration;
            for (int j = 0; j < Radau::stages; ++j)
                result[first + (j * size) + i] =
                    std::inner_product(rise.begin(), rise.end(), lagrange_slopes[j].begin(), 0.0);
        }
    }
}

int PeriodicOrbit::loops() const {
    int fewest = intervals();
    for (int i = 0; i < size; ++i) {
        const auto height = [&](int k) { return node(k % intervals(), -1)[i]; };
        int peaks = 0;
        for (int k = 0; k < intervals(); ++k)
            peaks += height(k + 1) > height(k) && height(k + 1) >= height(k + 2) ? 1 : 0;
        if (range(i).width() > least_swing_share * range(i).magnitude()) fewest = std::min(fewest, peaks);
    }
    return fewest;
}

bool PeriodicOrbit::is_repeated(double share) const {
    Point allowed(size);
    const double norm = max_norm(static_cast<int>(values.size()), values);
    for (int i = 0; i < size; ++i)
        allowed[i] =
            (share * range(i).width()) + (newton_error * range(i).magnitude()) + (1e3 * epsilon * norm);
    // At several phases, since a slow stretch may lie still from one of them to the next.
    const auto repeats_after = [&](int times) {
        for (int k = 0; k < intervals(); k += 1 + (intervals() / 7)) {
            const Point later = at(mesh[k] + (1.0 / times));
            for (int i = 0; i < size; ++i) {
                const double stride =
                    std::fabs(node(k, 0)[i] - node(k, -1)[i]) / (Radau::nodes[0] * width(k));
                if (std::fabs(later[i] - node(k, -1)[i]) > allowed[i] + (1e2 * newton_error * stride))
                    return false;
            }
        }
        return true;
    };
    return std::ranges::any_of(std::array{2, 3, 5, 7, 11, 13}, repeats_after);
}

void PeriodicOrbit::move(double factor, const OrbitChange& change) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += factor * change.values[k];
    for (int k = 0; k < most_free_parameters; ++k) free[k] += factor * change.free[k];
    // Beyond a half, a duration shrinks along a hyperbola, and so stays positive.
    double before = 0;
    for (int k = 0; k < intervals(); ++k) {
        const double duration = std::max(mesh[k + 1] - std::exchange(before, mesh[k + 1]), epsilon) * period;
        const double share = factor * change.durations[k] / duration;
        mesh[k + 1] = mesh[k] + (duration * (share > -0.5 ? 1 + share : -0.25 / share));
    }
    period = mesh.back();
    for (double& phase : mesh) phase /= period;
}

Vector PeriodicOrbit::at_anchors(const Vector& at_nodes, double of_period, const FreeValues& of_free) const {
    Vector result;
    result.reserve((marks.size() * size) + 1 + of_free.size());
    for (int k = 0; k < intervals(); ++k) {
        const double* end = &at_nodes[index(k, Radau::stages - 1)];
        for (int i = 0; i < size && marks[k] == anchor; ++i) result.push_back(end[i]);
    }
    result.push_back(of_period);
    result.insert(result.end(), of_free.begin(), of_free.end());
    return result;
}

PeriodicOrbit PeriodicOrbit::on_mesh(Vector new_mesh, std::vector<int> new_marks) const {
    PeriodicOrbit moved{size, period, free, std::move(new_mesh), std::move(new_marks), {}};
    moved.sample([&, k = 0](double phase) mutable {
        while (k + 1 < intervals() && mesh[k + 1] < phase) ++k;
        return within(k, (phase - mesh[k]) / width(k));
    });
    return moved;
}

PeriodicOrbit PeriodicOrbit::divided(std::span<const int> parts) const {
    Vector finer{0};
    std::vector<int> finer_marks;
    for (int k = 0; k < intervals(); ++k) {
        for (int part = 1; part <= parts[k]; ++part) {
            finer.push_back(std::lerp(mesh[k], mesh[k + 1], static_cast<double>(part) / parts[k]));
            finer_marks.push_back(part < parts[k] ? filler : marks[k]);
        }
    }
    return on_mesh(std::move(finer), std::move(finer_marks));
}

OrbitChange PeriodicOrbit::carried(const OrbitChange& change, const PeriodicOrbit& to) const {
    const PeriodicOrbit shape{size, period, free, mesh, marks, change.values};
    OrbitChange result{shape.on_mesh(to.mesh).values, Vector(to.intervals()), change.period, change.free};
    for (int k = 0, j = 0; k < intervals() && j < to.intervals();) {
        const double shared = std::min(mesh[k + 1], to.mesh[j + 1]) - std::max(mesh[k], to.mesh[j]);
        result.durations[j] += change.durations[k] * shared / width(k);
        ++(mesh[k + 1] < to.mesh[j + 1] ? k : j);
    }
    return result;
}

PeriodicOrbit PeriodicOrbit::twice_round() const {
    PeriodicOrbit twice = *this;
    twice.period *= 2;
    for (int k = 1; k <= intervals(); ++k) twice.mesh.push_back(1 + mesh[k]);
    for (double& phase : twice.mesh) phase /= 2;
    twice.marks.insert(twice.marks.end(), marks.begin(), marks.end());
    twice.values.insert(twice.values.end(), values.begin(), values.end());
    return twice;
}

PeriodicOrbit PeriodicOrbit::first_half() const {
    PeriodicOrbit half{size, period / 2, free, {0}, {}, {}};
    for (int k = 1; mesh[k] + (0.5 * width(k)) < 0.5; ++k) half.mesh.push_back(2 * mesh[k]);
    half.mesh.push_back(1);
    half.sample([&](double phase) { return at(phase / 2); });
    return half;
}

double dot(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace chemosweep
