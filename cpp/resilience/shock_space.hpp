#pragma once

#include "motion/attractor.hpp"
#include "steady/system.hpp"

namespace chemosweep {

// The shocks that are allowed, and their lengths. A shock is a change of each differential state, in units of
// its scale.
class ShockSpace {
public:
    ShockSpace(const System& system, const Vector& parameters, const Attractor& home, Point scale);

    int size() const { return size_; }
    // The nearest start to base + factor * shock that has no negative state and keeps the totals. It is NaN
    // if none was found.
    Point shocked(const Point& base, const Vector& shock, double factor) const;
    Vector shock_between(const Point& base, const Point& start) const;
    Point nearest_on_attractor(const Point& start) const;
    // A few that lie apart. There is one for a steady state.
    std::vector<Point> phases(int count) const;
    // Each is the shortest way from the attractor to a start that lacks a species.
    std::vector<std::pair<Point, Point>> removals() const;

private:
    bool admit(const Point& base, Point& start, StateSet held) const;

    const System* system_;
    int size_;
    Point scale_;
    StateSet present_;
    std::vector<Point> points_;    // of the attractor
    bool joined_;                  // they follow one another along a cycle
    std::vector<Vector> weights_;  // of each total
};

double length_of(const Vector& shock);

}  // namespace chemosweep
