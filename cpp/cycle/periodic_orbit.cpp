#include "cycle/periodic_orbit.hpp"

namespace chemosweep {
namespace {

constexpr int least_intervals = 16;
constexpr int most_intervals = 1500;
// An orbit repeats within the error of its mesh, a share of its swing, and of Newton's method, of its size.
constexpr double mesh_error = 1e-5, newton_error = 1e-9;

// The start of an interval and its Radau nodes.
constexpr double knot(int k) { return k == 0 ? 0 : Radau::nodes[k - 1]; }

// The product of (x - knot j) over the knots from `first` on other than k, over its value at knot k.
double lagrange(int k, double x, int first) {
    double top = 1;
    double bottom = 1;
    for (int j = first; j <= Radau::stages; ++j) {
        if (j == k) continue;
        top *= x - knot(j);
        bottom *= knot(k) - knot(j);
    }
    return top / bottom;
}

// The fourth derivative with respect to the phase, which is constant on an interval.
double highest_derivative(const PeriodicOrbit& orbit, int interval, int coordinate) {
    double sum = 0;
    for (int k = 0; k <= Radau::stages; ++k) {
        double product = 1;
        for (int j = 0; j <= Radau::stages; ++j)
            product *= j == k ? 1 : (knot(k) - knot(j)) * orbit.width(interval);
        sum += (orbit.node(interval, k - 1)[coordinate] - orbit.node(interval, -1)[coordinate]) / product;
    }
    return 24 * sum;
}

}  // namespace

double Radau::weight(int row, int column) {
    // Simpson's rule is exact for a cubic.
    static const auto table = [] {
        std::array<std::array<double, stages>, stages> weights{};
        for (int i = 0; i < stages; ++i) {
            for (int j = 0; j < stages; ++j) {
                weights[i][j] = nodes[i] / 6 *
                                (lagrange(j + 1, 0, 1) + (4 * lagrange(j + 1, nodes[i] / 2, 1)) +
                                 lagrange(j + 1, nodes[i], 1));
            }
        }
        return weights;
    }();
    return table[row][column];
}

Point PeriodicOrbit::at(double phase) const {
    phase -= std::floor(phase);
    const int interval = std::clamp(
        static_cast<int>(std::ranges::upper_bound(mesh, phase) - mesh.begin()) - 1, 0, intervals() - 1);
    Point u(size);
    for (int k = 0; k <= Radau::stages; ++k) {
        const double weight = lagrange(k, (phase - mesh[interval]) / width(interval), 0);
        const double* value = node(interval, k - 1);
        for (int i = 0; i < size; ++i) u[i] += weight * value[i];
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

Interval PeriodicOrbit::range(int coordinate) const {
    Interval result = values[coordinate];
    for (std::size_t k = coordinate; k < values.size(); k += size) result = hull(result, values[k]);
    return result;
}

bool PeriodicOrbit::is_repeated() const {
    const Point start = at(0);
    for (const int times : {2, 3, 5, 7, 11, 13}) {
        const Point later = at(1.0 / times);
        bool same = true;
        for (int i = 0; i < size; ++i)
            same &= std::fabs(later[i] - start[i]) <=
                    (mesh_error * range(i).width()) + (newton_error * range(i).magnitude());
        if (same) return true;
    }
    return false;
}

PeriodicOrbit PeriodicOrbit::on_mesh(const std::vector<double>& new_mesh) const {
    PeriodicOrbit moved{size, period, parameter, new_mesh, {}};
    moved.sample([&](double phase) { return at(phase); });
    return moved;
}

// Equidistribution of the fifth root of the fifth derivative (de Boor 1974).
std::vector<double> PeriodicOrbit::adapted_mesh(const Point& unit, double tolerance) const {
    const int count = intervals();
    std::vector<double> at_start(count);
    for (int k = 0; k < count; ++k) {
        const int before = (k + count - 1) % count;
        for (int i = 0; i < size; ++i) {
            const double jump =
                std::fabs(highest_derivative(*this, k, i) - highest_derivative(*this, before, i)) / unit[i];
            at_start[k] = std::max(at_start[k], 2 * jump / (width(k) + width(before)));
        }
        at_start[k] = std::pow(at_start[k], 0.2);
    }
    // An interval of width h errs by about 1e-4 h^5 times the fifth derivative.
    const double per_interval = std::pow(1e4 * tolerance, 0.2);
    std::vector<double> needed{0};
    for (int k = 0; k < count; ++k) {
        const double density = 0.5 * (at_start[k] + at_start[(k + 1) % count]) / per_interval;
        needed.push_back(needed.back() + (std::min(std::max(density, 8.0) * width(k), 8.0)));
    }
    const int wanted =
        std::clamp(static_cast<int>(std::ceil(needed.back())), least_intervals, most_intervals);
    std::vector<double> result{0};
    for (int j = 1, k = 0; j < wanted; ++j) {
        const double target = j * needed.back() / wanted;
        while (needed[k + 1] < target) ++k;
        result.push_back(mesh[k] + (width(k) * (target - needed[k]) / (needed[k + 1] - needed[k])));
    }
    result.push_back(1);
    return result;
}

std::vector<double> uniform_mesh(int intervals) {
    std::vector<double> mesh;
    for (int k = 0; k <= intervals; ++k) mesh.push_back(static_cast<double>(k) / intervals);
    return mesh;
}

// The integrator's steps are already short where the motion is fast, so they make the first mesh.
PeriodicOrbit orbit_through(int size, std::span<const double> times, std::span<const Point> points) {
    PeriodicOrbit orbit{size, times.back() - times.front(), 0, {0}, {}};
    const std::size_t stride = std::max<std::size_t>(std::min<std::size_t>(3, times.size() / least_intervals),
                                                     1 + (times.size() / most_intervals));
    for (std::size_t k = stride; k + 1 < times.size(); k += stride) {
        const double phase = (times[k] - times.front()) / orbit.period;
        if (phase > orbit.mesh.back() && phase < 1) orbit.mesh.push_back(phase);
    }
    orbit.mesh.push_back(1);
    orbit.sample([&](double phase) {
        const double t = times.front() + (phase * orbit.period);
        const std::size_t k =
            std::clamp<std::size_t>(std::ranges::lower_bound(times, t) - times.begin(), 1, times.size() - 1);
        const double share = (t - times[k - 1]) / (times[k] - times[k - 1] + underflow);
        Point u(size);
        for (int i = 0; i < size; ++i) u[i] = std::lerp(points[k - 1][i], points[k][i], share);
        return u;
    });
    return orbit;
}

}  // namespace chemosweep
