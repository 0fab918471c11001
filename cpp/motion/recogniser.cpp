#include "motion/recogniser.hpp"

#include <algorithm>
#include <cmath>

#include "cycle/cycle_shape.hpp"
#include "steady/equilibria.hpp"

namespace chemosweep {
namespace {

// A species fades if its peaks are below this share of its scale and their logarithm falls by the second.
// Below the third share it hardly acts on the others.
constexpr double fading_share = 1e-3, fading_fall = 0.05, idle_share = 1e-7;
// Shares of a turn's size by which it may fail to close, and be a guess at a cycle.
constexpr double widest_miss = 0.25, miss_ratio = 0.3, known_miss = 0.03;
// A cycle whose period is further off is not the one that the track approaches.
constexpr double period_change = 0.15;

struct Trends {
    StateSet kept;  // the states that neither fade nor idle
    StateSet rising;
};

Trends trends_of(const Flow& flow, const Track& track, const Point& scale) {
    const Box early = track.ranges(0, track.length() / 2);
    const Box late = track.ranges(track.length() / 2, track.length());
    Trends trends;
    for (int i = 0; i < flow.size; ++i) {
        const auto logarithm = [&](double u) {
            return contains(flow.logarithmic, i) ? u : std::log(std::fabs(u) + underflow);
        };
        const int state = flow.states[i];
        const double peak = logarithm(late[i].hi) - std::log(scale[state]);
        const double rise = logarithm(late[i].hi) - logarithm(early[i].hi);
        const bool absent =
            peak < std::log(idle_share) || (peak < std::log(fading_share) && rise < -fading_fall);
        if (!absent || !contains(flow.species, i)) trends.kept |= only(state);
        if (rise > 0) trends.rising |= only(state);
    }
    return trends;
}

}  // namespace

int freedom_on(const System& system, int face) {
    return system.present_on(face).count() - system.face(face).eliminated.count() - system.algebraic();
}

Recognition Recogniser::confirm(int face, const std::vector<double>& parameters, PeriodicOrbit guess) {
    Collocation& solver = solvers.on(face, parameters);
    if (solver.correct(guess, {}, 1e-4) == 0 ||
        floquet_multipliers(solver, guess).within.front().real() > 0.1 || !solver.converge(guess) ||
        guess.is_repeated())
        return {};
    Multipliers multipliers = floquet_multipliers(solver, guess);
    if (!(multipliers.within.front().real() < -multiplier_margin)) return {};
    return {Recognition::cycle, face, std::move(guess), std::move(multipliers)};
}

// A species may die out too slowly to be seen fading.
Recognition Recogniser::without_weakest(int face, const Track& whole, const Point& change, int lag,
                                        const std::vector<double>& parameters) {
    const OrbitField& field = solvers.field(face);
    std::vector<int> falling;
    for (int i = 0; i < field.size; ++i) {
        if (contains(system_->species(), field.states[i]) && change[i] < 0) falling.push_back(i);
    }
    std::ranges::sort(falling, {}, [&](int i) { return change[i]; });
    StateSet left = field.present;
    for (const int i : falling) {
        if (change[i] > 0.3 * change[falling.front()]) break;
        const int inner = system_->face_around(left &= ~only(field.states[i]));
        if (inner == face || freedom_on(*system_, inner) < 2) continue;
        const Track track = whole.in(solvers.field(inner));
        const Returns returns(track);
        if (returns.count() < lag) continue;
        Recognition found = confirm(inner, parameters, returns.turn(lag));
        if (found.kind == Recognition::cycle && (found.multipliers.invaders & field.present) == 0)
            return found;
    }
    return {};
}

Recognition Recogniser::examine_on(int face, const Track& whole, const std::vector<double>& parameters,
                                   bool eager) {
    if (system_->present_on(face) == 0) return {Recognition::rest, face};
    const Track track = whole.in(solvers.field(face));
    const Returns returns(track);
    if (!returns.is_moving() && returns.repeating_lag() == 0) return {Recognition::rest, face};
    if (freedom_on(*system_, face) < 2) return {};
    const int repeating = returns.repeating_lag();
    // A track may wind about a cycle that it approaches, and repeat only after several turns or never.
    const int last = eager || (repeating == 0 && returns.has_trend())
                         ? std::min(returns.count(), eager ? 32 : 4)
                         : repeating;
    double closest = widest_miss;
    for (int lag = 1; lag <= last; ++lag) {
        if (returns.miss(lag) > closest && lag != repeating) continue;
        closest = miss_ratio * returns.miss(lag);
        const PeriodicOrbit turn = returns.turn(lag);
        const bool familiar =
            is_known && returns.miss(lag) < known_miss && is_known(solvers.field(face), turn);
        Recognition found = familiar && !careful ? Recognition{} : confirm(face, parameters, turn);
        if (familiar && found.kind != Recognition::cycle) return {Recognition::known, face};
        if (found.kind != Recognition::cycle ||
            (!eager && std::fabs((found.orbit.period / turn.period) - 1) > period_change))
            continue;
        if (lag == repeating) found.turn = turn;
        return found;
    }
    if (freedom_on(*system_, face) > 2 && returns.is_irregular()) return {Recognition::irregular, face};
    if (!returns.is_moving()) return {Recognition::rest, face};
    if (repeating == 0) return {};
    if (Recognition found = without_weakest(face, whole, returns.change(repeating), repeating, parameters);
        found.kind == Recognition::cycle)
        return found;
    return {Recognition::spiral, face, {}, {}, returns.turn(repeating)};
}

Recognition Recogniser::examine(const Flow& flow, const Track& track, const std::vector<double>& parameters,
                                const Point& scale, bool eager) {
    StateSet all;
    for (const int state : flow.states) all |= only(state);
    const auto [kept, rising] = trends_of(flow, track, scale);
    const int inner = system_->face_around(kept);
    Recognition found = examine_on(inner, track, parameters, eager);
    const StateSet absent = all & ~system_->present_on(inner);
    if (absent == 0 || found.kind == Recognition::cycle || found.kind == Recognition::known) return found;
    if (found.kind != Recognition::unknown && (absent & rising) == 0) return found;
    // The scale of a species is only a guess, and a slow cycle keeps one rare for long.
    found = examine_on(system_->face_around(all), track, parameters, eager);
    return found.kind == Recognition::cycle || found.kind == Recognition::known ? found : Recognition{};
}

bool Recogniser::is_limit_cycle(int face, const std::vector<double>& parameters, PeriodicOrbit& guess) {
    Collocation& solver = solvers.on(face, parameters);
    if (!solver.converge(guess) || guess.is_repeated()) return false;
    // The closed orbits around a centre are not isolated.
    if (std::ranges::any_of(floquet_multipliers(solver, guess).within,
                            [](Complex logarithm) { return std::abs(logarithm) < multiplier_margin; }))
        return false;
    const Point minimum = extremes_of(solver, guess)[0];
    const Box box = search_box(*system_, parameters);
    for (int i = 0; i < system_->states(); ++i) {
        if (!system_->is_signed(i) && minimum[i] < box[i].lo && contains(solver.field().present, i))
            return false;
    }
    return true;
}

Attractor cycle_attractor(Collocation& solver, const PeriodicOrbit& orbit, bool stable) {
    CycleShape shape = shape_of(solver, orbit);
    const Point point = point_on(solver, orbit);
    return {AttractorKind::cycle,
            solver.field().present,
            stable,
            {point.begin(), point.end()},
            std::make_shared<Attractor::Extent>(Attractor::Extent{orbit.period, shape.minimum, shape.maximum,
                                                                  std::move(shape.points), orbit})};
}

Attractor irregular_attractor(const Flow& flow, const Track& track, const StateSet& present, int points) {
    const auto states_of = [&](const Point& u) {
        Point x = flow.to_states(u);
        for (int state = 0; state < x.size(); ++state) x[state] *= contains(present, state) ? 1 : 0;
        return x;
    };
    const Box range = track.ranges(0, track.length());
    Point low(flow.size);
    Point high(flow.size);
    for (int i = 0; i < flow.size; ++i) std::tie(low[i], high[i]) = std::pair(range[i].lo, range[i].hi);
    const auto extent =
        std::make_shared<Attractor::Extent>(Attractor::Extent{0, states_of(low), states_of(high), {}});
    const int stride = std::max(1, std::min(track.length() / points, points < 1000 ? track.length() : 3));
    for (int k = std::max(track.length() - 1 - ((points - 1) * stride), 0); k < track.length(); k += stride)
        extent->points.push_back(states_of(track.point(k)));
    const Point& point = extent->points.back();
    return {AttractorKind::other, present, true, {point.begin(), point.end()}, extent};
}

}  // namespace chemosweep
