#pragma once

#include <span>
#include <vector>

#include "motion/recogniser.hpp"
#include "ode/fleet.hpp"
#include "settle/inocula.hpp"

namespace chemosweep {

// A trajectory, followed to see whether it keeps moving.
struct Wandering {
    int cell = 0;
    Place place{};
    Point states;  // its start, and on return where it has come to
    // The steps of the first track that is examined. Each is twice as long as the one before.
    int track_length = 256;
    // Irregular motion counts only once so many tracks in a row have shown it, and keeps so many points.
    int sightings = 1, points = 32;
    std::vector<Point> known{};  // stable states at that place

    Recognition found{};  // a rest, a cycle that nothing invades, or irregular motion
    Attractor irregular{};
    int arrived = -1;  // the one of `known` at which it rests
    double time = 0;
    Status status = Status::ok;  // if it is none of these
};

// Follows such trajectories in the lanes, closely enough that no oscillation is damped, and with every
// species as its logarithm. It does not wait for a slow spiral or a slow invasion, but goes on from where
// they lead. One per thread.
class Wanderer {
public:
    // On a given face it takes each start as it is. Otherwise it adds a trace of each absent species.
    Wanderer(const ParameterSpace& space, const Monitor& monitor, std::optional<int> face = {});

    // What the caller knows, which may grow while trajectories are followed.
    struct Guide {
        std::function<void(Wandering&)> found_cycle = [](Wandering& /*own*/) {};
        // Whether a turn lies on a known cycle of this cell.
        std::function<bool(int, const OrbitField&, const PeriodicOrbit&)> is_known{};
        // Whether a cell has an attractor on this face. Only the first few slow spirals there are traced.
        std::function<bool(int, int)> has_attractor{};
        // Whether that is a cycle. Once many spirals have led nowhere, those there are not examined either.
        std::function<bool(int, int)> has_cycle{};
    };

    // `scale` is the typical size of each state.
    void follow(std::span<Wandering> all, const Point& scale, const Guide& guide);

    Recogniser recogniser;

private:
    struct Job {
        Wandering* own;
        Motion motion{};
        Point before{};  // at the checkpoint before
        double time_before = 0;
        int leaps = 0, sightings = 0, spirals = 0;
    };
    enum class Next : std::uint8_t { go_on, restart, done };

    void launch(std::vector<Job>& jobs);
    std::vector<Job> run(std::vector<Job>& jobs);
    Next check(Job& job, Status fault) const;
    Next examine(Job& job, const Track& track);
    bool is_astray(const Point& states, const std::vector<double>& parameters) const;
    Next leap(Job& job, const std::vector<double>& parameters);

    const ParameterSpace* space_;
    const Monitor* monitor_;
    bool adds_traces_;
    StateSet present_;
    const Flow* flow_;
    Fleet fleet_;
    Inocula inocula_;
    std::vector<Track> tracks_;  // by lane
    Point scale_;
    const Guide* guide_ = nullptr;
    int drifts_ = 0, undecided_ = 0;
};

}  // namespace chemosweep
