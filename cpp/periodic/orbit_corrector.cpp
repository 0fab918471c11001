#include "periodic/orbit_corrector.hpp"

namespace chemosweep {
namespace {

// A length of 1 is this change of a level. A species counts less for each so many levels below its scale.
constexpr double level_per_length = 0.25, depth_per_unit = 2;
constexpr int most_corrections = 8;
// The last step of Newton's method in tolerances of the map, and the length at which one may stall.
constexpr double last_step_tolerances = 4e3, stalled_length = 3e-4, longest_correction = 4;
constexpr double parameter_nudge = 1e-3, singular_share = 1e-15;

}  // namespace

int OrbitStation::unstable() const {
    return static_cast<int>(std::ranges::count_if(multipliers, [](Complex own) { return own.real() > 0; }));
}

bool OrbitStation::is_stable() const {
    return unstable() == 0 &&
           std::ranges::all_of(invasions, [](const Invasion& own) { return own.growth() < 0; });
}

Vector OrbitCorrector::parameters_at(const Vector& values) const {
    Vector parameters = parameters_;
    for (std::size_t k = 0; k < ranges.size(); ++k) parameters[ranges[k].parameter] = values[k];
    return parameters;
}

bool OrbitCorrector::measure(OrbitStation& at, const Precision& precision) const {
    std::vector<Nudged> free;
    for (std::size_t k = 0; k < ranges.size(); ++k) {
        // The model may have no meaning beyond a range.
        const double unit = ranges[k].unit(at.values[k]);
        Vector low = at.values;
        Vector high = at.values;
        low[k] -= low[k] - (parameter_nudge * unit) > ranges[k].low ? parameter_nudge * unit : 0;
        high[k] += high[k] + (parameter_nudge * unit) < ranges[k].high ? parameter_nudge * unit : 0;
        free.push_back({{setting(low), setting(high)}, (high[k] - low[k]) / unit});
    }
    const Setting own = setting(at.values);
    Shot shot{&at.orbit, &own, free};
    linearise(*map, {&shot, 1}, precision);
    at.changes = std::move(shot.changes);
    at.multipliers = std::move(shot.multipliers);
    return !shot.failed &&
           std::ranges::none_of(at.multipliers, [](Complex one) { return std::isnan(one.real()); });
}

bool OrbitCorrector::judge(OrbitStation& at, const Precision& precision) const {
    if (at.orbit.face == map->system().whole_face()) return true;
    const Setting own = setting(at.values);
    for (int j = 0; j < at.orbit.points(); ++j) {
        if (Trip trip = at.orbit.trip(own, j); map->meet_totals(trip)) at.orbit.levels[j] = trip.levels;
    }
    InvasionQuery query{&at.orbit, &own};
    judge_invasions(*map, {&query, 1}, precision.tolerance);
    at.invasions = std::move(query.invasions);
    return !query.failed;
}

int OrbitCorrector::size(const OrbitStation& at) const {
    return static_cast<int>((at.orbit.levels.size() * map->section(at.orbit.face).size()) + ranges.size());
}

Vector OrbitCorrector::along_parameter(const OrbitStation& at, int slot) const {
    Vector direction(size(at));
    direction[direction.size() - ranges.size() + slot] = ranges[slot].unit(at.values[slot]);
    return direction;
}

Vector OrbitCorrector::units(const OrbitStation& at) const {
    Vector result;
    const double share = level_per_length * std::sqrt(at.orbit.points());
    for (const Point& levels : at.orbit.levels) {
        for (const int state : map->section(at.orbit.face)) {
            const double depth =
                contains(map->system().species(), state) ? std::log(map->scale()[state]) - levels[state] : 0;
            result.push_back(share * map->unit(state, at.orbit.size) *
                             (1 + (std::max(depth, 0.0) / depth_per_unit)));
        }
    }
    for (std::size_t k = 0; k < ranges.size(); ++k) result.push_back(ranges[k].unit(at.values[k]));
    return result;
}

double OrbitCorrector::dot(const OrbitStation& at, const Vector& a, const Vector& b) const {
    double sum = 0;
    for (std::size_t i = 0; const double unit : units(at)) {
        sum += (a[i] / unit) * (b[i] / unit);
        ++i;
    }
    return sum;
}

Vector OrbitCorrector::normalised(const OrbitStation& at, Vector direction) const {
    const double length = std::sqrt(dot(at, direction, direction));
    for (double& entry : direction) entry /= length;
    return direction;
}

Vector OrbitCorrector::carried(const OrbitStation& at, Vector columns) const {
    const std::vector<int>& section = map->section(at.orbit.face);
    columns.resize(at.changes.back().columns());
    Vector direction = carried_round(at.changes, columns);
    for (std::size_t i = 0; i < direction.size(); ++i)
        direction[i] *= map->unit(section[i % section.size()], at.orbit.size);
    for (std::size_t k = 0; k < ranges.size(); ++k)
        direction.push_back(columns[section.size() + k] * ranges[k].unit(at.values[k]));
    return direction;
}

// With no normal to go `towards`, the step of Newton's method.
Vector OrbitCorrector::solve(const OrbitStation& at, std::span<const Vector> normals, int towards) const {
    const Matrix& last = at.changes.back();
    const int n = last.rows();
    const int unknowns = last.columns() - 1;
    Matrix matrix(unknowns, unknowns);
    Vector right(unknowns);
    for (int column = 0; column < unknowns + (towards < 0 ? 1 : 0); ++column) {
        Vector basis(unknowns + 1);
        basis[column] = 1;
        const Vector direction = carried(at, basis);
        for (int row = 0; row < unknowns; ++row) {
            const double entry =
                row < n ? last(row, column) - (row == column ? 1 : 0) : dot(at, normals[row - n], direction);
            if (column < unknowns) {
                matrix(row, column) = entry;
            } else {
                right[row] = -entry;
            }
        }
    }
    if (towards >= 0) right[n + towards] = 1;
    Vector columns = least_squares(matrix, right, singular_share);
    columns.push_back(towards < 0 ? 1 : 0);
    return carried(at, columns);
}

Vector OrbitCorrector::direction(const OrbitStation& at, std::span<const Vector> normals, int towards) const {
    return normalised(at, solve(at, normals, towards));
}

OrbitStation OrbitCorrector::moved(const OrbitStation& from, const Vector& direction, double factor) const {
    OrbitStation to = from;
    const std::vector<int>& section = map->section(from.orbit.face);
    Vector change(direction.begin(), direction.end() - std::ssize(ranges));
    for (std::size_t i = 0; i < change.size(); ++i)
        change[i] /= map->unit(section[i % section.size()], from.orbit.size);
    move(*map, to.orbit, change, factor);
    for (std::size_t k = 0; k < ranges.size(); ++k) {
        double& value = to.values[k];
        value += factor * direction[change.size() + k];
        for (const double end : {ranges[k].low, ranges[k].high}) {
            if (std::fabs(value - end) < 1e-12 * (ranges[k].high - ranges[k].low)) value = end;
        }
    }
    return to;
}

std::optional<int> OrbitCorrector::correct(OrbitStation& at, std::span<const Vector> normals,
                                           const Precision& precision) const {
    double previous = longest_correction;
    for (int iteration = 1; iteration <= most_corrections; ++iteration) {
        if (room(at.values) < 0 || !measure(at, precision)) return std::nullopt;
        const Vector step = solve(at, normals, -1);
        const double length = std::sqrt(dot(at, step, step));
        const bool stalls = !(length < 0.7 * previous);
        if (stalls && !(length < stalled_length)) return std::nullopt;
        at = moved(at, step, 1);
        if (stalls || length < last_step_tolerances * precision.tolerance) return iteration;
        previous = length;
    }
    return std::nullopt;
}

Vector OrbitCorrector::difference(const OrbitStation& from, const OrbitStation& to, int later) const {
    Vector result;
    for (int j = 0; j < from.orbit.points(); ++j) {
        const Point& other = to.orbit.levels[(j + (later * to.orbit.legs)) % to.orbit.points()];
        for (const int state : map->section(from.orbit.face))
            result.push_back(other[state] - from.orbit.levels[j][state]);
    }
    for (std::size_t k = 0; k < ranges.size(); ++k) result.push_back(to.values[k] - from.values[k]);
    return result;
}

double OrbitCorrector::gap(const OrbitStation& at, const OrbitStation& a, const OrbitStation& b) const {
    if (at.orbit.face != a.orbit.face || at.orbit.multiple() != a.orbit.multiple()) return infinity;
    const Vector chord = difference(a, b);
    const double square = dot(a, chord, chord) + underflow;
    double nearest = infinity;
    for (int later = 0; later < at.orbit.multiple(); ++later) {
        const Vector offset = difference(a, at, later);
        const Vector rest = combined(offset, chord, -std::clamp(dot(a, offset, chord) / square, 0.0, 1.0));
        nearest = std::min(nearest, std::sqrt(dot(a, rest, rest)));
    }
    return nearest;
}

bool OrbitCorrector::lies_on(const OrbitStation& at, std::span<const OrbitStation> path) const {
    for (std::size_t k = 0; k < path.size(); ++k) {
        if (std::fabs(at.values[0] - path[k].values[0]) < 2 * ranges[0].cap &&
            gap(at, path[k], path[std::min(k + 1, path.size() - 1)]) < chord_slack)
            return true;
    }
    return false;
}

double OrbitCorrector::room(const Vector& values) const {
    double least = infinity;
    for (std::size_t k = 0; const ParameterRange& range : ranges) {
        const double value = values[k++];
        least = std::min(least, std::min(value - range.low, range.high - value) / (range.high - range.low));
    }
    return least;
}

}  // namespace chemosweep
