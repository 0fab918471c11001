#include "periodic/history.hpp"

namespace chemosweep {
namespace {

constexpr int longest_multiple = 64;
// A species fades if its peaks fall from each quarter to the next by the first share of the fall before, and
// by more than the error of integration.
constexpr double steady_fall = 0.8, least_fall = 1e-5;
// In the units of the levels: a gap that is worth Newton's method, and one that need not shrink to be so.
constexpr double widest_gap = 0.1, closed_gap = 1e-4;
// A longer multiple must leave this share of the gap of a shorter one, and have shrunk to the second.
constexpr double better_gap = 0.3, shrunk_gap = 0.7;
// Of a period's change, how much it may differ from the one before in a drift.
constexpr double steady_drift = 0.1;
// Stationary motion is wider than the first, and keeps its range to the second share of its width. Its spread
// has no steady trend of the third share.
constexpr double least_width = 1e-3, kept_range = 0.25, least_spread_trend = 0.02;

}  // namespace

History::History(PeriodMap& map, int face, std::span<const Point> points, const Point& size)
    : map_(&map), face_(face), points_(points), size_(&size) {}

Interval History::range(int state, int quarter) const {
    const std::size_t length = points_.size() / 4;
    Interval found{infinity, -infinity};
    for (const Point& point : points_.last(4 * length).subspan(quarter * length, length))
        found = hull(found, point[state]);
    return found;
}

bool History::has_lost_any() const {
    const System& system = map_->system();
    for (int state = 0; state < system.differential(); ++state) {
        if (contains(system.species() & system.present_on(face_), state) &&
            range(state, 3).hi < std::log(map_->scale()[state]) - lost_depth &&
            range(state, 3).hi <= range(state, 1).hi - 1)
            return true;
    }
    return false;
}

int History::lasting_face() const {
    const System& system = map_->system();
    StateSet lasting = system.present_on(face_);
    for (int state = 0; state < system.differential(); ++state) {
        if (!contains(system.species() & lasting, state)) continue;
        const std::array peaks{range(state, 0).hi, range(state, 1).hi, range(state, 2).hi,
                               range(state, 3).hi};
        const double earlier = peaks[0] - peaks[2];
        const double later = peaks[1] - peaks[3];
        const bool lost = peaks[3] < std::log(map_->scale()[state]) - lost_depth && later > 0;
        if (lost || peaks[3] <= absent_level ||
            (earlier > least_fall && later > steady_fall * earlier && peaks[3] < peaks[2] &&
             peaks[2] < peaks[1]))
            lasting &= ~only(state);
    }
    return system.face_around(lasting);
}

double History::gap(int face, int multiple, int periods_ago) const {
    double widest = 0;
    for (int k = periods_ago; k < periods_ago + std::max(multiple, 2) && widest < widest_gap; ++k)
        widest = std::max(widest, distance(*map_, face, *size_, back(k), back(k + multiple)));
    return widest;
}

std::vector<int> History::likely_multiples(int face) const {
    const int count = static_cast<int>(points_.size());
    std::vector<int> multiples;
    double needed = widest_gap;
    for (int multiple = 1; multiple <= std::min(longest_multiple, count / 3); ++multiple) {
        const double own = gap(face, multiple, 0);
        if (own >= needed) continue;
        if (multiple > 2 && own > closed_gap &&
            own > shrunk_gap * gap(face, multiple, count - (2 * multiple)))
            continue;
        multiples.push_back(multiple);
        needed = own < closed_gap / 10 ? 0 : better_gap * own;
    }
    return multiples;
}

Orbit History::guess(int face, int multiple) const {
    Orbit orbit{face, {}, *size_};
    for (const Point& point : points_.last(multiple))
        orbit.levels.push_back(on_face(map_->system(), face, point));
    return orbit;
}

bool History::drifts() const {
    double change = 0;
    double bend = 0;
    for (const int state : map_->section(face_)) {
        const double unit = map_->unit(state, *size_);
        const double last = (back(0)[state] - back(1)[state]) / unit;
        change = std::max(change, std::fabs(last));
        bend = std::max(bend, std::fabs(last - ((back(1)[state] - back(2)[state]) / unit)));
    }
    return bend < steady_drift * std::min(change, 0.1);
}

bool History::is_stationary(int face) const {
    double widest = 0;
    std::array<double, 4> spread{};
    const std::size_t length = points_.size() / 4;
    for (const int state : map_->section(face)) {
        const Interval early = hull(range(state, 0), range(state, 1));
        const Interval late = hull(range(state, 2), range(state, 3));
        const double unit = map_->unit(state, *size_);
        const double allowed = (kept_range * late.width()) + (least_fall * unit);
        // How deep a species falls varies far more than how high it rises.
        const double deeper = contains(map_->system().species(), state) ? 2 : 1;
        if (std::fabs(early.hi - late.hi) > allowed || std::fabs(early.lo - late.lo) > deeper * allowed)
            return false;
        widest = std::max(widest, late.width() / unit);
        for (std::size_t k = 0; k + 1 < 4 * length; ++k)
            spread[k / length] += std::fabs(back(k)[state] - back(k + 1)[state]) / unit;
    }
    spread[3] *= static_cast<double>(length) / static_cast<double>(length - 1);
    const auto steadily = [&](double sign) {
        return std::ranges::is_sorted(spread, {}, [&](double own) { return sign * own; }) &&
               sign * (spread[3] - spread[0]) > least_spread_trend * spread[0];
    };
    return widest > least_width && !steadily(1) && !steadily(-1);
}

}  // namespace chemosweep
