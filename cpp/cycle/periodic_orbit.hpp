#pragma once

#include <array>
#include <span>
#include <vector>

#include "lanes/kernels.hpp"
#include "linalg/dense.hpp"
#include "linalg/small.hpp"

namespace chemosweep {

// Radau IIA collocation of degree 4 (order 7 at the mesh). Unlike Gauss points it damps stiff modes,
// so that their Floquet multipliers come out near 0 instead of near 1.
struct Radau {
    static constexpr int stages = collocation_stages;
    static constexpr std::array<double, stages> nodes{0.08858795951270395, 0.4094668644407347,
                                                      0.7876594617608471, 1};

    // The start of an interval, and then its nodes.
    static constexpr double knot(int k) noexcept { return k == 0 ? 0 : nodes[k - 1]; }
    // By rows: the integral from 0 to nodes[row] of the Lagrange polynomial of nodes[column].
    static const std::array<double, static_cast<std::size_t>(stages) * stages> weights;
    // Of a node in the integral over the whole interval.
    static double quadrature(int node) { return weights[((stages - 1) * stages) + node]; }
};

constexpr int most_free_parameters = 3;
using FreeValues = std::array<double, most_free_parameters>;

// A small change of an orbit. The points of the mesh move with it, so each interval changes its duration.
struct OrbitChange {
    Vector values, durations;
    double period = 0;
    FreeValues free{};

    void add(double factor, const OrbitChange& other);
    void scale(double factor);
};

// A closed curve as a piecewise polynomial of the phase, which runs from 0 to 1.
struct PeriodicOrbit {
    // Two orbits are compared at their anchors, so other points may come and go between those. Such a point
    // is a filler, or else is marked by the number of the switch that it lies on.
    static constexpr int anchor = -1, filler = -2;

    int size = 0;
    double period = 0;
    FreeValues free{};
    Vector mesh;             // from 0 to 1
    std::vector<int> marks;  // of the end of each interval
    Vector values;           // by interval, Radau node and coordinate

    int intervals() const { return static_cast<int>(mesh.size()) - 1; }
    double width(int interval) const { return mesh[interval + 1] - mesh[interval]; }
    // Node -1 is the start of the interval, which is the last node of the one before.
    std::size_t index(int interval, int node) const {
        const int place = (interval * Radau::stages) + node;
        return static_cast<std::size_t>(place < 0 ? place + (intervals() * Radau::stages) : place) * size;
    }
    const double* node(int interval, int which) const { return &values[index(interval, which)]; }

    Point at(double phase) const;
    Point within(int interval, double share) const;
    std::vector<double> phases(int per_interval) const;
    Interval range(int coordinate) const;
    Point mean() const;
    // The derivative by time at each node, laid out as the values are.
    void velocities(Vector& result) const;
    // The fewest peaks that any coordinate has in a period, of those that swing.
    int loops() const;
    // Whether it runs more than once round a shorter cycle, to this share of its swing. The default is the
    // error of a mesh.
    bool is_repeated(double share = 1e-5) const;

    void move(double factor, const OrbitChange& change);
    // The coordinates at the anchors, then the period and the free parameters: of itself, or of a change.
    Vector at_anchors() const { return at_anchors(values, period, free); }
    Vector at_anchors(const OrbitChange& change) const {
        return at_anchors(change.values, change.period, change.free);
    }

    // Without marks, every point is an anchor.
    PeriodicOrbit on_mesh(Vector new_mesh, std::vector<int> new_marks = {}) const;
    // With fillers that cut each interval into so many parts.
    PeriodicOrbit divided(std::span<const int> parts) const;
    PeriodicOrbit halved() const { return divided(std::vector(intervals(), 2)); }
    // A change of this orbit, as one of the same orbit on another mesh.
    OrbitChange carried(const OrbitChange& change, const PeriodicOrbit& to) const;
    PeriodicOrbit twice_round() const;
    PeriodicOrbit first_half() const;

    template <class Curve>
    void sample(Curve curve) {
        marks.resize(intervals(), anchor);
        values.clear();
        for (int k = 0; k < intervals(); ++k) {
            for (const double share : Radau::nodes) {
                const Point u = curve(mesh[k] + (share * width(k)));
                values.insert(values.end(), u.begin(), u.begin() + size);
            }
        }
    }

private:
    Vector at_anchors(const Vector& at_nodes, double of_period, const FreeValues& of_free) const;
};

double dot(const Vector& a, const Vector& b);

}  // namespace chemosweep
