#pragma once

#include <unordered_set>

#include "ode/stepper.hpp"

namespace chemosweep {

// Maps the coordinates of a trajectory so that an attractor is about one unit across in each. A
// species that is absent on the attractor is measured as a plain state, so that it tends to zero.
struct Chart {
    Chart(const Flow& flow, StateSet present, const std::vector<Point>& coordinates, const Point& scale);

    Point place(const Point& u) const;

    int size;
    StateSet absent = 0;  // by coordinate
    StateSet logarithmic;
    StateSet is_signed;
    Point unit{};
};

// The surroundings of a cycle or of another attractor that keeps moving.
class Neighbourhood {
public:
    Neighbourhood() = default;
    Neighbourhood(const Neighbourhood&) = delete;
    Neighbourhood& operator=(const Neighbourhood&) = delete;
    virtual ~Neighbourhood() = default;

    virtual bool contains(const Motion& motion) const = 0;
    // How many checkpoints in a row must find a trajectory inside.
    virtual int sightings_needed() const = 0;
};

// The points within a radius of a cycle.
class Tube final : public Neighbourhood {
public:
    // `loop` follows the cycle closely, in the coordinates of the flow.
    Tube(const Chart& chart, const std::vector<Point>& loop);

    // Distances beyond `limit` are reported as `limit`.
    double distance(const Point& u, double limit) const;
    // The plain states of a point at this distance, the k-th of a scattered sequence.
    Point probe(int k, double at_distance) const;

    bool contains(const Motion& motion) const override { return distance(motion.u, radius) < radius; }
    int sightings_needed() const override { return 2; }

    double radius = 0;

private:
    Chart chart_;
    std::vector<Point> nodes_;  // in the chart, at most `spacing_` apart
    double spacing_ = 0.02;
};

// The small boxes that a long trajectory has visited.
class Cloud final : public Neighbourhood {
public:
    Cloud(const Chart& chart, const std::vector<Point>& coordinates);

    bool contains(const Motion& motion) const override { return boxes_.contains(box_of(motion.u)); }
    int sightings_needed() const override { return 5; }

private:
    std::uint64_t box_of(const Point& u) const;

    Chart chart_;
    std::unordered_set<std::uint64_t> boxes_;
};

}  // namespace chemosweep
