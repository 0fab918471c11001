#include "periodic/orbit_path.hpp"

#include <ranges>

namespace chemosweep {
namespace {

constexpr StepRule branch_steps{1e-4, 0.5, 2.5, 1e-8, 3000}, curve_steps{5e-4, 1, 2.5, 1e-8, 2000};
constexpr double first_length = 0.1, least_slant = 1e-3;
// What one step may change: the angle of the path, a test, and on a curve the parameters beyond their
// prediction, as a share of the window. A chord strays by a quarter of that. Shorter steps may turn a corner.
constexpr double widest_turn = 0.25, widest_change = 0.5, widest_miss = 6e-4, corner_length = 2e-3;
// Of the search across a curve: the length of a difference, and of a last step at first and at worst.
constexpr double slope_length = 5e-3, last_across = 5e-5, stalled_across = 2e-3;
constexpr int most_secants = 7;
// A branch stops this short of the period doubling from which it comes.
constexpr double meeting_length = 0.04;
// A species is dying out once all else moves by less than this for each of its levels. A curve may be lost
// earlier, since its test fades with the species.
constexpr double faded_motion = 2e-3, fading_motion = 0.1;
// Logarithms of the largest multiplier. Differences mean little beyond the first in one leg, or the second
// in all. The third ends a branch of a cascade.
constexpr double wildest_leg = 4, wildest_orbit = 18, wildest_in_cascade = 1.5;
// Orbits are often not isolated at the end of a range, such as D = 0. A path that stalls within these shares
// of it has arrived.
constexpr double at_edge = 1e-4, beside_edge = 0.02;

}  // namespace

OrbitTracer::OrbitTracer(const OrbitCorrector& corrector, int held)
    : ContinuationProblem(held < 0 ? branch_steps : curve_steps), corrector_(&corrector), held_(held) {}

// The secant method on the held test, over orbits that lie further and further `across`.
std::optional<int> OrbitTracer::hold(OrbitStation& at, const Vector& normal, const Vector& across) const {
    const std::array normals{normal, across};
    double slope = at.slope;
    double before = 0;
    double step = 0;
    std::optional<int> first;
    for (int secant = 0; secant < most_secants; ++secant) {
        const std::optional<int> iterations = corrector_->correct(at, normals, fine_map);
        if (!iterations || (held_ >= first_invasion && !corrector_->judge(at, fine_map))) return std::nullopt;
        first = first.value_or(*iterations);
        const double now = value_of_test(at, held_);
        if (secant > 0 && (now - before) / step / slope > 0) slope = (now - before) / step;
        const bool stalls = secant > 0 && std::fabs(now) > 0.7 * std::fabs(before);
        step = -now / slope;
        before = now;
        if (!(std::fabs(step) < (stalls ? stalled_across : rule.longest))) return std::nullopt;
        at = corrector_->moved(at, across, step);
        if (stalls || std::fabs(step) < last_across)
            return corrector_->room(at.values) < 0 ? std::nullopt : first;
    }
    return std::nullopt;
}

std::optional<int> OrbitTracer::settle(OrbitStation& at, const Vector& normal) const {
    if (held_ >= 0) {
        const double lean = corrector_->dot(at, normal, at.across) / corrector_->dot(at, normal, at.tangent);
        return hold(at, normal, combined(at.across, at.tangent, -lean));
    }
    const std::optional<int> iterations = corrector_->correct(at, {&normal, 1}, fine_map);
    return iterations && corrector_->judge(at, fine_map) ? iterations : std::nullopt;
}

bool OrbitTracer::orient(OrbitStation& at) const {
    if (held_ < 0) {
        at.tangent = corrector_->direction(at, {&at.tangent, 1}, 0);
        return std::isfinite(at.tangent.back());
    }
    const std::array normals{at.tangent, at.across};
    std::array basis{corrector_->direction(at, normals, 0), corrector_->direction(at, normals, 1)};
    basis[1] =
        corrector_->normalised(at, combined(basis[1], basis[0], -corrector_->dot(at, basis[0], basis[1])));
    std::array<double, 2> slopes{};
    for (int k = 0; k < 2; ++k) {
        const bool inside = corrector_->room(corrector_->moved(at, basis[k], slope_length).values) > 0;
        const double length = inside ? slope_length : -slope_length;
        OrbitStation beside = corrector_->moved(at, basis[k], length);
        if (!(held_ >= first_invasion ? corrector_->judge(beside, fine_map)
                                      : corrector_->measure(beside, fine_map)))
            return false;
        // The station has moved onto the zero since it was measured.
        slopes[k] = value_of_test(beside, held_) / length;
    }
    at.slope = std::hypot(slopes[0], slopes[1]);
    const Vector none(basis[0].size());
    const auto blend = [&](double a, double b) {
        return combined(combined(none, basis[0], a / at.slope), basis[1], b / at.slope);
    };
    at.across = blend(slopes[0], slopes[1]);
    at.tangent = blend(slopes[1], -slopes[0]);
    if (corrector_->dot(at, at.tangent, normals[0]) < 0) at.tangent = combined(none, at.tangent, -1);
    return at.slope > 0;
}

bool OrbitTracer::start_at(OrbitStation guess) {
    first_ = std::move(guess);
    if (held_ >= 0) return corrector_->measure(first_, fine_map) && orient(first_);
    const Vector normal = first_.tangent;
    return settle(first_, normal) && orient(first_);
}

// Of what a step may do, the largest share that this one did.
double OrbitTracer::strain(const OrbitStation& from, const OrbitStation& guess, const OrbitStation& to) {
    const Vector chord = corrector_->normalised(from, corrector_->difference(from, to));
    const auto angle = [&](const Vector& other) {
        return std::acos(
            std::min(1.0, corrector_->dot(from, from.tangent, corrector_->normalised(from, other))));
    };
    double most = std::max(angle(to.tangent), 2 * angle(chord)) / widest_turn;
    for (int test = 0; test < tests(); ++test)
        most = std::max(most,
                        std::fabs(std::tanh(value(from, test)) - std::tanh(value(to, test))) / widest_change);
    for (std::size_t k = 0; k < to.values.size() && held_ >= 0; ++k) {
        const ParameterRange& range = corrector_->ranges[k];
        const double miss = std::fabs(to.values[k] - guess.values[k]) / (range.high - range.low);
        most = std::max(most, std::sqrt(miss / widest_miss));
    }
    return most;
}

auto OrbitTracer::attempt(const OrbitStation& from, double length) -> std::optional<Step> {
    Vector normal = from.tangent;
    double reach = length;
    for (int k = 0; k < std::ssize(from.values); ++k) {
        const ParameterRange& range = corrector_->ranges[k];
        const double rate = from.tangent[from.tangent.size() - from.values.size() + k];
        const double to_end = ((rate > 0 ? range.high : range.low) - from.values[k]) / rate;
        if (rate == 0 || to_end >= reach) continue;
        reach = to_end;
        normal = corrector_->along_parameter(from, k);
    }
    if (reach <= 0) return std::nullopt;
    const OrbitStation guess = corrector_->moved(from, from.tangent, reach);
    OrbitStation to = guess;
    const std::optional<int> iterations = settle(to, normal);
    if (!iterations || !orient(to)) return std::nullopt;
    if (reach < length && held_ != unit_multiplier && clearance(to, unit_multiplier) < least_clearance)
        return std::nullopt;
    if (length > meeting_length && halves_meet(from, to)) return std::nullopt;
    const double share = strain(from, guess, to);
    const Vector miss = corrector_->difference(guess, to);
    const bool corner =
        reach < corner_length && corrector_->dot(from, miss, miss) < 100 * corner_length * corner_length;
    if (!(share < 1) && !corner) return std::nullopt;
    return Step{std::move(to), std::clamp(0.7 / share, corner ? 1.5 : 0.7, *iterations > 4 ? 1.5 : 2)};
}

bool OrbitTracer::halves_meet(const OrbitStation& from, const OrbitStation& to) const {
    const int half = from.orbit.multiple() / 2;
    return from.orbit.multiple() % 2 == 0 && corrector_->dot(from, corrector_->difference(from, from, half),
                                                             corrector_->difference(to, to, half)) <= 0;
}

// The species that fall fastest along the path, and how far all else moves for each of their levels.
std::pair<StateSet, double> OrbitTracer::fading(const OrbitStation& at) const {
    const std::vector<int>& section = corrector_->map->section(at.orbit.face);
    const StateSet& species = corrector_->map->system().species();
    const std::size_t levels = at.tangent.size() - at.values.size();
    double fall = 0;
    for (std::size_t i = 0; i < section.size(); ++i)
        fall = std::max(fall, contains(species, section[i]) ? -at.tangent[i] : 0);
    StateSet dying = 0;
    double motion = 0;
    for (std::size_t i = 0; const double unit : corrector_->units(at)) {
        const int state = i < levels ? section[i % section.size()] : -1;
        if (state >= 0 && contains(species, state) && -at.tangent[i] > fall / 2) {
            dying |= only(state);
        } else {
            motion = std::max(motion, std::fabs(at.tangent[i]) / unit);
        }
        ++i;
    }
    return {dying, fall > 0 ? motion / fall : infinity};
}

Arrival OrbitTracer::arrive(const OrbitStation& from, OrbitStation& to) {
    const auto end = [&](CycleEnding ending, Arrival arrival) {
        path_.endings[1] = ending;
        return arrival;
    };
    if (halves_meet(from, to)) return end(CycleEnding::period_doubling, Arrival::refused);
    if (held_ == reciprocal_pair && !has_turning_pair(to))
        return end(CycleEnding::cycle_branch, Arrival::refused);
    const double room = corrector_->room(to.values);
    if (room < at_edge && room < corrector_->room(from.values) &&
        (room <= 0 || room > 0.3 * corrector_->room(from.values)))
        return end(CycleEnding::range, Arrival::last);
    const double from_first = corrector_->gap(first_, from, to);
    if (left_first_ && from_first < chord_slack) {
        // It ends on the first orbit, which may begin with another period by now.
        const auto distance = [&](int later) {
            const Vector offset = corrector_->difference(from, first_, later);
            return corrector_->dot(from, offset, offset);
        };
        const int later = std::ranges::min(std::views::iota(0, first_.orbit.multiple()), {}, distance);
        OrbitStation home = corrector_->moved(from, corrector_->difference(from, first_, later), 1);
        if (progress(from, home) > progress(from, to)) return Arrival::go_on;
        if (settle(home, from.tangent) && orient(home)) to = std::move(home);
        return end(CycleEnding::closed, Arrival::last);
    }
    left_first_ |= from_first > 2 * chord_slack;
    // At a fold nothing else moves either, but only for a moment.
    const auto [dying, motion] = fading(to);
    if (const double earlier = fading(from).second; motion < earlier && earlier < faded_motion) {
        path_.dying[1] = dying;
        return end(CycleEnding::extinction, Arrival::last);
    }
    const double wildness = to.multipliers.empty() ? 0 : to.multipliers.front().real();
    if (stable_only && wildness > wildest_in_cascade) return end(CycleEnding::cascade, Arrival::last);
    if (wildness > std::min(wildest_orbit, wildest_leg * to.orbit.points()))
        return end(CycleEnding::unstable, Arrival::last);
    if (std::ranges::max(corrector_->map->forcing().states_of(to.orbit.levels[0])) > std::sqrt(runaway_state))
        return end(CycleEnding::unbounded_amplitude, Arrival::last);
    return Arrival::go_on;
}

bool OrbitTracer::record(std::vector<Event> events, OrbitStation to) {
    // In a canard the parameter all but stands still, and rounding decides which way it moves.
    const double unit = corrector_->ranges[0].unit(to.values[0]);
    const bool turns = (path_.stations.back().tangent.back() / unit) * (to.tangent.back() / unit) <
                       least_slant * least_slant;
    for (Event& event : events) {
        constexpr std::array kinds{PointKind::cycle_fold, PointKind::period_doubling, PointKind::torus,
                                   PointKind::cycle_transcritical};
        PointKind kind = kinds[std::min<int>(event.test, first_invasion)];
        if (kind == PointKind::cycle_fold && !turns) kind = PointKind::cycle_branch;
        path_.events.push_back({kind, event.test, static_cast<int>(path_.stations.size())});
        path_.stations.push_back(std::move(event.station));
    }
    path_.stations.push_back(std::move(to));
    return true;
}

std::optional<OrbitStation> OrbitTracer::between(const OrbitStation& a, const OrbitStation& b, double share) {
    const Vector chord = corrector_->difference(a, b);
    OrbitStation at = corrector_->moved(a, chord, share);
    at.tangent = corrector_->normalised(at, chord);
    if (!corrector_->correct(at, std::array{at.tangent}, exact_map) || !corrector_->judge(at, exact_map))
        return std::nullopt;
    return at;
}

std::optional<OrbitStation> OrbitTracer::estimate(const OrbitStation& a, const OrbitStation& b,
                                                  double share) {
    OrbitStation at = corrector_->moved(a, corrector_->difference(a, b), share);
    if (!corrector_->measure(at, fine_map) || !corrector_->judge(at, fine_map)) return std::nullopt;
    return at;
}

double OrbitTracer::progress(const OrbitStation& from, const OrbitStation& at) {
    return corrector_->dot(from, from.tangent, corrector_->difference(from, at));
}

int OrbitTracer::tests() const {
    return held_ >= 0 ? 0 : first_invasion + static_cast<int>(first_.invasions.size());
}

bool OrbitTracer::counts(const OrbitStation& a, const OrbitStation& b, int test) {
    return std::max(clearance(a, test), clearance(b, test)) > least_clearance;
}

// Where the parabola through the last three values comes close to zero, or crosses it.
std::optional<OrbitStation> OrbitTracer::dip(const OrbitStation& a, const OrbitStation& b, int test) {
    if (path_.stations.size() < 2 || !counts(a, b, test)) return std::nullopt;
    const OrbitStation& earlier = path_.stations[path_.stations.size() - 2];
    const double behind = progress(a, earlier) / progress(a, b);
    const double here = value(a, test);
    const double rise = (value(b, test) / here) - 1;
    const double bend = (rise - (((value(earlier, test) / here) - 1) / behind)) / (1 - behind);
    const double share = 0.5 - (rise / (2 * bend));
    if (!(bend > 0 && share > 0 && share < 1 && bend * share * share > 0.5)) return std::nullopt;
    std::optional<OrbitStation> bottom = between(a, b, share);
    return bottom && value(*bottom, test) * here < 0 && clearance(*bottom, test) > least_clearance
               ? bottom
               : std::nullopt;
}

bool OrbitTracer::confirms(const OrbitStation& zero, int test) {
    return test != reciprocal_pair || has_turning_pair(zero);
}

OrbitPath OrbitTracer::leg(double sign) {
    path_ = {.stations = {first_}, .endings = {CycleEnding::failed, CycleEnding::failed}};
    for (double& entry : path_.stations[0].tangent) entry *= sign;
    left_first_ = false;
    if (follow(*this, first_length)) return std::move(path_);
    const OrbitStation& last = path_.stations.back();
    if (held_ >= 0 && fading(last).second < fading_motion) path_.endings[1] = CycleEnding::extinction;
    if (corrector_->room(last.values) < (held_ < 0 ? 10 * at_edge : beside_edge))
        path_.endings[1] = CycleEnding::range;
    return std::move(path_);
}

OrbitPath OrbitTracer::trace(std::optional<CycleEnding> origin) {
    OrbitPath ahead = leg(1);
    if (ahead.endings[1] == CycleEnding::closed) origin = CycleEnding::closed;
    if (origin) {
        ahead.endings[0] = *origin;
        return ahead;
    }
    OrbitPath whole = leg(-1);
    const int last = static_cast<int>(whole.stations.size()) - 1;
    std::ranges::reverse(whole.stations);
    std::ranges::reverse(whole.events);
    for (OrbitEvent& event : whole.events) event.station = last - event.station;
    for (const OrbitEvent& event : ahead.events)
        whole.events.push_back({event.kind, event.test, last + event.station});
    whole.stations.insert(whole.stations.end(), ahead.stations.begin() + 1, ahead.stations.end());
    whole.endings = {whole.endings[1], ahead.endings[1]};
    whole.dying = {whole.dying[1], ahead.dying[1]};
    return whole;
}

}  // namespace chemosweep
