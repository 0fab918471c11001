#include "periodic/orbit.hpp"

#include "linalg/long_product.hpp"

namespace chemosweep {
namespace {

// A state that cannot be negative is nudged by a share of its value, but by no less than for this share of
// its size. A step of Newton's method leaves the second share of it.
constexpr double least_nudged = 0.02, least_left = 0.05;
// Of the nudge, for a second try where a nudged trip has failed.
constexpr double timid_nudge = 0.01;

bool is_bounded_below(const System& system, int state) {
    return !system.is_signed(state) && !contains(system.species(), state);
}

// The two offsets of a level for its difference. Without a central one, only the first is used.
std::array<double, 2> offsets_of(const PeriodMap& map, const Orbit& orbit, int state, double level,
                                 double nudge) {
    const double unit = map.unit(state, orbit.size);
    if (!is_bounded_below(map.system(), state)) return {nudge * unit, -nudge * unit};
    const double offset = nudge * std::max(level, least_nudged * unit);
    return {offset, offset < level ? -offset : 2 * offset};
}

void add_trips(PeriodMap& map, const Shot& shot, const Precision& precision, std::vector<Trip>& trips) {
    const Orbit& orbit = *shot.orbit;
    const auto add = [&](const Setting& setting, int point, int state, double offset) {
        Trip& trip = trips.emplace_back(orbit.trip(setting, point));
        if (state >= 0) trip.levels[state] += offset;
        if (!map.meet_totals(trip)) trip.status = Status::outside_domain;
    };
    for (int j = 0; j < orbit.points(); ++j) {
        add(*shot.setting, j, -1, 0);
        for (const int state : map.section(orbit.face)) {
            const std::array offsets = offsets_of(map, orbit, state, orbit.levels[j][state], precision.nudge);
            for (int side = 0; side < (precision.central ? 2 : 1); ++side)
                add(*shot.setting, j, state, offsets[side]);
        }
        for (const Nudged& nudged : shot.free) {
            for (const Setting& setting : nudged.settings) add(setting, j, -1, 0);
        }
    }
}

// The slopes of one period, from its trips. The last column is left for the residual.
Matrix slopes_of(PeriodMap& map, const Shot& shot, const Point& levels, const Point& size,
                 const Precision& precision, const Trip* trips) {
    const std::vector<int>& section = map.section(shot.orbit->face);
    const int n = static_cast<int>(section.size());
    Matrix slopes(n, n + static_cast<int>(shot.free.size()) + 1);
    const Point& base = trips++->levels;
    for (int column = 0; column < n; ++column, trips += precision.central ? 2 : 1) {
        const auto [a, b] =
            offsets_of(map, *shot.orbit, section[column], levels[section[column]], precision.nudge);
        for (int row = 0; row < n; ++row) {
            const int state = section[row];
            double slope = (trips[0].levels[state] - base[state]) / a;
            if (precision.central)
                slope = ((b * slope) - (a * (trips[1].levels[state] - base[state]) / b)) / (b - a);
            slopes(row, column) = slope * map.unit(section[column], size) / map.unit(state, size);
        }
    }
    for (int k = 0; k < std::ssize(shot.free); ++k, trips += 2) {
        for (int row = 0; row < n; ++row) {
            const int state = section[row];
            slopes(row, n + k) = (trips[1].levels[state] - trips[0].levels[state]) / shot.free[k].width /
                                 map.unit(state, size);
        }
    }
    return slopes;
}

void condense(PeriodMap& map, Shot& shot, const Precision& precision, std::span<const Trip> trips) {
    Orbit& orbit = *shot.orbit;
    const std::vector<int>& section = map.section(orbit.face);
    const int n = static_cast<int>(section.size());
    const int points = orbit.points();
    const std::size_t stride = trips.size() / points;
    Point size = trips.front().size;
    for (int j = 1; j < points; ++j) {
        for (int i = 0; i < size.size(); ++i) size[i] = std::max(size[i], trips[j * stride].size[i]);
    }
    shot.changes.clear();
    for (int j = 0; j < points; ++j) {
        Matrix own = slopes_of(map, shot, orbit.levels[j], size, precision, &trips[j * stride]);
        const Point& end = trips[j * stride].levels;
        const Point& next = orbit.levels[(j + 1) % points];
        for (int row = 0; row < n; ++row)
            own(row, own.columns() - 1) =
                (end[section[row]] - next[section[row]]) / map.unit(section[row], size);
        shot.changes.push_back(std::move(own));
    }
    std::vector<Factor> factors;
    for (const Matrix& own : shot.changes) {
        shot.failed |= !std::ranges::all_of(own.entries(),
                                            [](double entry) { return std::fabs(entry) < runaway_state; });
        factors.push_back({own.entries().data(), own.columns()});
    }
    if (shot.failed) return;
    shot.multipliers = n > 0 ? log_eigenvalues(n, factors, true) : std::vector<Complex>();
    for (int j = 1; j < points; ++j) {
        const Matrix own = shot.changes[j];
        for (int row = 0; row < n; ++row) {
            for (int column = 0; column < own.columns(); ++column) {
                double sum = column < n ? 0 : own(row, column);
                for (int i = 0; i < n; ++i) sum += own(row, i) * shot.changes[j - 1](i, column);
                shot.changes[j](row, column) = sum;
            }
        }
    }
    orbit.size = size;
    for (int j = 0; j < points; ++j) {
        Point& next = orbit.levels[(j + 1) % points];
        Point fresh = trips[j * stride].levels;
        for (const int state : section) fresh[state] = next[state];
        next = fresh;
    }
}

}  // namespace

double distance(PeriodMap& map, int face, const Point& size, const Point& a, const Point& b) {
    double farthest = 0;
    for (const int state : map.section(face))
        farthest = std::max(farthest, std::fabs(a[state] - b[state]) / map.unit(state, size));
    return farthest;
}

double distance(PeriodMap& map, const Orbit& orbit, const Point& levels) {
    double nearest = infinity;
    for (const Point& own : orbit.levels)
        nearest = std::min(nearest, distance(map, orbit.face, orbit.size, own, levels));
    return nearest;
}

Point on_face(const System& system, int face, Point levels) {
    for (int state = 0; state < levels.size(); ++state) {
        if (!contains(system.present_on(face), state)) levels[state] = absent_level;
    }
    return levels;
}

Vector carried_round(std::span<const Matrix> changes, std::span<const double> columns) {
    const int n = changes.front().rows();
    Vector result(changes.size() * n);
    std::copy_n(columns.begin(), n, result.begin());
    for (int j = 1; j < std::ssize(changes); ++j) {
        for (int row = 0; row < n; ++row) {
            for (int k = 0; k < std::ssize(columns); ++k)
                result[(j * n) + row] += changes[j - 1](row, k) * columns[k];
        }
    }
    return result;
}

void linearise(PeriodMap& map, std::span<Shot> shots, const Precision& precision) {
    std::vector<Trip> trips;
    std::vector<std::size_t> ends;
    for (const Shot& shot : shots) {
        add_trips(map, shot, precision, trips);
        ends.push_back(trips.size());
    }
    map.advance(trips, precision.tolerance);
    for (std::size_t k = 0, first = 0; k < shots.size(); first = ends[k++]) {
        const std::span own = std::span(trips).subspan(first, ends[k] - first);
        shots[k].failed =
            std::ranges::any_of(own, [](const Trip& trip) { return trip.status != Status::ok; });
        if (!shots[k].failed) {
            condense(map, shots[k], precision, own);
        } else if (own.front().status == Status::ok && precision.nudge >= exact_map.nudge) {
            Precision timid = exact_map;
            timid.nudge *= timid_nudge;
            linearise(map, shots.subspan(k, 1), timid);
        }
    }
}

void move(PeriodMap& map, Orbit& orbit, std::span<const double> change, double factor) {
    auto entry = change.begin();
    for (Point& levels : orbit.levels) {
        for (const int state : map.section(orbit.face)) {
            const double moved = levels[state] + (factor * *entry++ * map.unit(state, orbit.size));
            levels[state] =
                is_bounded_below(map.system(), state) ? std::max(moved, least_left * levels[state]) : moved;
        }
    }
}

std::optional<Orbit> unrolled(PeriodMap& map, Trip trip, int multiple) {
    Orbit orbit{trip.face, {}, trip.size};
    while (orbit.multiple() < multiple) {
        orbit.levels.push_back(trip.levels);
        map.advance({&trip, 1}, rough_map.tolerance);
        if (trip.status != Status::ok) return std::nullopt;
        for (int i = 0; i < trip.size.size(); ++i) orbit.size[i] = std::max(orbit.size[i], trip.size[i]);
    }
    return orbit;
}

std::optional<Orbit> with_legs(PeriodMap& map, const Orbit& orbit, const Setting& setting, int legs) {
    Orbit cut{orbit.face, std::vector<Point>(orbit.levels.size() * legs), orbit.size, legs};
    std::vector<Trip> trips;
    trips.reserve(orbit.points());
    for (int j = 0; j < orbit.points(); ++j) trips.push_back(orbit.trip(setting, j));
    for (int leg = 0; leg < legs; ++leg) {
        for (int j = 0; j < orbit.points(); ++j) {
            if (trips[j].status != Status::ok) return std::nullopt;
            cut.levels[(j * legs) + leg] = trips[j].levels;
            trips[j] = cut.trip(setting, (j * legs) + leg);
        }
        map.advance(trips, fine_map.tolerance);
    }
    return cut;
}

std::vector<std::vector<Sample>> sample_orbits(
    PeriodMap& map, std::span<const std::pair<const Orbit*, const Setting*>> orbits, double tolerance) {
    std::vector<Trip> trips;
    for (const auto& [orbit, setting] : orbits) {
        for (int j = 0; j < orbit->points(); ++j) trips.push_back(orbit->trip(*setting, j));
    }
    std::vector<std::vector<Sample>> periods(trips.size());
    for (std::size_t k = 0; k < trips.size(); ++k) trips[k].samples = &periods[k];
    map.advance(trips, tolerance);
    std::vector<std::vector<Sample>> result;
    for (std::size_t k = 0; const auto& [orbit, setting] : orbits) {
        std::vector<Sample>& all = result.emplace_back();
        bool failed = false;
        for (int j = 0; j < orbit->points(); ++j, ++k) {
            failed |= trips[k].status != Status::ok;
            // A face with no state at all has no steps.
            if (periods[k].empty())
                periods[k].push_back({0, 1.0 / orbit->legs, map.forcing().states_of(orbit->levels[j])});
            for (Sample& sample : periods[k]) sample.weight /= orbit->multiple();
            if (j == 0) {
                all = std::move(periods[k]);
            } else {
                all.insert(all.end(), periods[k].begin(), periods[k].end());
            }
        }
        if (failed) all.clear();
    }
    return result;
}

}  // namespace chemosweep
