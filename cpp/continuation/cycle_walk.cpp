#include "continuation/cycle_walk.hpp"

namespace chemosweep {
namespace {

// As a share of the parameter's size. The cycle at each value is solved anew.
constexpr double walk_accuracy = 1e-6;
// A limit is this many times closer than the next value before the walk gives that up.
constexpr double limit_margin = 10;
constexpr double small_cycle = 0.1, lingering = 0.05;
constexpr int most_walk_steps = 150, most_reaching_steps = 50;
// A fold is approached by steps down to this length while a value might lie on its tip.
constexpr double tip_step = 1e-4;

bool may_be_stable(const CycleStation& at) { return at.multipliers.largest() < at.noise; }

}  // namespace

CycleWalk::CycleWalk(Collocation& solver, const MovingParameter& moving)
    : CycleProblem(solver, {moving}, walk_accuracy), slot_(moving.slot) {
    rule.most_steps = most_walk_steps;
    rule.shortest = 0.1 * tip_step;
    rule.precision = 1e-3;
}

std::optional<CycleEnding> CycleWalk::reach(PeriodicOrbit& orbit, double value) {
    const std::optional<double> length = enter_along(orbit, value - orbit.free[slot_]);
    if (!length) return CycleEnding::failed;
    rule.most_steps = most_reaching_steps;
    bool arrived = false;
    values_ = {&value, 1};
    visit_ = [&](int /*index*/, PeriodicOrbit& there) {
        orbit = std::move(there);
        arrived = true;
        return false;
    };
    follow(*this, std::min(rule.longest, 0.7 * room_ahead(latest_) / std::fabs(latest_.tangent.free[slot_])));
    return arrived ? std::nullopt : std::optional(ending_);
}

double CycleWalk::explore(const CriticalFocus& focus, const FreeValues& free, std::span<const double> values,
                          bool through_unstable, const Visit& visit) {
    const std::optional<double> length = leave(focus, free);
    if (!length) return 0;
    std::tie(values_, through_unstable_, visit_) = std::tie(values, through_unstable, visit);
    follow(*this, *length);
    return latest_.orbit.free[slot_] - free[slot_];
}

double CycleWalk::room_ahead(const CycleStation& at) const {
    const double here = at.orbit.free[slot_];
    const auto above = std::ranges::upper_bound(values_, here);
    if (at.tangent.free[slot_] > 0) return above == values_.end() ? infinity : *above - here;
    return above == values_.begin() ? infinity : here - above[-1];
}

std::optional<CycleProblem::Step> CycleWalk::attempt(const CycleStation& from, double length) {
    std::optional<Step> next = CycleProblem::attempt(from, length);
    if (!next || length < tip_step || from.tangent.free[slot_] * next->station.tangent.free[slot_] > 0)
        return next;
    const double onward =
        (next->station.orbit.free[slot_] - from.orbit.free[slot_]) / from.tangent.free[slot_];
    const double needed = room_ahead(from) / std::fabs(from.tangent.free[slot_]);
    return onward < needed && needed < length ? std::nullopt : next;
}

Arrival CycleWalk::arrive(const CycleStation& from, CycleStation& to) {
    const double here = to.orbit.free[slot_];
    const Interval span = hull(from.orbit.free[slot_], here);
    const auto first = std::ranges::lower_bound(values_, span.lo) - values_.begin();
    const auto count = std::ranges::upper_bound(values_, span.hi) - values_.begin() - first;
    for (int k = 0; k < count && (may_be_stable(from) || may_be_stable(to)); ++k) {
        const auto index = static_cast<int>(first + (here == span.hi ? k : count - 1 - k));
        std::optional<CycleStation> there = at_value(from, to, slot_, values_[index]);
        if (there && !visit_(index, there->orbit)) return Arrival::refused;
    }
    const double room = room_ahead(to);
    // Towards a saddle, what an e-fold of the period would take shrinks, and is more than the rest of the
    // way.
    const auto per_e_fold = [&](const CycleStation& at) {
        return std::fabs(at.tangent.free[slot_]) * at.orbit.period / at.tangent.period;
    };
    if (per_e_fold(to) > 0 && per_e_fold(to) < 0.8 * per_e_fold(from) && per_e_fold(to) < 0.5 * room &&
        resting_place(solver_->field(), to.orbit, lingering)) {
        ending_ = CycleEnding::unbounded_period;
        return Arrival::refused;
    }
    const double precision = std::min(room, moving_[0].unit(here)) / (limit_margin * moving_[0].size(here));
    if (const std::optional<CycleEnding> end =
            ending(from, to, std::max(precision, walk_accuracy), small_cycle)) {
        ending_ = *end;
        return Arrival::refused;
    }
    if (through_unstable_) {
        // A branch may leave the grid, and return from a fold.
        const double reach = values_.back() - values_.front() + moving_[0].unit(here);
        return here < values_.front() - reach || here > values_.back() + reach ? Arrival::refused
                                                                               : Arrival::go_on;
    }
    return may_be_stable(to) && (room < infinity || to.multipliers.clearance() < to.noise) &&
                   !halves_exchange(from.orbit, to.orbit)
               ? Arrival::go_on
               : Arrival::refused;
}

bool CycleWalk::record(std::vector<Event> /*events*/, CycleStation to) {
    latest_ = std::move(to);
    return true;
}

}  // namespace chemosweep
