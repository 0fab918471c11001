#include "continuation/cycle_branch.hpp"

namespace chemosweep {
namespace {

// In the units of the range.
constexpr double same_fold = 1e-5;
// Then one for each invading block.
enum CycleTest : std::uint8_t { at_one, at_minus_one, on_circle, turning, first_invasion };

// Shares of the parameter's size: the error of a mesh, how close a branch comes to its limit, and the slope
// below which a branch is vertical but for that error.
constexpr double branch_accuracy = 1e-8, limit_precision = 1e-7, least_slope = 1e-6;
constexpr double hopf_amplitude = 2e-3;
// Steps are cut down to this length where a test changes by more than this, or a doubled cycle ends.
constexpr double careful_step = 3e-3, most_change = 0.7;
// As a logarithm, how close a located multiplier must come. A test can also change sign through infinity.
constexpr double near_critical = 0.1;
constexpr double pinpoint_step = 1e-4, beside_doubling = 1e-3;

double distance_to(const Multipliers& multipliers, double unit) {
    double least = infinity;
    for (const Complex logarithm : multipliers.within)
        least = std::min(least, std::hypot(logarithm.real(), std::fabs(logarithm.imag()) - std::acos(unit)));
    return least;
}

}  // namespace

CycleSummary summarise(Collocation& solver, const PeriodicOrbit& orbit, const Multipliers& multipliers) {
    auto [minimum, maximum] = extremes_of(solver, orbit);
    return {orbit.free[0],      orbit.period,         std::move(minimum),
            std::move(maximum), multipliers.values(), multipliers.stable()};
}

bool CycleBranch::covers(const Fingerprint& fingerprint, double parameter, double slack) const {
    for (std::size_t k = 0; k < cycles.size(); ++k) {
        const std::size_t next = std::min(k + 1, cycles.size() - 1);
        const Interval span = hull(cycles[k].parameter, cycles[next].parameter);
        if (around(span.mid(), (0.7 * span.width()) + slack).contains(parameter) &&
            fingerprint.lies_between(fingerprints[k], fingerprints[next]))
            return true;
    }
    return false;
}

BranchOfCycles::BranchOfCycles(Collocation& solver, const ParameterRange& range, bool described)
    : CycleProblem(solver, {{0, range}}, branch_accuracy),
      range_(range),
      described_(described),
      branch_{solver.field().face, solver.field().present} {}

bool BranchOfCycles::start_at(const CriticalFocus& focus, double parameter) {
    return (length_ = leave(focus, {parameter}).value_or(0)) > 0;
}

bool BranchOfCycles::start_beside(const CycleStation& guess, double distance) {
    return (length_ = enter(guess, distance).value_or(0)) > 0;
}

bool BranchOfCycles::start_invaded(const CycleStation& guess, const Point& peaks) {
    highest_ = peaks;
    return start_beside(guess, 0);
}

bool BranchOfCycles::start_on(const PeriodicOrbit& orbit) {
    return (length_ = enter_along(orbit, -1).value_or(0)) > 0;
}

int BranchOfCycles::tests() const {
    return first_invasion + static_cast<int>(solver_->field().invading_blocks.size());
}

double BranchOfCycles::value(const CycleStation& at, int test) {
    if (test >= first_invasion) return at.multipliers.growth[test - first_invasion];
    if (test == turning) return at.tangent.free[0] / moving_[0].size(at.orbit.free[0]);
    return test == on_circle ? pair_test(at.multipliers) : unit_test(at.multipliers, test == at_one ? 1 : -1);
}

bool BranchOfCycles::is_clear(const CycleStation& at, int test) {
    if (test == turning) return std::fabs(value(at, test)) > least_slope;
    if (test == on_circle) return nearest_rotation(at.multipliers) > at.noise && value(at, test) != 0;
    return (test >= first_invasion ? std::fabs(value(at, test))
                                   : distance_to(at.multipliers, test == at_one ? 1 : -1)) > at.noise;
}

bool BranchOfCycles::counts(const CycleStation& a, const CycleStation& b, int test) {
    // Two real multipliers with the product 1 are no bifurcation.
    if (test == on_circle)
        return std::min(nearest_rotation(a.multipliers), nearest_rotation(b.multipliers)) < 3;
    if (test != turning) return true;
    const bool explained = (value(a, at_one) > 0) != (value(b, at_one) > 0) &&
                           std::min(distance_to(a.multipliers, 1), distance_to(b.multipliers, 1)) < 3;
    return !explained && (is_clear(a, test) || is_clear(b, test));
}

// Newton's method is singular where branches cross.
std::optional<CycleStation> BranchOfCycles::estimate(const CycleStation& a, const CycleStation& b,
                                                     double share) {
    for (const double offset : {-1e-3, 1e-3, -0.03, 0.03}) {
        if (std::optional<CycleStation> near = between(a, b, share + offset)) return near;
    }
    return a;
}

std::optional<CycleProblem::Step> BranchOfCycles::attempt(const CycleStation& from, double length) {
    std::optional<Step> next = CycleProblem::attempt(from, length);
    if (!next || length < careful_step) return next;
    const CycleStation& to = next->station;
    int explained = 0;
    double change = 0;
    for (const int test : {at_one, at_minus_one, on_circle}) {
        const double before = value(from, test);
        const double after = value(to, test);
        explained += (before > 0) == (after > 0) ? 0 : (test == on_circle ? 2 : 1);
        if (test != on_circle) change = std::max(change, std::fabs(after - before));
    }
    const int crossed = std::abs(to.multipliers.unstable_within() - from.multipliers.unstable_within());
    if (change > most_change || crossed > explained || halves_exchange(from.orbit, to.orbit))
        return std::nullopt;
    next->growth = std::min(next->growth, std::max(0.5, 0.5 * most_change / (change + epsilon)));
    return next;
}

Arrival BranchOfCycles::arrive(const CycleStation& from, CycleStation& to) {
    const auto end_with = [&](CycleEnding end, Arrival arrival) {
        ending_ = end;
        return arrival;
    };
    if ((halves_exchange(from.orbit, to.orbit) || to.orbit.is_repeated()) &&
        distance_to(to.multipliers, 1) < 1)
        return end_with(CycleEnding::period_doubling, Arrival::refused);
    if (is_taken && is_taken(to.orbit)) return end_with(CycleEnding::cycle_branch, Arrival::refused);
    const double edge = std::clamp(to.orbit.free[0], range_.low, range_.high);
    if (edge != to.orbit.free[0]) {
        if ((from.orbit.free[0] - edge) * (to.orbit.free[0] - edge) >=
            -std::pow(branch_accuracy * edge, 2) * epsilon)
            return end_with(CycleEnding::range, Arrival::refused);
        std::optional<CycleStation> at_edge = at_value(from, to, 0, edge);
        if (!at_edge) return end_with(CycleEnding::failed, Arrival::refused);
        to = std::move(*at_edge);
        return end_with(CycleEnding::range, Arrival::last);
    }
    // The parameter is all but constant beside a Hopf point, however far that is.
    if (ending(from, to, 1, hopf_amplitude) == CycleEnding::hopf)
        return end_with(CycleEnding::hopf, Arrival::last);
    if (const std::optional<CycleEnding> end = ending(from, to, limit_precision, 0))
        return end_with(*end, Arrival::last);
    if (stable_only_ && to.multipliers.largest() > near_critical)
        return end_with(CycleEnding::cascade, Arrival::last);
    return is_stuck() ? end_with(last_ending(), Arrival::last) : Arrival::go_on;
}

BranchOfCycles::Entry BranchOfCycles::entry_of(const CycleStation& at) {
    Entry entry{{at.orbit.free[0], at.orbit.period},
                Fingerprint(solver_->field(), at.orbit),
                {},
                at.multipliers.unstable_within()};
    for (int test = 0; test < tests(); ++test)
        entry.signs.push_back(is_clear(at, test) ? std::copysign(1, value(at, test)) : 0);
    if (entry.signs[at_one] * entry.signs[at_minus_one] == 0 || nearest_rotation(at.multipliers) < at.noise)
        entry.unstable = -1;
    const double leading = at.multipliers.largest();
    if (described_) {
        const Multipliers resolved = resolved_multipliers(*solver_, at.orbit);
        entry.summary = summarise(*solver_, at.orbit, resolved);
        if (!resolved.consistent || (leading * resolved.largest() < 0 &&
                                     std::fabs(leading - resolved.largest()) > 10 * near_critical))
            branch_.remarks.emplace_back(
                at.orbit.free[0], "have multipliers that fail their check, so their stability is in doubt");
    }
    entry.summary.stable = std::fabs(leading) > at.noise ? std::optional(leading < 0) : std::nullopt;
    return entry;
}

bool BranchOfCycles::record(std::vector<Event> events, CycleStation to) {
    const Entry before = entries_.back();
    for (auto& [at, test] : events) {
        Entry& entry = entries_.emplace_back(entry_of(at));
        entry.test = test;
        entry.station = std::move(at);
    }
    entries_.push_back(entry_of(latest_ = std::move(to)));

    const Entry& origin = entries_.front();
    const Entry& now = entries_.back();
    const Interval span = hull(before.summary.parameter, now.summary.parameter);
    const bool closes = may_close_ && farthest_ > 3 * now.fingerprint.distance(before.fingerprint) &&
                        around(span.mid(), (0.5 * span.width()) + (limit_precision * span.magnitude()))
                            .contains(origin.summary.parameter) &&
                        origin.fingerprint.lies_between(before.fingerprint, now.fingerprint) &&
                        before.fingerprint.distance(origin.fingerprint) < 0.6 * farthest_;
    farthest_ = std::max(farthest_, before.fingerprint.distance(origin.fingerprint));
    if (!closes) return true;
    // What lies beyond the first cycle has been listed.
    const double gap = std::fabs(origin.summary.parameter - before.summary.parameter);
    Entry first = origin;
    entries_.pop_back();
    while (entries_.back().test >= 0 && entries_.back().test != at_one &&
           std::fabs(entries_.back().summary.parameter - before.summary.parameter) > gap)
        entries_.pop_back();
    entries_.push_back(std::move(first));
    ending_ = CycleEnding::closed;
    return false;
}

CycleEnding BranchOfCycles::extend() {
    if (!follow(*this, length_)) ending_ = last_ending();
    if (ending_ != CycleEnding::unbounded_period) return ending_;
    if (std::optional<CycleStation> finer = refined(latest_);
        finer && resting_place(solver_->field(), finer->orbit))
        entries_.back().summary.parameter = latest_.orbit.free[0] = finer->orbit.free[0];
    return ending_;
}

CycleBranch BranchOfCycles::trace(std::optional<CycleEnding> origin) {
    const CycleStation start = branch_.ends[0] = latest_;
    entries_.push_back(entry_of(start));
    branch_.start = origin ? *origin : extend();
    if (!origin) {
        branch_.ends[0] = latest_;
        std::ranges::reverse(entries_);
        for (Entry& entry : entries_) entry.signs[turning] *= -1;
        (latest_ = start).tangent.scale(-1);
        start_afresh();
    }
    may_close_ = origin == CycleEnding::cycle_branch;
    branch_.ending = branch_.start == CycleEnding::closed ? CycleEnding::closed : extend();
    branch_.ends[1] = latest_;

    for (int test = 0; test < tests(); ++test) list_events(test);
    check_stability();
    for (Entry& entry : entries_) {
        branch_.cycles.push_back(std::move(entry.summary));
        branch_.fingerprints.push_back(std::move(entry.fingerprint));
    }
    return std::move(branch_);
}

// Each change of sign from one clear value to the next is one event, however often rounding has crossed 0
// between.
void BranchOfCycles::list_events(int test) {
    std::vector<int> zeros;
    for (int k = 0, before = -1; k < std::ssize(entries_); ++k) {
        const Entry& entry = entries_[k];
        if (entry.test == test) zeros.push_back(k);
        if (entry.test >= 0 || entry.signs[test] == 0) continue;
        if (before >= 0 && entries_[before].signs[test] != entry.signs[test] && !zeros.empty()) {
            const int zero = zeros[zeros.size() / 2];
            if (const std::optional<PointKind> kind = kind_of(test, before, zero, k)) {
                Entry& own = entries_[zero];
                const CycleStation exact = pinpoint(*own.station, test, *kind == PointKind::cycle_branch);
                own.summary.parameter = own.station->orbit.free[0] =
                    std::clamp(exact.orbit.free[0], range_.low, range_.high);
                own.summary.period = exact.orbit.period;
                own.summary.stable = entries_[before].summary.stable == true || entry.summary.stable == true;
                own.unstable = -2;
                branch_.events.push_back(
                    {*kind, exact, std::max(test - first_invasion, -1), *own.summary.stable});
                branch_.events.back().at.orbit.free[0] = own.summary.parameter;
            }
        }
        before = k;
        zeros.clear();
    }
}

// -1 if the branch turns between the nearest entries at which its direction is clear, 1 if not, and 0 if
// there are none. They are `adjacent` if no other cycle lies between.
int BranchOfCycles::turn_about(int zero, bool& adjacent) const {
    double product = 1;
    adjacent = true;
    for (const int direction : {-1, 1}) {
        int k = zero;
        for (;
             k >= 0 && k < std::ssize(entries_) && (entries_[k].test >= 0 || entries_[k].signs[turning] == 0);
             k += direction)
            adjacent &= entries_[k].test >= 0;
        product *= k >= 0 && k < std::ssize(entries_) ? entries_[k].signs[turning] : 0;
    }
    return static_cast<int>(product);
}

std::optional<PointKind> BranchOfCycles::kind_of(int test, int before, int zero, int after) {
    const Multipliers& multipliers = entries_[zero].station->multipliers;
    if (test >= first_invasion) return PointKind::cycle_transcritical;
    // A doubled branch turns where it meets the one that it doubles, which lists that point.
    if ((test == turning || test == at_one) && entries_[zero].station->orbit.is_repeated(beside_doubling))
        return std::nullopt;
    const int crossed = std::abs(entries_[before].unstable - entries_[after].unstable);
    if (test == on_circle) {
        const bool jumps = solver_->field().switch_count > 0 && crossed == 2;
        return nearest_rotation(multipliers) < 1e-2 * near_critical || jumps ? std::optional(PointKind::torus)
                                                                             : std::nullopt;
    }
    if (test == turning) {
        // Rounding may have put the multiplier's crossing a step away.
        for (int k = std::max(before - 2, 0); k < std::min<int>(after + 3, entries_.size()); ++k) {
            if (entries_[k].test == at_one && entries_[k].unstable == -2) return std::nullopt;
        }
        // In a canard the parameter stands still, to within the error of the mesh, on both sides of its fold.
        const double here = entries_[zero].summary.parameter;
        for (const CycleEvent& listed : branch_.events) {
            if (listed.kind == PointKind::cycle_fold && crossed == 0 &&
                std::fabs(listed.at.orbit.free[0] - here) < same_fold * range_.unit(here))
                return std::nullopt;
        }
        // The side branch of a pitchfork turns where a multiplier only touches 1.
        if (entries_[before].signs[at_one] * entries_[after].signs[at_one] >= 0) {
            if (distance_to(multipliers, 1) < near_critical) return PointKind::cycle_branch;
            if (crossed > 0 || multipliers.largest() < 10)
                branch_.remarks.emplace_back(entries_[zero].summary.parameter,
                                             "turn back with no multiplier at 1");
        }
        return PointKind::cycle_fold;
    }
    if (distance_to(multipliers, test == at_one ? 1 : -1) > near_critical && crossed % 2 == 0)
        return std::nullopt;
    if (test == at_minus_one) return PointKind::period_doubling;
    bool adjacent = false;
    return turn_about(zero, adjacent) > 0 && adjacent ? PointKind::cycle_branch : PointKind::cycle_fold;
}

// By the secant method on a finer mesh. Where branches cross, it keeps to either side and interpolates.
CycleStation BranchOfCycles::pinpoint(const CycleStation& at, int test, bool singular) {
    const double reach =
        pinpoint_step * std::min(1.0, 10 * solver_->amplitude(at.orbit)) * (singular ? 3 : 1);
    const std::optional<CycleStation> beside = step(at, -reach);
    std::optional<CycleStation> a =
        beside && at.orbit.intervals() < most_intervals / 4 ? refined(*beside) : std::nullopt;
    std::optional<CycleStation> b = a ? step(*a, 2 * reach) : std::nullopt;
    if (!b) return at;
    const double slope = (value(*b, test) - value(*a, test)) / (2 * reach);
    double distance = -value(*a, test) / slope;
    if (!(std::fabs(distance) < 100 * reach)) return at;
    if (singular) {
        const double bend =
            (b->orbit.free[0] - a->orbit.free[0] - (2 * reach * a->tangent.free[0])) / (4 * reach * reach);
        a->orbit.move(distance, a->tangent);
        a->orbit.free[0] += bend * distance * distance;
        return *a;
    }
    for (int iteration = 0; iteration < 3; ++iteration) {
        b = step(*a, distance);
        if (!b) return at;
        const double rest = -value(*b, test) / slope;
        if (!(std::fabs(rest) < reach)) return at;
        if (std::fabs(rest) < 1e-10) break;
        distance += rest;
    }
    return *b;
}

// A cycle whose stability is in doubt, as beside a Hopf point, takes that of the next which is clear.
void BranchOfCycles::check_stability() {
    for (int known = -1; const Entry& entry : entries_) {
        if (entry.unstable == -2 && entry.test < first_invasion) known = -1;
        if (entry.unstable < 0 || entry.test >= 0) continue;
        if (known >= 0 && (known == 0) != (entry.unstable == 0))
            branch_.remarks.emplace_back(entry.summary.parameter,
                                         "change stability with no point to account for it");
        known = entry.unstable;
    }
    for (const bool backwards : {true, false}) {
        std::optional<bool> clear;
        for (std::size_t k = 0; k < entries_.size(); ++k) {
            Entry& entry = entries_[backwards ? entries_.size() - 1 - k : k];
            if (entry.unstable == -2) {
                clear.reset();
            } else if (entry.summary.stable) {
                clear = entry.summary.stable;
            } else {
                entry.summary.stable = clear;
            }
        }
    }
}

}  // namespace chemosweep
