#pragma once

#include "continuation/parameter_range.hpp"
#include "periodic/invasion.hpp"

namespace chemosweep {

// An orbit at some values of one or two free parameters. A direction lists the change of each level on the
// section, point by point, and then that of each value.
struct OrbitStation {
    Orbit orbit;
    Vector values;
    std::vector<Matrix> changes{};       // as in a Shot
    std::vector<Complex> multipliers{};  // their logarithms, within the face
    std::vector<Invasion> invasions{};
    Vector tangent{};
    // On a curve: the other direction in which orbits continue, and the slope of the held test along it.
    Vector across{};
    double slope = 0;

    int unstable() const;  // within the face
    bool is_stable() const;
};

// Newton's method for orbits with free parameters, and the geometry in which they are continued.
class OrbitCorrector {
public:
    OrbitCorrector(PeriodMap& period_map, Vector parameters, std::vector<ParameterRange> free)
        : map(&period_map), ranges(std::move(free)), parameters_(std::move(parameters)) {}

    Vector parameters_at(const Vector& values) const;
    Setting setting(const Vector& values) const { return map->setting(parameters_at(values)); }

    // Each is false if a trajectory fails.
    bool measure(OrbitStation& at, const Precision& precision) const;
    bool judge(OrbitStation& at, const Precision& precision) const;
    // Moves it only at right angles to the `normals`, one for each free parameter. Returns the iterations.
    std::optional<int> correct(OrbitStation& at, std::span<const Vector> normals,
                               const Precision& precision) const;
    // Of a measured station: the unit direction in which orbits continue at right angles to all the normals
    // but one, and towards that.
    Vector direction(const OrbitStation& at, std::span<const Vector> normals, int towards) const;
    // A change of the first point in the units of a Shot, carried round a measured orbit.
    Vector carried(const OrbitStation& at, Vector columns) const;

    int size(const OrbitStation& at) const;
    Vector along_parameter(const OrbitStation& at, int slot) const;
    // The change of each entry of a direction that has a length of 1.
    Vector units(const OrbitStation& at) const;
    double dot(const OrbitStation& at, const Vector& a, const Vector& b) const;
    Vector normalised(const OrbitStation& at, Vector direction) const;
    OrbitStation moved(const OrbitStation& from, const Vector& direction, double factor) const;
    // To the other orbit, begun so many periods later.
    Vector difference(const OrbitStation& from, const OrbitStation& to, int later = 0) const;
    // From the segment between a and b, whichever period the orbit begins with. Infinite on another face.
    double gap(const OrbitStation& at, const OrbitStation& a, const OrbitStation& b) const;
    bool lies_on(const OrbitStation& at, std::span<const OrbitStation> path) const;
    // To the nearest end of a range, as a share of that. Negative outside.
    double room(const Vector& values) const;

    PeriodMap* map;
    std::vector<ParameterRange> ranges;

private:
    Vector solve(const OrbitStation& at, std::span<const Vector> normals, int towards) const;

    Vector parameters_;
};

// How far a path may lie from the chords between its stations.
constexpr double chord_slack = 0.04;

inline Vector combined(Vector a, const Vector& b, double factor) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
    return a;
}

}  // namespace chemosweep
