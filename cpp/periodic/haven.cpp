#include "periodic/haven.hpp"

namespace chemosweep {
namespace {

// The spacing of a cloud is twice the gap that this share of some probes leave to the earlier points.
constexpr double covered_share = 0.9;
constexpr int spacing_probes = 32;
constexpr std::size_t most_attractor_points = 2048;
constexpr int most_sampled_periods = 256;
// Of a pair of trajectories: their distance, and the periods before and of the measurement.
constexpr double pair_distance = 1e-5;
constexpr int aligning_periods = 64, measured_periods = 2048;

// The vertex of the parabola through three samples, which lie within one stretch if the middle one has
// weight.
double vertex(const Sample& a, const Sample& b, const Sample& c, int state) {
    const double left = (b.states[state] - a.states[state]) / (b.time - a.time);
    const double right = (c.states[state] - b.states[state]) / (c.time - b.time);
    if (!(left * right < 0)) return b.states[state];
    const double bend = (right - left) / (c.time - a.time);
    const double slope = left + (bend * (b.time - a.time));
    const double peak = b.states[state] - (slope * slope / (4 * bend));
    return peak * b.states[state] > 0 ? peak : b.states[state];
}

// A subharmonic starts in the period that begins with most of its last state.
void choose_phase(PeriodMap& map, Orbit& orbit) {
    if (orbit.multiple() == 1) return;
    const int state = map.section(orbit.face).back();
    std::ranges::rotate(orbit.levels, std::ranges::max_element(orbit.levels, {},
                                                               [&](const Point& own) { return own[state]; }));
}

}  // namespace

Haven::Haven(PeriodMap& map, Orbit cloud, const StateSet& tried) : found{std::move(cloud), nullptr} {
    found.verdict = Attempt::stable;
    found.doubtful = map.system().all_states() & ~tried;
    const std::vector<Point>& points = orbit().levels;
    const int probes = std::min(spacing_probes, orbit().multiple() / 4);
    const Orbit earlier{face(), {points.begin(), points.end() - probes}, orbit().size};
    Vector gaps;
    for (auto point = points.end() - probes; point != points.end(); ++point)
        gaps.push_back(distance(map, earlier, *point));
    std::ranges::sort(gaps);
    spacing = (2 * gaps[static_cast<std::size_t>(covered_share * probes)]) + rough_map.growth_margin;
}

int find_haven(PeriodMap& map, const Havens& havens, const Orbit& orbit, double within) {
    for (int k = 0; k < std::ssize(havens); ++k) {
        const Haven& own = havens[k];
        if (own.face() == orbit.face && !own.is_irregular() && own.orbit().multiple() == orbit.multiple() &&
            distance(map, own.orbit(), orbit.levels.front()) < within)
            return k;
    }
    return -1;
}

std::array<Point, 2> extremes_of(std::span<const Sample> samples) {
    std::array extremes{samples.front().states, samples.front().states};
    for (std::size_t k = 1; k < samples.size(); ++k) {
        const bool inner = samples[k].weight > 0 && k + 1 < samples.size();
        for (int state = 0; state < samples[k].states.size(); ++state) {
            const double value =
                inner ? vertex(samples[k - 1], samples[k], samples[k + 1], state) : samples[k].states[state];
            extremes[0][state] = std::min(extremes[0][state], value);
            extremes[1][state] = std::max(extremes[1][state], value);
        }
    }
    return extremes;
}

Attractor attractor_of(PeriodMap& map, const Setting& setting, const Haven& haven, int precision) {
    Orbit orbit = haven.orbit();
    if (haven.is_irregular()) {
        orbit.levels.resize(std::min(orbit.multiple(), most_sampled_periods));
    } else {
        choose_phase(map, orbit);
        Attempt again{orbit, &setting, precision};
        solve_orbits(map, {&again, 1});
        if (again.verdict == Attempt::stable) orbit = again.orbit;
    }
    const double tolerance = haven.is_irregular() ? rough_map.tolerance : fine_map.tolerance;
    std::vector<Sample> samples = std::move(
        sample_orbits(map, std::array{std::pair<const Orbit*, const Setting*>(&orbit, &setting)}, tolerance)
            .front());
    const Point state = map.forcing().states_of(orbit.levels.front());
    if (samples.empty()) samples.push_back({0, 1, state});
    auto extent = std::make_shared<Attractor::Extent>();
    const auto [minimum, maximum] = extremes_of(samples);
    extent->minimum = minimum;
    extent->maximum = maximum;
    if (haven.is_irregular()) {
        for (const Point& levels : haven.orbit().levels)
            extent->points.push_back(map.forcing().states_of(levels));
        for (const Point& x : extent->points) {
            for (int i = 0; i < x.size(); ++i) {
                extent->minimum[i] = std::min(extent->minimum[i], x[i]);
                extent->maximum[i] = std::max(extent->maximum[i], x[i]);
            }
        }
    } else {
        extent->period = orbit.multiple() * setting.period();
        const std::size_t stride = 1 + (samples.size() / most_attractor_points);
        extent->points.push_back(state);
        for (std::size_t k = 1; k < samples.size(); ++k) {
            if (k % stride == 0 || samples[k].weight == 0) extent->points.push_back(samples[k].states);
        }
        extent->points.push_back(state);
    }
    std::optional<bool> stable = haven.found.invaders == 0;
    if (haven.found.invaders == 0 && haven.found.doubtful != 0) stable.reset();
    return {haven.is_irregular() ? AttractorKind::other : AttractorKind::cycle,
            map.system().present_on(haven.face()),
            stable,
            {state.begin(), state.end()},
            std::move(extent)};
}

bool add_lyapunov_exponent(PeriodMap& map, const Setting& setting, const Haven& haven, Attractor& attractor) {
    constexpr int pairs = lane_count / 2;
    const Orbit& cloud = haven.orbit();
    const std::vector<int>& section = map.section(cloud.face);
    std::vector<Trip> trips;
    for (int k = 0; k < 2 * pairs; ++k) {
        Trip& trip = trips.emplace_back(
            Trip{&setting, cloud.face, cloud.levels[k / 2 * cloud.multiple() / pairs], cloud.size});
        for (const int state : section)
            trip.levels[state] += k % 2 * pair_distance * map.unit(state, cloud.size) / (1 + state);
    }
    std::array<double, pairs> sums{};
    for (int period = -aligning_periods; period < measured_periods; ++period) {
        for (Trip& trip : trips) map.meet_totals(trip);
        map.advance(trips, fine_map.tolerance);
        for (int k = 0; k < pairs; ++k) {
            const Point& own = trips[2 * k].levels;
            Point& other = trips[(2 * k) + 1].levels;
            const double growth = distance(map, cloud.face, cloud.size, own, other) / pair_distance;
            sums[k] += period < 0 ? 0 : std::log(growth);
            for (const int state : section)
                other[state] = own[state] + ((other[state] - own[state]) / growth);
            trips[(2 * k) + 1].size = trips[2 * k].size;
        }
    }
    double mean = 0;
    double variance = 0;
    for (const double sum : sums) mean += sum / pairs;
    for (const double sum : sums) variance += (sum - mean) * (sum - mean) / (pairs - 1);
    // Four standard errors, and what the shear of a torus adds once.
    const double error = (4 * std::sqrt(variance / pairs)) + 3;
    const double duration = measured_periods * setting.period();
    if (std::ranges::any_of(trips, [](const Trip& trip) { return trip.status != Status::ok; })) return false;
    if (!(mean > -error)) return false;
    auto extent = std::make_shared<Attractor::Extent>(*attractor.extent);
    extent->lyapunov = mean / duration;
    extent->lyapunov_error = error / duration;
    attractor.extent = std::move(extent);
    return true;
}

}  // namespace chemosweep
