#pragma once

#include "periodic/orbit.hpp"

namespace chemosweep {

// What the latest points of a trajectory, one from each period, say of where it is going.
class History {
public:
    // There must be eight or more.
    History(PeriodMap& map, int face, std::span<const Point> points, const Point& size);

    // The face without the species that fall and do not slow down.
    int lasting_face() const;
    // Whether a species of the trajectory is too rare to act on anything, and falls.
    bool has_lost_any() const;

    // The multiples at which the points nearly repeat on a face, and ever more closely.
    std::vector<int> likely_multiples(int face) const;
    Orbit guess(int face, int multiple) const;
    // Whether each period changes the levels about as the one before did.
    bool drifts() const;
    // Whether the points keep filling the same range of a face, with no trend.
    bool is_stationary(int face) const;

private:
    const Point& back(int periods) const { return points_[points_.size() - 1 - periods]; }
    // Over one of the four quarters.
    Interval range(int state, int quarter) const;
    double gap(int face, int multiple, int periods_ago) const;

    PeriodMap* map_;
    int face_;
    std::span<const Point> points_;
    const Point* size_;
};

// Below its scale by this much, a species acts on nothing.
constexpr double lost_depth = 40;

}  // namespace chemosweep
