#include "basin/neighbourhood.hpp"

#include <random>

namespace chemosweep {
namespace {

constexpr double boxes_per_unit = 32;
constexpr double most_nodes = 20000;
// No coordinate is resolved below the default tolerance of integration, as a share of its scale.
constexpr double least_size = 1e-6;

double separation(int n, const Point& a, const Point& b) {
    double sum = 0;
    for (int i = 0; i < n; ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
    return std::sqrt(sum);
}

Point between(int n, const Point& a, const Point& b, double share) {
    Point x(n);
    for (int i = 0; i < n; ++i) x[i] = a[i] + (share * (b[i] - a[i]));
    return x;
}

double distance_to_segment(int n, const Point& x, const Point& a, const Point& b) {
    double along = 0;
    double length = underflow;
    for (int i = 0; i < n; ++i) {
        along += (x[i] - a[i]) * (b[i] - a[i]);
        length += (b[i] - a[i]) * (b[i] - a[i]);
    }
    return separation(n, x, between(n, a, b, std::clamp(along / length, 0.0, 1.0)));
}

}  // namespace

Chart::Chart(const Flow& flow, StateSet present, const std::vector<Point>& coordinates, const Point& scale)
    : size(flow.size), logarithmic(flow.logarithmic), is_signed(~flow.nonnegative), unit(size) {
    Point whole(size);  // a change of 100 % in each coordinate
    double swing = 0;
    for (int i = 0; i < size; ++i) {
        absent |= contains(present, flow.states[i]) ? 0 : only(i);
        if (contains(absent, i)) continue;
        Interval range = coordinates.front()[i];
        for (const Point& u : coordinates) range = hull(range, u[i]);
        whole[i] =
            contains(logarithmic, i) ? 1 : std::max(range.magnitude(), least_size * scale[flow.states[i]]);
        unit[i] = std::min(range.width(), 4 * whole[i]);
        swing = std::max(swing, std::min(unit[i] / whole[i], 1.0));
    }
    // A coordinate that hardly moves on the attractor must not make every other point distant.
    for (int i = 0; i < size; ++i) {
        unit[i] = contains(absent, i) ? 0.01 * swing * scale[flow.states[i]]
                                      : std::max(unit[i], 0.05 * swing * whole[i]);
    }
}

Point Chart::place(const Point& u) const {
    Point z(size);
    for (int i = 0; i < size; ++i)
        z[i] = (contains(absent & logarithmic, i) ? std::exp(u[i]) : u[i]) / unit[i];
    return z;
}

Tube::Tube(const Chart& chart, const std::vector<Point>& loop) : chart_(chart) {
    std::vector<Point> corners;
    double length = 0;
    for (const Point& u : loop) {
        corners.push_back(chart.place(u));
        if (corners.size() > 1) length += separation(chart.size, corners.back(), corners[corners.size() - 2]);
    }
    spacing_ = std::max(spacing_, length / most_nodes);
    corners.push_back(corners.front());
    for (std::size_t k = 0; k + 1 < corners.size(); ++k) {
        const double pieces = std::ceil(separation(chart.size, corners[k], corners[k + 1]) / spacing_);
        for (int piece = 0; piece < pieces; ++piece)
            nodes_.push_back(between(chart.size, corners[k], corners[k + 1], piece / pieces));
    }
    nodes_.push_back(corners.front());
}

double Tube::distance(const Point& u, double limit) const {
    const Point z = chart_.place(u);
    for (std::size_t k = 0; k + 1 < nodes_.size();) {
        // Nodes are close together, so one that is far away clears many after it.
        const double clear = (separation(chart_.size, z, nodes_[k]) - limit) / spacing_;
        if (clear < 1) limit = std::min(limit, distance_to_segment(chart_.size, z, nodes_[k], nodes_[k + 1]));
        k += clear > 1 ? static_cast<std::size_t>(std::min(clear, 1e9)) : 1;
    }
    return limit;
}

Point Tube::probe(int k, double at_distance) const {
    std::minstd_rand random(7919 * (k + 1));
    random.discard(3);
    const Point& node = nodes_[random() % nodes_.size()];
    Point direction(chart_.size);
    for (int i = 0; i < chart_.size; ++i)
        direction[i] = (static_cast<double>(random() % 2000) - 999.5) / 1000;
    const double length = separation(chart_.size, direction, Point(chart_.size));
    Point x(chart_.size);
    for (int i = 0; i < chart_.size; ++i) {
        x[i] = (node[i] + (at_distance * direction[i] / length)) * chart_.unit[i];
        if (chemosweep::contains(chart_.logarithmic & ~chart_.absent, i)) {
            x[i] = std::max(std::exp(x[i]), underflow);
        } else if (!chemosweep::contains(chart_.is_signed, i)) {
            x[i] = std::fabs(x[i]);
        }
    }
    return x;
}

Cloud::Cloud(const Chart& chart, const std::vector<Point>& coordinates) : chart_(chart) {
    for (const Point& u : coordinates) boxes_.insert(box_of(u));
}

std::uint64_t Cloud::box_of(const Point& u) const {
    const Point z = chart_.place(u);
    std::uint64_t key = 0;
    for (int i = 0; i < chart_.size; ++i) {
        key = (key * 0x9e3779b97f4a7c15ULL) +
              static_cast<std::uint64_t>(std::llround(std::clamp(z[i] * boxes_per_unit, -1e15, 1e15)));
    }
    return key;
}

}  // namespace chemosweep
