#pragma once

#include "linalg/dense.hpp"
#include "periodic/period_map.hpp"

namespace chemosweep {

// A motion that repeats after a whole number of periods.
struct Orbit {
    int face = 0;
    std::vector<Point> levels;  // at the start of each leg of each period
    Point size;                 // as in a Trip
    int legs = 1;               // of a period. More keep an unstable orbit well conditioned.

    int points() const { return static_cast<int>(levels.size()); }
    int multiple() const { return points() / legs; }
    Trip trip(const Setting& setting, int point) const {
        return {&setting, face, levels[point], size, Status::ok, nullptr, point % legs, legs};
    }
};

// How closely the map and its slopes are computed. Slopes are differences, so they need nothing of a model
// but its trajectories: they hold across pulses, kinks, jumps and algebraic equations alike.
struct Precision {
    double tolerance;  // of integration
    double nudge;      // of a difference, in the units of a level
    bool central;
    // The least distance from 0 at which the sign is trusted: of the logarithm of a multiplier, and of a
    // growth over the orbit. The first is thirty times tolerance/nudge or more.
    double multiplier_margin, growth_margin;
};

constexpr Precision rough_map{1e-6, 1e-3, false, 0.03, 1e-3};
constexpr Precision fine_map{1e-9, 5e-4, true, 1e-3, 1e-6};
constexpr Precision exact_map{1e-11, 1e-4, true, 3e-6, 1e-9};

// The largest difference over the section of a face, in the units of each level.
double distance(PeriodMap& map, int face, const Point& size, const Point& a, const Point& b);
// To the nearest of the orbit's points.
double distance(PeriodMap& map, const Orbit& orbit, const Point& levels);
// The same levels with the species that the face lacks absent.
Point on_face(const System& system, int face, Point levels);

// A parameter moved either way, for a difference.
struct Nudged {
    std::array<Setting, 2> settings;
    double width;  // from one to the other, in the parameter's unit
};

// The change of every point, one after the other, for these values of the columns of a Shot.
Vector carried_round(std::span<const Matrix> changes, std::span<const double> columns);

// The equations of multiple shooting, F(v_j) = v_(j+1), linearised about an orbit and condensed to its first
// point. All changes are in the units of the levels on the section.
struct Shot {
    Orbit* orbit;
    const Setting* setting;
    std::span<const Nudged> free{};

    // The columns are the change of the first point, that of each free parameter, and 1. Entry j gives the
    // change of point j + 1, so the last begins with the monodromy matrix.
    std::vector<Matrix> changes{};
    std::vector<Complex> multipliers{};  // their logarithms, by falling real part
    bool failed = false;

    Vector change(std::span<const double> columns) const { return carried_round(changes, columns); }
};

// Also brings the size of each orbit, and the states off its section, up to date.
void linearise(PeriodMap& map, std::span<Shot> shots, const Precision& precision);

// Adds a change, as a Shot gives it, but leaves some of each state that cannot be negative.
void move(PeriodMap& map, Orbit& orbit, std::span<const double> change, double factor = 1);

// Its points for a number of periods from a first one. Nothing, if the map fails.
std::optional<Orbit> unrolled(PeriodMap& map, Trip trip, int multiple);

// The same orbit, of one leg, with each period cut into several.
std::optional<Orbit> with_legs(PeriodMap& map, const Orbit& orbit, const Setting& setting, int legs);

// The samples of each orbit over all its periods, with weights that sum to 1. None if the map fails.
std::vector<std::vector<Sample>> sample_orbits(
    PeriodMap& map, std::span<const std::pair<const Orbit*, const Setting*>> orbits, double tolerance);

}  // namespace chemosweep
