#include "basin/follower.hpp"

#include <bit>
#include <utility>

#include "basin/deep_starts.hpp"
#include "basin/neighbourhood.hpp"

namespace chemosweep {
namespace {

constexpr int trap_slots = 6;  // any further traps wait for a checkpoint
constexpr double first_checkpoint = 128;
constexpr double first_investigation = 300;
constexpr double checkpoint_interval = 48;
constexpr double most_steps = 300000;
// Where no trapping region is confirmed, or one narrower than the integration error, a trajectory must come
// this close, as a share of each state's scale.
constexpr double strict_distance = 1e-7;
// A state not known to be stable attracts a start only if that has come this much closer.
constexpr double least_approach = 1e-3;
constexpr double rarest_state = 1e-200;

}  // namespace

struct Follower::Block {
    Block(const Flow& flow, const IntegrationSettings& settings, int integrator,
          std::span<const Interval> parameters)
        : stepper(flow, settings, integrator, parameters),
          shape_size(flow.size > small_states ? 0 : flow.size + (flow.size * (flow.size + 1) / 2)),
          shapes(static_cast<std::size_t>(trap_slots) * shape_size) {}

    void enqueue(Job& job) {
        waiting.push_back(&job);
        ++load;
    }
    void release(int lane) {
        busy &= ~(1U << lane);
        --load;
    }
    Lanes* shape(int slot) { return &shapes[static_cast<std::size_t>(slot) * shape_size]; }

    Stepper stepper;
    int load = 0;  // the jobs in lanes and waiting
    std::uint32_t busy = 0;
    std::array<Job*, lane_count> jobs{};
    std::vector<Job*> waiting;
    std::array<std::pair<const Site*, int>, lane_count> loaded{};  // the site and its version
    bool one_site = false;                                         // with traps that no longer change
    int shape_size;
    std::vector<Lanes> shapes;
    std::array<std::uint32_t, trap_slots> has_trap{};
    std::array<std::array<int, lane_count>, trap_slots> trap_attractor{};
};

struct Follower::Pool {
    Pool(const Flow& of, const IntegrationSettings& settings, std::span<const Interval> parameters)
        : flow(&of),
          launcher(of, settings, settings.integrators(of)[0], parameters),
          first(of, settings, settings.integrators(of)[0], parameters),
          second(of, settings, settings.integrators(of)[1], parameters) {}

    const Flow* flow;
    Stepper launcher;
    std::array<const Site*, lane_count> launched{};
    Block first, second;  // one for each integrator
};

Follower::Follower(const Flows& flows, const IntegrationSettings& settings, std::vector<Interval> parameters,
                   Surveyor& surveyor, const Monitor& monitor)
    : flows_(&flows),
      settings_(settings),
      parameters_(std::move(parameters)),
      surveyor_(&surveyor),
      monitor_(&monitor),
      kernels_(&active_kernels()),
      recurrence_(flows, settings, monitor) {}

Follower::~Follower() = default;

WorkCounts Follower::follow(std::span<Start> starts) {
    counts_ = {};
    std::map<StateSet, std::vector<Start*>> by_face;
    for (Start& start : starts) {
        if (start.site != nullptr) by_face[flows_->system().present_on(start.face)].push_back(&start);
    }
    for (const auto& [present, own] : by_face) {
        const int face = own.front()->face;
        const Flow& flow = flows_->on(face);
        if (flow.size > 0) {
            if (!pools_.contains(face)) pools_[face] = std::make_unique<Pool>(flow, settings_, parameters_);
            follow_face(*pools_[face], own);
            follow_deeply(*flows_, own, *monitor_);
            continue;
        }
        // Every state is absent, so the start is itself the steady state of its face.
        for (Start* start : own) {
            if (!start->site->surveyed) surveyor_->survey(*start->site);
            surveyor_->discover(*start->site, face, Motion());
            start->fate =
                static_cast<std::int16_t>(surveyor_->targets(*start->site, face).traps.at(0).second);
        }
    }
    return counts_;
}

void Follower::follow_face(Pool& pool, std::span<Start* const> starts) {
    // A site at an address seen in an earlier call may be another site.
    pool.launched = {};
    pool.first.loaded = pool.second.loaded = {};
    const Site* first = starts.front()->site;
    pool.first.one_site = pool.second.one_site =
        first->surveyed &&
        std::ranges::all_of(starts, [&](const Start* start) { return start->site == first; });
    while (true) {
        monitor_->check();
        if (!starts.empty() && pool.first.load < lane_count && pool.second.load < lane_count) {
            const std::size_t count = std::min<std::size_t>(lane_count, starts.size());
            launch(pool, starts.first(count));
            starts = starts.subspan(count);
        } else if (pool.second.load > pool.first.load) {
            advance(pool.second, pool.first);
        } else if (pool.first.load > 0) {
            advance(pool.first, pool.second);
        } else {
            return;
        }
    }
}

void Follower::launch(Pool& pool, std::span<Start* const> starts) {
    std::array<Motion*, lane_count> motions{};
    for (int lane = 0; lane < std::ssize(starts); ++lane) {
        if (spare_.empty()) spare_.push_back(&jobs_.emplace_back());
        Job& job = *spare_.back();
        spare_.pop_back();
        job.start = starts[lane];
        job.candidate = job.age = -1;
        if (job.motion.x.size() != pool.flow->size) job.motion = Motion(pool.flow->size);
        job.motion.t_end = job.start->site->t_max;
        job.motion.checkpoint = first_checkpoint;
        for (int i = 0; i < pool.flow->size; ++i) job.motion.x[i] = job.start->states[pool.flow->states[i]];
        if (std::exchange(pool.launched[lane], job.start->site) != job.start->site) {
            pool.launcher.set_parameters(lane, job.start->site->parameters);
        }
        motions[lane] = &job.motion;
        pool.first.enqueue(job);
    }
    pool.launcher.launch(std::span(motions).first(starts.size()));
}

void Follower::refill(Block& block) {
    while (block.busy != ~0U && !block.waiting.empty()) {
        const int lane = std::countr_one(block.busy);
        Job* job = block.jobs[lane] = block.waiting.back();
        block.waiting.pop_back();
        block.busy |= 1U << lane;
        block.stepper.load(lane, job->motion);
        load_site(block, lane, *job->start->site, job->start->face);
    }
}

void Follower::load_site(Block& block, int lane, Site& site, int face) {
    const std::pair<const Site*, int> wanted(&site, site.version);
    if (std::exchange(block.loaded[lane], wanted) == wanted) return;
    block.stepper.set_parameters(lane, site.parameters);
    const auto& traps = surveyor_->targets(site, face).traps;
    for (int slot = 0; slot < trap_slots; ++slot) {
        block.has_trap[slot] &= ~(1U << lane);
        if (slot >= std::ssize(traps)) continue;
        block.has_trap[slot] |= 1U << lane;
        block.trap_attractor[slot][lane] = traps[slot].second;
        for (int k = 0; k < block.shape_size; ++k) block.shape(slot)[k].at[lane] = traps[slot].first.shape[k];
    }
}

void Follower::advance(Block& block, Block& other) {
    refill(block);
    const std::uint32_t attention = block.stepper.step(block.busy);
    const LaneFlight& flight = block.stepper.flight();
    for (int slot = 0; slot < trap_slots && (block.has_trap[slot] & block.busy) != 0; ++slot) {
        std::uint32_t trapped = kernels_->in_ellipsoid(flight, block.shape(slot), block.one_site) &
                                block.has_trap[slot] & block.busy;
        for (; trapped != 0; trapped &= trapped - 1) {
            finish(block, std::countr_zero(trapped), block.trap_attractor[slot][std::countr_zero(trapped)]);
        }
    }
    for (std::uint32_t rest = attention & block.busy; rest != 0; rest &= rest - 1)
        attend(block, other, std::countr_zero(rest));
}

void Follower::attend(Block& block, Block& other, int lane) {
    const Status fault = block.stepper.fault(lane);
    if (fault != Status::ok) return finish(block, lane, code_of(fault));
    Job& job = *block.jobs[lane];
    Motion& motion = job.motion;
    block.stepper.store(lane, motion);
    if (motion.t >= motion.t_end || motion.steps >= motion.checkpoint) {
        if (const std::optional<int> fate = examine(job)) return finish(block, lane, *fate);
        motion.checkpoint = motion.steps + std::max(checkpoint_interval, motion.steps / 16);
        block.stepper.note_new_species(motion);
        block.stepper.revise(lane, motion);
        load_site(block, lane, *job.start->site, job.start->face);
    }
    if (block.stepper.wants_other_method(lane)) {
        block.release(lane);
        other.enqueue(job);
        ++counts_.switches;
    }
}

void Follower::finish(Block& block, int lane, int fate) {
    Job* job = block.jobs[lane];
    job->start->fate = static_cast<std::int16_t>(fate);
    job->start->time = static_cast<float>(block.stepper.flight().t.at[lane]);
    counts_.steps += static_cast<std::int64_t>(block.stepper.flight().steps.at[lane]);
    block.release(lane);
    spare_.push_back(job);
}

// The job's fate, or nothing if it must go on.
std::optional<int> Follower::examine(Job& job) {
    Site& site = *job.start->site;
    Motion& motion = job.motion;
    const int face = job.start->face;
    if (!site.surveyed) surveyor_->survey(site);
    motion.t_end = site.t_max;
    const bool last = motion.t >= motion.t_end || motion.steps >= most_steps;
    if (const std::optional<int> fate = recognise(job, last)) return fate;

    if (last && surveyor_->discover(site, face, motion)) {
        if (const std::optional<int> fate = recognise(job, last)) return fate;
    }
    const int age = last ? -1 : std::ilogb(motion.steps / first_investigation);
    const bool due = last ? motion.steps >= first_checkpoint : age > job.age;
    if (due && job.candidate < 0 && site.failures[age] < site.patience) {
        job.age = age;
        if (!recurrence_.investigate(site, surveyor_->targets(site, face), face, motion))
            ++site.failures[age];
        if (const std::optional<int> fate = recognise(job, last)) return fate;
    }
    motion.strictness = strictness_needed(job);
    if (!last) return std::nullopt;
    const Box box = search_box(flows_->system(), site.parameters);
    const Flow& flow = flows_->on(face);
    for (int i = 0; i < flow.size; ++i) {
        if (!box[flow.states[i]].contains(motion.x[i])) return code_of(Status::outside_domain);
    }
    for (int i = 0; i < flow.size; ++i)
        job.start->underflowed |= contains(flow.species & ~flow.logarithmic, i) &&
                                  motion.x[i] < rarest_state && job.start->states[flow.states[i]] > 0;
    return code_of(Status::undecided);
}

std::optional<int> Follower::recognise(Job& job, bool last) {
    Site& site = *job.start->site;
    const Targets& targets = surveyor_->targets(site, job.start->face);
    const int size = flows_->on(job.start->face).size;
    for (const auto& [trap, attractor] : targets.traps) {
        if (trap.contains(size, job.motion.x)) return attractor;
    }
    const auto seen_at = [&](int attractor, int sightings) {
        job.streak = std::exchange(job.candidate, attractor) == attractor ? job.streak + 1 : 1;
        return job.streak >= sightings ? std::optional(attractor) : std::nullopt;
    };
    for (const int attractor : targets.equilibria) {
        if (has_converged(job, site.attractors[attractor])) return seen_at(attractor, last ? 1 : 2);
    }
    for (const auto& [neighbourhood, attractor] : targets.recurrent) {
        if (neighbourhood->contains(job.motion)) return seen_at(attractor, neighbourhood->sightings_needed());
    }
    job.candidate = -1;
    return std::nullopt;
}

// Near a weakly damped focus, the errors of the steps can outweigh the damping and sustain a false
// oscillation. The tolerance is kept well below what the damping takes off in one step.
double Follower::strictness_needed(const Job& job) {
    Site& site = *job.start->site;
    const Flow& flow = flows_->on(job.start->face);
    double nearest = 1;
    for (const int attractor : surveyor_->targets(site, job.start->face).equilibria) {
        double distance = 0;
        for (int i = 0; i < flow.size; ++i) {
            const double value = site.attractors[attractor].state[flow.states[i]];
            const bool has_size = value > 0 && !flows_->system().is_signed(flow.states[i]);
            distance = std::max(distance, std::fabs(job.motion.x[i] - value) /
                                              (has_size ? value : site.scale[flow.states[i]]));
        }
        nearest = std::min(nearest, distance);
    }
    return settings_.rtol /
           std::clamp(0.02 * site.damping * nearest, std::min(settings_.rtol, 1e-10), settings_.rtol);
}

// Close, far closer than it started, and with no absent species on the rise.
bool Follower::has_converged(const Job& job, const Attractor& attractor) const {
    const Flow& flow = flows_->on(job.start->face);
    double now = 0;
    double at_start = 0;
    for (int i = 0; i < flow.size; ++i) {
        const int state = flow.states[i];
        const double scale = job.start->site->scale[state];
        now = std::max(now, std::fabs(job.motion.x[i] - attractor.state[state]) / scale);
        at_start = std::max(at_start, std::fabs(job.start->states[state] - attractor.state[state]) / scale);
        if (!contains(attractor.present, state) && job.motion.slope[i] > 0) return false;
    }
    const double reachable = std::max(strict_distance, 5 * settings_.rtol);
    return now <= reachable && (attractor.stable == true || now <= least_approach * at_start);
}

}  // namespace chemosweep
