#include "settle/root_walker.hpp"

#include <algorithm>
#include <cmath>

#include "lanes/dispatch.hpp"

namespace chemosweep {
namespace {

// Lengths are relative to each unknown. A step this short leaves an error near its square.
constexpr double final_step = 1e-7;
// The second step of Newton's method must be this much shorter than the first, and this short, so that only
// one root is near (Kantorovich). Each later one must halve.
constexpr double first_contraction = 0.25, longest_second_step = 0.03;
constexpr int walk_iterations = 7, guess_iterations = 16;
// Of the whole way. A branch that needs a shorter step has ended.
constexpr double shortest_stride = 1.0 / 2000;
constexpr int most_strides = 48;
// A species that falls to this share of what it was has reached 0.
constexpr double vanished_share = 1e-12;
// Their registers take up to a megabyte each.
constexpr std::size_t most_machines = 64;

std::uint32_t first_lanes(std::size_t count) { return count >= lane_count ? ~0U : (1U << count) - 1; }

}  // namespace

struct RootWalker::Machines {
    Machines(const FacePencil& of, const Kernels& kernels) : pencil(&of), linear(of.linear, kernels) {}

    const FacePencil* pencil;
    LaneMachine linear;
    std::optional<LaneMachine> checks;
};

struct RootWalker::Progress {
    Walk* walk;
    double done = 0, stride = 1;
    int strides = 0;

    bool is_guess() const { return walk->from == walk->to; }
};

RootWalker::RootWalker(const ParameterSpace& space, const Monitor& monitor)
    : space_(&space),
      monitor_(&monitor),
      kernels_(&active_kernels()),
      matrix_(no_pattern_, false),
      base_(space.system().states()),
      size_(base_),
      step_(base_),
      mass_(base_),
      ones_(base_) {
    for (Lanes& row : ones_) fill(row, 1);
}

RootWalker::~RootWalker() = default;

RootWalker::Machines& RootWalker::machines(int face) {
    if (machines_.size() >= most_machines && !machines_.contains(face)) machines_.clear();
    std::unique_ptr<Machines>& own = machines_[face];
    if (!own) own = std::make_unique<Machines>(space_->pencil(face), *kernels_);
    return *own;
}

void RootWalker::set_floors(const FacePencil& pencil, const Point& scale) {
    floor_ = Point(pencil.size);
    for (int i = 0; i < pencil.size; ++i) {
        const double share = contains(pencil.is_signed, i) ? signed_zero_share : zero_share;
        floor_[i] = contains(pencil.species, i) ? underflow : share * scale[pencil.states[i]];
    }
}

void RootWalker::walk(int face, std::span<Walk* const> walks, const Point& scale) {
    Machines& own = machines(face);
    set_floors(*own.pencil, scale);
    std::vector<Progress> queue;
    queue.reserve(walks.size());
    for (Walk* walk : walks) queue.push_back({walk});
    for (std::vector<Progress> again; !queue.empty(); queue = std::exchange(again, {})) {
        for (std::size_t first = 0; first < queue.size(); first += lane_count) {
            monitor_->check();
            const auto batch =
                std::span(queue).subspan(first, std::min<std::size_t>(lane_count, queue.size() - first));
            const std::uint32_t converged = correct(own, batch);
            for (int lane = 0; lane < std::ssize(batch); ++lane) {
                Progress& progress = batch[lane];
                progress.walk->fate = RootFate::lost;
                const bool goes_on = contains(converged, lane)
                                         ? advance(*own.pencil, own.linear.inputs(), lane, progress)
                                         : !progress.is_guess() && (progress.stride /= 4) >= shortest_stride;
                if (goes_on && ++progress.strides < most_strides) again.push_back(progress);
            }
        }
    }
}

// Predicts one stride in each lane, and returns those in which Newton's method converges from there.
std::uint32_t RootWalker::correct(Machines& own, std::span<const Progress> batch) {
    const int n = own.pencil->size;
    Lanes* const x = own.linear.inputs();
    for (int lane = 0; lane < lane_count; ++lane) {
        // Spare lanes repeat the last, which keeps the factors sparse.
        const auto& [walk, done, stride, strides] = batch[std::min<std::size_t>(lane, batch.size() - 1)];
        for (int i = 0; i < n; ++i) {
            const double before = walk->x[i];
            const double guess = walk->velocity.empty() ? before : before + (stride * walk->velocity[i]);
            const bool may_cross = contains(own.pencil->is_signed | own.pencil->factored, i);
            x[i].at[lane] = guess > 0 || may_cross ? guess : before;
            base_[i].at[lane] = std::fabs(before) + floor_[i];
        }
        for (int k = 0; k < std::ssize(space_->swept()); ++k)
            own.linear.parameter(k).at[lane] = std::lerp(walk->from[k], walk->to[k], done + stride);
    }
    own.linear.prepare();
    const LaneSystem& system = matrix_.system(own.pencil->whole);
    std::uint32_t open = first_lanes(batch.size());
    std::uint32_t converged = 0;
    Lanes previous{};
    for (int iteration = 0; open != 0; ++iteration) {
        kernels_->sparse_newton_step(own.linear.body(), system, base_.data(), step_.data(), open);
        Lanes length{};
        Lanes taken{};
        for (int lane = 0; lane < lane_count; ++lane) taken.at[lane] = contains(open, lane) ? 1 : 0;
        kernels_->take_steps(n, x, step_.data(), base_.data(), taken, length);
        for (std::uint32_t rest = open; rest != 0; rest &= rest - 1) {
            const int lane = std::countr_zero(rest);
            const double now = length.at[lane];
            const double before = std::exchange(previous.at[lane], now);
            const double allowed =
                iteration == 1 ? std::min(first_contraction * before, longest_second_step) : before / 2;
            const bool hopeful = batch[lane].is_guess()
                                     ? iteration < guess_iterations
                                     : iteration < walk_iterations && (iteration == 0 || now <= allowed);
            if (now < final_step) converged |= 1U << lane;
            if (now < final_step || !hopeful || std::isnan(now)) open &= ~(1U << lane);
        }
    }
    return converged;
}

// Takes over the root of a lane. False once the walk has ended.
bool RootWalker::advance(const FacePencil& pencil, const Lanes* x, int lane, Progress& progress) const {
    Walk& walk = *progress.walk;
    walk.changed = 0;
    for (int i = 0; i < pencil.size; ++i) {
        if (!(x[i].at[lane] > vanished_share * std::fabs(walk.x[i])) && contains(pencil.species, i))
            walk.changed |= only(pencil.states[i]);
    }
    if (walk.changed != 0) {
        walk.fate = RootFate::vanished;
        return false;
    }
    progress.done += progress.stride;
    const bool arrived = progress.done >= 1;
    if (!arrived) walk.velocity = Point(pencil.size);
    for (int i = 0; i < pencil.size; ++i) {
        if (!arrived) walk.velocity[i] = (x[i].at[lane] - walk.x[i]) / progress.stride;
        walk.x[i] = x[i].at[lane];
    }
    if (arrived) walk.fate = RootFate::found;
    progress.stride = std::min(2 * progress.stride, 1 - progress.done);
    return !arrived;
}

void RootWalker::judge(int face, std::span<Walk* const> walks, const Point& scale) {
    if (walks.empty()) return;
    Machines& own = machines(face);
    if (!own.checks) own.checks.emplace(own.pencil->checks, *kernels_);
    set_floors(*own.pencil, scale);
    for (std::size_t first = 0; first < walks.size(); first += lane_count) {
        monitor_->check();
        judge_batch(own, walks.subspan(first, std::min<std::size_t>(lane_count, walks.size() - first)));
    }
}

void RootWalker::judge_batch(Machines& own, std::span<Walk* const> batch) {
    const FacePencil& pencil = *own.pencil;
    Lanes* const x = own.linear.inputs();
    for (int lane = 0; lane < lane_count; ++lane) {
        const Walk& walk = *batch[std::min<std::size_t>(lane, batch.size() - 1)];
        for (int i = 0; i < pencil.size; ++i) x[i].at[lane] = walk.x[i];
        for (int k = 0; k < std::ssize(space_->swept()); ++k)
            own.linear.parameter(k).at[lane] = own.checks->parameter(k).at[lane] = walk.to[k];
    }
    std::copy_n(x, pencil.size, own.checks->inputs());
    own.checks->prepare();
    own.checks->run();
    std::uint32_t open = judge_invaders(own, batch);
    if (open == 0) return;

    for (int i = 0; i < pencil.size; ++i) {
        fill(mass_[i], contains(pencil.massless, i) ? 0 : 1);
        const bool factored = contains(pencil.factored, i);
        for (int lane = 0; lane < lane_count; ++lane) {
            size_[i].at[lane] = std::fabs(x[i].at[lane]) + floor_[i];
            if (factored) mass_[i].at[lane] = 1 / x[i].at[lane];
        }
    }
    own.linear.prepare();
    own.linear.run();
    for (const MatrixPattern& block : pencil.blocks) {
        Lanes verdict{};
        kernels_->test_decay(own.linear.body(), matrix_.system(block), mass_.data(), size_.data(), verdict,
                             open);
        for (std::uint32_t rest = open & ~kernels_->above(verdict, 0); rest != 0; rest &= rest - 1) {
            const int lane = std::countr_zero(rest);
            batch[lane]->fate = verdict.at[lane] < 0 ? RootFate::unstable : RootFate::doubtful;
            if (verdict.at[lane] < 0) open &= ~(1U << lane);
        }
    }
}

// Returns the lanes that are within the search box and not invaded.
std::uint32_t RootWalker::judge_invaders(Machines& own, std::span<Walk* const> batch) {
    const FacePencil& pencil = *own.pencil;
    LaneMachine& checks = *own.checks;
    const std::uint32_t lanes = first_lanes(batch.size());
    for (Walk* walk : batch) std::tie(walk->fate, walk->changed) = std::pair(RootFate::stable, StateSet());
    for (const FacePencil::Invader& invader : pencil.invaders) {
        Lanes verdict{};
        if (invader.error < 0) {
            kernels_->test_decay(checks.body(), matrix_.system(invader.block), ones_.data(), ones_.data(),
                                 verdict, lanes);
        } else if (!invader.block.entries.empty()) {
            const Lanes& rate = checks.output(invader.block.entries.front().output);
            for (int lane = 0; lane < lane_count; ++lane)
                verdict.at[lane] =
                    std::fabs(rate.at[lane]) > checks.output(invader.error).at[lane] ? -rate.at[lane] : 0;
        }
        for (std::uint32_t rest = lanes & ~kernels_->above(verdict, 0); rest != 0; rest &= rest - 1) {
            Walk& walk = *batch[std::countr_zero(rest)];
            if (verdict.at[std::countr_zero(rest)] < 0) walk.changed |= invader.states;
            walk.fate = walk.changed != 0 ? RootFate::invaded : RootFate::doubtful;
        }
    }
    std::uint32_t open = 0;
    for (int lane = 0; lane < std::ssize(batch); ++lane) {
        Walk& walk = *batch[lane];
        for (int i = 0; i < pencil.size; ++i) {
            const double lowest = checks.output(2 * i).at[lane];
            if (!(walk.x[i] + (zero_share * floor_[i]) >= lowest ||
                  (lowest == 0 && walk.x[i] + floor_[i] >= 0)) ||
                !(walk.x[i] <= checks.output((2 * i) + 1).at[lane]))
                walk.fate = RootFate::outside;
            walk.x[i] = std::max(walk.x[i], lowest);
        }
        if (walk.fate >= RootFate::doubtful) open |= 1U << lane;
    }
    return open;
}

}  // namespace chemosweep
