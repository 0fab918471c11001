#include "settle/settler.hpp"

#include <algorithm>
#include <cmath>

namespace chemosweep {
namespace {

// Only the end of a trial matters, and Newton's method finds that. The second is a share of each state's
// scale.
constexpr IntegrationSettings loose{.rtol = 2e-3, .atol = 1e-10, .integrator = 1};
constexpr double steps_between_looks = 4;
constexpr double least_steps = 1200, steps_per_state = 20;

// A trial is at rest once no state has moved by this share while its step grew by this factor, or over this
// many steps, where rounding keeps the step from growing.
constexpr double least_movement = 0.01, resting_growth = 1e4, resting_steps = 48;
// Two stable states are further apart than this share, but for the very tip of a cusp.
constexpr double beside_share = 0.02;

// Shares of a species' scale. A logarithm is kept above the first, so that a species can soon come back, and
// counts as dead below the second. The third is for one that is no logarithm, and the last for one on its
// way.
constexpr double rarest = 1e-30, dead_logarithm = 1e-20, dead_state = 1e-11, fading = 1e-3;
// Below this share of its scale a state's movement is not looked at.
constexpr double still_share = 1e-7;

}  // namespace

StateSet survivors(const Flow& flow, const Motion& motion, const Point& scale) {
    StateSet alive;
    for (int i = 0; i < flow.size; ++i) {
        const bool dead = contains(flow.logarithmic, i)
                              ? motion.x[i] < dead_logarithm * scale[i] && !(motion.slope[i] > 0)
                              : motion.x[i] < dead_state * scale[i];
        if (!dead || !contains(flow.species, i)) alive |= only(i);
    }
    return alive;
}

bool is_beside(const Flow& flow, const Motion& motion, const Point& steady, const Point& scale) {
    for (int i = 0; i < flow.size; ++i) {
        const double gap = std::fabs(motion.x[i] - steady[i]);
        const bool near =
            steady[i] == 0 && contains(flow.species, i)
                ? gap < fading * scale[i] && (motion.slope[i] <= 0 || !contains(flow.logarithmic, i))
                : gap <= beside_share * (std::fabs(steady[i]) + (still_share * scale[i]));
        if (!near) return false;
    }
    return true;
}

Settler::Settler(const ParameterSpace& space, const Monitor& monitor)
    : space_(&space),
      monitor_(&monitor),
      flow_(&space.flows().on(space.system().whole_face())),
      stepper_(*flow_, loose, 1, space.ranges()) {
    stepper_.set_parameters(space.parameters());
}

void Settler::set_place(int lane, const Place& place) {
    for (std::size_t k = 0; k < space_->swept().size(); ++k)
        stepper_.set_parameter(lane, space_->swept()[k], place[k]);
}

void Settler::launch(std::span<Trial* const> trials) {
    std::vector<Trial*> fresh(trials.begin(), trials.end());
    std::erase_if(fresh, [](const Trial* trial) { return trial->stage != Trial::Stage::fresh; });
    for (std::size_t first = 0; first < fresh.size(); first += lane_count) {
        std::vector<Motion*> motions;
        for (int lane = 0; lane < lane_count && first + lane < fresh.size(); ++lane) {
            Trial& trial = *fresh[first + lane];
            set_place(lane, trial.place);
            trial.steps += trial.motion.steps;
            motions.push_back(&trial.motion);
        }
        stepper_.launch(motions);
    }
    for (Trial* trial : trials) {
        trial->stage = Trial::Stage::moving;
        if (trial->motion.steps == 0) trial->anchor_time = 0;
        trial->anchor = trial->motion.x;
        trial->anchor_step = trial->motion.h;
        trial->anchor_count = trial->motion.steps;
        trial->motion.relative_only = 0;
        trial->motion.t_end = largest;
        trial->motion.checkpoint = trial->motion.steps + steps_between_looks;
    }
}

void Settler::follow(std::span<Trial* const> trials, const Point& scale) {
    scale_ = scale;
    stepper_.confine(scale);
    launch(trials);
    std::array<Trial*, lane_count> running{};
    std::uint32_t busy = 0;
    for (std::size_t next = 0; busy != 0 || next < trials.size();) {
        monitor_->check();
        for (; busy != ~0U && next < trials.size(); ++next) {
            const int lane = std::countr_one(busy);
            busy |= 1U << lane;
            running[lane] = trials[next];
            set_place(lane, trials[next]->place);
            stepper_.load(lane, trials[next]->motion);
        }
        for (std::uint32_t due = stepper_.step(busy) & busy; due != 0; due &= due - 1) {
            const int lane = std::countr_zero(due);
            Trial& trial = *running[lane];
            stepper_.store(lane, trial.motion);
            trial.status = stepper_.fault(lane);
            examine(trial);
            stepper_.load(lane, trial.motion);
            if (trial.stage != Trial::Stage::moving) busy &= ~(1U << lane);
        }
    }
}

void Settler::examine(Trial& trial) const {
    Motion& motion = trial.motion;
    motion.checkpoint = motion.steps + steps_between_looks;
    const StateSet alive = survivors(*flow_, motion, scale_);
    bool moved = false;
    for (int i = 0; i < flow_->size; ++i) {
        const bool is_logarithm = contains(flow_->logarithmic, i);
        if (is_logarithm && contains(flow_->species, i) && motion.x[i] < rarest * scale_[i]) {
            motion.x[i] = rarest * scale_[i];
            motion.u[i] = std::log(motion.x[i]);
        }
        const double size = std::fabs(trial.anchor[i]) + (is_logarithm ? 0 : still_share * scale_[i]);
        if (motion.x[i] < 0 && motion.slope[i] < 0 && contains(flow_->nonnegative, i) &&
            i < flow_->size - flow_->algebraic)
            trial.status = Status::outside_domain;
        moved |= contains(alive, i) && !(std::fabs(motion.x[i] - trial.anchor[i]) <= least_movement * size);
    }
    if (moved)
        std::tie(trial.anchor, trial.anchor_time, trial.anchor_step, trial.anchor_count) =
            std::tie(motion.x, motion.t, motion.h, motion.steps);

    if (trial.status != Status::ok) {
        trial.stage = Trial::Stage::failed;
    } else if (std::ranges::any_of(trial.known,
                                   [&](const Point& x) { return is_beside(*flow_, motion, x, scale_); })) {
        trial.stage = Trial::Stage::arrived;
    } else if (motion.h > resting_growth * trial.anchor_step ||
               motion.steps > trial.anchor_count + resting_steps || motion.t >= motion.t_end) {
        trial.stage = Trial::Stage::resting;
    } else if (trial.steps + motion.steps > least_steps + (steps_per_state * flow_->size)) {
        trial.stage = Trial::Stage::restless;
    }
}

}  // namespace chemosweep
