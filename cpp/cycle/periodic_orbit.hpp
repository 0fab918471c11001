#pragma once

#include <span>
#include <vector>

#include "linalg/small.hpp"

namespace chemosweep {

// Radau IIA collocation of degree 4 (order 7 at the mesh). Unlike Gauss points it damps stiff modes,
// so that their Floquet multipliers come out near 0 instead of near 1.
struct Radau {
    static constexpr int stages = 4;
    static constexpr std::array<double, stages> nodes{0.08858795951270395, 0.4094668644407347,
                                                      0.7876594617608471, 1};

    // The integral from 0 to nodes[row] of the Lagrange polynomial of nodes[column].
    static double weight(int row, int column);
};

// A closed curve as a piecewise polynomial of the phase, which runs from 0 to 1.
struct PeriodicOrbit {
    int size = 0;
    double period = 0;
    double parameter = 0;        // the free one, where there is one
    std::vector<double> mesh;    // from 0 to 1
    std::vector<double> values;  // by interval, Radau node and coordinate

    int intervals() const { return static_cast<int>(mesh.size()) - 1; }
    double width(int interval) const { return mesh[interval + 1] - mesh[interval]; }
    // Node -1 is the start of the interval, which is the last node of the one before.
    std::size_t index(int interval, int node) const {
        const int count = intervals() * Radau::stages;
        return static_cast<std::size_t>(((interval * Radau::stages) + node + count) % count) * size;
    }
    const double* node(int interval, int which) const { return &values[index(interval, which)]; }

    Point at(double phase) const;
    std::vector<double> phases(int per_interval) const;
    Interval range(int coordinate) const;
    // Whether it runs more than once round a shorter cycle.
    bool is_repeated() const;

    PeriodicOrbit on_mesh(const std::vector<double>& new_mesh) const;
    // A mesh that spreads the error evenly and keeps it near `tolerance`, in these units.
    std::vector<double> adapted_mesh(const Point& unit, double tolerance) const;

    template <class Curve>
    void sample(const Curve& curve) {
        values.clear();
        for (int k = 0; k < intervals(); ++k) {
            for (const double share : Radau::nodes) {
                const Point u = curve(mesh[k] + (share * width(k)));
                values.insert(values.end(), u.begin(), u.begin() + size);
            }
        }
    }
};

std::vector<double> uniform_mesh(int intervals);

// A guess from a stretch of trajectory that nearly closes.
PeriodicOrbit orbit_through(int size, std::span<const double> times, std::span<const Point> points);

}  // namespace chemosweep
