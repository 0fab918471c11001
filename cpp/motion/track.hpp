#pragma once

#include <vector>

#include "cycle/periodic_orbit.hpp"
#include "ode/flow.hpp"

namespace chemosweep {

// A stretch of trajectory, at the ends of its steps.
class Track {
public:
    explicit Track(const Coordinates& of) : coordinates(&of), size_(of.size) {}

    // Returns the room for its coordinates.
    double* add(double time);
    void add(double time, const Point& u);
    void clear();

    int length() const { return static_cast<int>(times_.size()); }
    double time(int k) const { return times_[k]; }
    const double* values(int k) const { return &values_[static_cast<std::size_t>(k) * size_]; }
    Point point(int k) const { return {values(k), values(k) + size_}; }
    Point end() const { return point(length() - 1); }
    // At a time within the step that leads to point k, by the cubic through the nearest four.
    Point at(int k, double when) const;
    Box ranges(int first, int last) const;
    // The states of the target must be among its own.
    Track in(const Coordinates& target) const;

    const Coordinates* coordinates;

private:
    int size_;
    Vector times_, values_;
};

// The passages of a track through the plane that is normal to it at its end. Distances are in units of its
// range.
class Returns {
public:
    explicit Returns(const Track& track);

    int count() const { return static_cast<int>(passes_.size()) - 1; }
    bool is_moving() const { return moving_; }
    // The widest gap between each of the latest passages and the one `lag` before it, for the size of such a
    // turn.
    double miss(int lag, int latest = 1) const;
    // The least lag after which the latest turn repeats the one before, or 0.
    int repeating_lag() const;
    // The latest turn of so many passages, as if it closed.
    PeriodicOrbit turn(int lag) const;
    // The change of each coordinate over that turn.
    Point change(int lag) const;
    // Whether the passages draw steadily together or apart.
    bool has_trend() const;
    // Whether both halves of the track cover the same ground, and the passages follow no short period.
    bool is_irregular() const;
    double mean_interval() const { return (passes_.front().time - passes_.back().time) / count(); }

private:
    struct Passage {
        int point;  // the first after it
        double time;
        Point place;
        double reach = 0;  // of the track from there on
    };

    double gap(int a, int b) const;

    const Track* track_;
    int n_;
    Box early_, late_;
    Point unit_;
    bool moving_ = false;
    std::vector<Passage> passes_;  // the latest first, beginning with the end itself
};

}  // namespace chemosweep
