#pragma once

#include <map>

#include "ode/fleet.hpp"
#include "ode/timetable.hpp"
#include "steady/algebraic.hpp"

namespace chemosweep {

// The stretches of one period.
struct Schedule {
    struct Stretch {
        double begin, end;
        std::vector<double> modes;
    };
    // A part of one.
    struct Piece {
        double begin, end;
        const std::vector<double>* modes;
    };

    double period;
    std::vector<Stretch> stretches;  // none, if the period is not positive or has too many
};

// One set of parameter values.
struct Setting {
    std::vector<double> parameters;
    std::shared_ptr<const Schedule> schedule;

    double period() const { return schedule->period; }
};

// A point within a period, and its share of the mean over that period.
struct Sample {
    double time, weight;
    Point states;
};

// One period of one trajectory, from just after a pulse to just after the next, or one of its legs.
struct Trip {
    const Setting* setting;
    int face;
    Point levels;
    Point size;  // the peak of each state that is no species, in the last period
    Status status = Status::ok;
    std::vector<Sample>* samples = nullptr;  // if set, they are appended
    int leg = 0, legs = 1;
    bool expendable = false;  // it is given up once it has taken far more steps than most beside it
};

// The map over one period, in lanes. What becomes of a trip does not depend on the others, unless it is
// expendable. One per thread.
class PeriodMap {
public:
    // `ranges` spans the parameters of every setting, and `scale` is a first guess at the size of each state.
    PeriodMap(const Flows& flows, std::vector<Interval> ranges, Point scale, const Monitor& monitor);
    PeriodMap(const PeriodMap&) = delete;
    PeriodMap& operator=(const PeriodMap&) = delete;
    ~PeriodMap();

    const Forcing& forcing() const { return *forcing_; }
    const System& system() const { return forcing_->model(); }
    const Point& scale() const { return scale_; }
    const Monitor& monitor() const { return *monitor_; }

    Setting setting(std::vector<double> parameters);
    void advance(std::span<Trip> trips, double tolerance);

    // What counts as a change of 100 % in a level.
    double unit(int state, const Point& size) const {
        return contains(system().species(), state) ? 1 : size[state] + floor_[state];
    }
    // The states that fix a point of a face at phase 0. The totals and the algebraic equations give the
    // others.
    const std::vector<int>& section(int face);
    // False if the totals leave a state less than nothing.
    bool meet_totals(Trip& trip);

    std::optional<int> integrator;  // as in IntegrationSettings; to be set before the first trip
    std::int64_t steps = 0;

private:
    struct Convoy;

    void run(Convoy& convoy, std::span<Trip* const> trips);
    std::uint32_t board(Convoy& convoy, std::span<Trip* const> trips, std::size_t stretch);
    void set_tolerances(Convoy& convoy, int lane, const Trip& trip, double length) const;
    void travel(Convoy& convoy, std::span<Trip* const> trips, std::uint32_t lanes);
    void sample_step(Convoy& convoy, int lane, Trip& trip, double begin) const;
    bool solve_constraints(Trip& trip, double time);
    void conclude(Trip& trip, const Point& peaks);

    const Forcing* forcing_;
    const Monitor* monitor_;
    std::vector<Interval> ranges_;
    Point scale_, floor_;
    Timetable timetable_;
    Pulser pulser_;
    AlgebraicSolver constraints_;
    std::map<std::vector<double>, std::shared_ptr<const Schedule>> schedules_;
    std::map<std::pair<int, double>, std::unique_ptr<Convoy>> convoys_;  // by face and tolerance
    std::map<int, std::vector<int>> sections_;
    std::map<int, Evaluator<double>> residuals_;
};

}  // namespace chemosweep
