#include "settle/stable_search.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "steady/bisection.hpp"

namespace chemosweep {
namespace {

// The first round only sets the scales. The trials of one task share the lanes.
constexpr int first_round = 32, later_round = 256, trials_per_task = 128;
// About ten seconds, in the units of step_cost.
constexpr double most_work = 1e10;
// A trial may stop this often at what is no stable state, as on a slow manifold or at a saddle.
constexpr int most_rests = 6;
// Errors that are large for a very fast state can keep the steps short. The tolerance is then divided by
// this.
constexpr double stalled_strictness = 8;
// Trials from the ends of one face that have one cause.
constexpr int trials_per_kind = 2;
constexpr std::size_t most_unsettled = 64, most_stable_states = 256;
// A trial that has used its steps on this share of the time in which others settle is chattering.
constexpr double chattering_share = 1e-4;
// What an invader is guessed to reach just beyond the point of invasion, as a share of its scale.
constexpr double invader_share = 1e-3;

// In nanoseconds for one lane, roughly.
double step_cost(const Flow& flow) {
    const auto tapes = static_cast<double>((6 * flow.rates.body.size()) + flow.jacobian.body.size());
    return 100 + (0.2 * (tapes + (flow.size *
                                  (flow.size + (0.3 * static_cast<double>(flow.pattern.entries.size()))))));
}

}  // namespace

StableSearch::StableSearch(StableGrid& grid, Monitor& monitor, int threads)
    : grid_(&grid),
      system_(&grid.space().system()),
      monitor_(&monitor),
      threads_(threads),
      inocula_(grid.space(), monitor),
      settlers_(threads) {}

StableSearch::~StableSearch() = default;

void StableSearch::guess_scale() {
    grid_->scale = inocula_.first_scale(grid_->grid().place(scattered_cell(0)));
}

// A species that has not been seen takes the size of those that have, unless the model gives it one.
void StableSearch::update_scale() {
    Point sum(system_->states());
    Point count(system_->states());
    for (int node = 0; node < std::ssize(grid_->nodes()); ++node) {
        if (grid_->nodes()[node].fate != RootFate::stable) continue;
        const Point x = grid_->states(node);
        for (int i = 0; i < x.size(); ++i) {
            sum[i] += std::fabs(x[i]);
            count[i] += x[i] != 0 ? 1 : 0;
        }
    }
    double largest_species = 0;
    for (int i = 0; i < sum.size(); ++i) {
        // A state that is 0 at every root is so only to rounding where the lanes have found it.
        if (!(sum[i] > negligible * count[i])) count[i] = 0;
        if (count[i] > 0) grid_->scale[i] = sum[i] / count[i];
        if (count[i] > 0 && contains(system_->species(), i))
            largest_species = std::max(largest_species, grid_->scale[i]);
    }
    for (int i = 0; i < sum.size() && largest_species > 0; ++i) {
        if (count[i] == 0 && contains(system_->species(), i) && !(grid_->space().start()[i] > 0))
            grid_->scale[i] = largest_species;
    }
}

// A Kronecker sequence that overshoots the edges, where a branch may enter the grid by a sliver.
int StableSearch::scattered_cell(int number) const {
    constexpr std::array steps{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    CellGrid::Index index{};
    for (int k = 0; k < grid_->grid().dimensions(); ++k) {
        const int size = grid_->grid().axes()[k].size();
        const double share = (1.1 * std::fmod(0.5 + (number * steps[k]), 1.0)) - 0.05;
        index[k] = std::clamp(static_cast<int>(share * size), 0, size - 1);
    }
    return grid_->grid().cell_at(index);
}

std::optional<Trial> StableSearch::trial_from(int cell, std::optional<Point> start) const {
    if (!start) return std::nullopt;
    Trial trial{cell, grid_->grid().place(cell), Motion(system_->states()), {}};
    trial.motion.x = std::move(*start);
    return trial;
}

std::optional<Trial> StableSearch::trial_at(int cell, const Point& x) {
    return trial_from(cell, inocula_.as_start(x, grid_->grid().place(cell), grid_->scale));
}

std::optional<Trial> StableSearch::trial_beside(int cell, const Point& x) {
    return trial_from(cell, inocula_.beside(x, cell, grid_->grid().place(cell), grid_->scale));
}

std::optional<Trial> StableSearch::numbered_trial(int cell, std::uint64_t number) {
    return trial_from(
        cell, inocula_.start(number, grid_->grid().place(cell), grid_->scale, grid_->stable_states(cell)));
}

void StableSearch::scatter(Effort effort) {
    const double cost = step_cost(grid_->space().flows().on(system_->whole_face()));
    int finds = 0;
    for (int number = 0, latest_find = 0;
         number < latest_find + (effort.trials_per_find * finds) || number < effort.least_trials;) {
        const int count = number == 0 ? first_round : std::min(effort.least_trials, later_round);
        std::vector<Trial> round;
        for (const int end = number + count; number < end; ++number) {
            if (std::optional<Trial> trial = numbered_trial(scattered_cell(number), number))
                round.push_back(std::move(*trial));
        }
        const int found = run(round);
        follow_ends();
        update_scale();
        finds += found;
        if (found > 0) latest_find = number;
        keep_unsettled(round);
        if (steps_ * cost > most_work || overflowed_) break;
    }
}

void StableSearch::keep_unsettled(std::vector<Trial>& round) {
    std::vector<double> times;
    for (const Trial& trial : round) {
        if (trial.stage == Trial::Stage::arrived) times.push_back(trial.anchor_time);
    }
    std::ranges::sort(times);
    if (!times.empty()) settling_time_ = std::min(settling_time_, times[times.size() / 2]);
    for (Trial& trial : round) {
        // One that has stalled before has spent its steps on a tighter tolerance, and not on moving.
        const bool slow = trial.motion.t < chattering_share * settling_time_ ||
                          trial.motion.strictness >= stalled_strictness;
        if (trial.stage == Trial::Stage::restless && settling_time_ < infinity && slow)
            std::tie(trial.stage, trial.status) = std::pair(Trial::Stage::failed, Status::unfinished);
        // Failures must not crowd out those that may be on an attractor.
        const std::size_t room = trial.stage == Trial::Stage::failed ? most_unsettled / 2 : most_unsettled;
        if (trial.stage != Trial::Stage::arrived && unsettled.size() < room)
            unsettled.push_back(std::move(trial));
    }
}

int StableSearch::run(std::vector<Trial>& trials) {
    trials_ += static_cast<int>(trials.size());
    std::vector<Trial*> going;
    going.reserve(trials.size());
    for (Trial& trial : trials) going.push_back(&trial);
    int found = 0;
    while (!going.empty()) {
        for (Trial* trial : going) trial->known = grid_->stable_states(trial->cell);
        integrate(going);
        found += finish(going);
    }
    for (const Trial& trial : trials) steps_ += trial.steps + trial.motion.steps;
    return found;
}

void StableSearch::integrate(const std::vector<Trial*>& trials) {
    std::atomic<int> workers{0};
    const std::int64_t tasks = (std::ssize(trials) + trials_per_task - 1) / trials_per_task;
    run_workers(tasks, threads_, *monitor_, [&](WorkQueue& queue) {
        std::unique_ptr<Settler>& settler = settlers_[workers++];
        if (!settler) settler = std::make_unique<Settler>(grid_->space(), *monitor_);
        for (std::int64_t task = 0; queue.take(task);) {
            const auto rest = std::span(trials).subspan(task * trials_per_task);
            settler->follow(rest.first(std::min<std::size_t>(trials_per_task, rest.size())), grid_->scale);
        }
    });
}

StableGrid::Offer StableSearch::guess_on(const StateSet& present, int cell, const Point& x) const {
    const int face = system_->face_around(present);
    const Place place = grid_->grid().place(cell);
    Point all = x;
    for (int state = 0; state < x.size(); ++state) {
        if (contains(system_->species(), state) && !(x[state] > 0))
            all[state] = invader_share * grid_->scale[state];
    }
    const Point guess = unknowns_on(system_->present_on(face), all);
    return {face, cell, {guess, place, place}};
}

// Newton's method from where each trial has stopped. Leaves in `trials` those that are to go on, and returns
// the number of branches that were found beside another.
int StableSearch::finish(std::vector<Trial*>& trials) {
    const Flow& flow = grid_->space().flows().on(system_->whole_face());
    std::erase_if(trials, [](const Trial* trial) {
        return trial->stage == Trial::Stage::arrived || trial->stage == Trial::Stage::failed;
    });
    std::vector<StableGrid::Offer> offers;
    offers.reserve(trials.size());
    for (const Trial* trial : trials)
        offers.push_back(
            guess_on(survivors(flow, trial->motion, grid_->scale), trial->cell, trial->motion.x));
    grid_->try_offers(offers);
    int found = 0;
    std::vector<Trial*> going;
    for (std::size_t k = 0; k < trials.size(); ++k) {
        StableGrid::Offer& offer = offers[k];
        const Point x = offer.walk.fate >= RootFate::outside
                            ? system_->equations(offer.face).to_states(offer.walk.x)
                            : Point();
        const bool reached = !x.empty() && is_beside(flow, trials[k]->motion, x, grid_->scale);
        std::size_t known = 0;
        grid_->for_nodes(offer.cell, RootFate::stable, [&](int) { ++known; });
        overflowed_ |= known >= most_stable_states;
        // A root that cannot be judged matters only if a trajectory ends there.
        if (overflowed_) continue;
        if (offer.walk.fate != RootFate::doubtful || reached) {
            const bool alone = grid_->is_empty(offer.cell);
            found += grid_->accept(offer, true) && !alone ? 1 : 0;
            grid_->spread();
        }
        if (offer.node >= 0) offer.walk.fate = grid_->nodes()[offer.node].fate;
        if (!reached) offer.walk.fate = RootFate::lost;
        if (go_on(*trials[k], offer)) going.push_back(trials[k]);
    }
    trials = std::move(going);
    return found;
}

// The offer's fate is that of the root at which the trial has stopped, if there is one.
bool StableSearch::go_on(Trial& trial, const StableGrid::Offer& offer) {
    const RootFate fate = offer.walk.fate;
    if (fate == RootFate::stable) trial.stage = Trial::Stage::arrived;
    if (fate == RootFate::outside)
        std::tie(trial.stage, trial.status) = std::pair(Trial::Stage::failed, Status::outside_domain);
    if (trial.stage != Trial::Stage::resting || fate >= RootFate::doubtful) return false;
    if (++trial.rests > most_rests || !(trial.motion.t < trial.motion.t_end)) {
        if (fate != RootFate::lost) trial.stage = Trial::Stage::restless;
        if (fate == RootFate::lost && trial.is_stalled())
            std::tie(trial.stage, trial.status) = std::pair(Trial::Stage::failed, Status::unfinished);
        return false;
    }
    trial.stage = Trial::Stage::moving;
    if (trial.is_stalled()) trial.motion.strictness *= stalled_strictness;
    if (fate == RootFate::lost) return true;
    // Long steps have damped a mode that grows.
    const std::optional<Point> start =
        inocula_.beside(trial.motion.x, trial.rests, trial.place, grid_->scale);
    if (start) trial.motion.x = *start;
    trial.stage = start ? Trial::Stage::fresh : Trial::Stage::restless;
    return start.has_value();
}

bool StableSearch::is_explained(const StableGrid::End& end) const {
    const StateSet& before = system_->present_on(grid_->nodes()[end.node].face);
    bool explained = false;
    grid_->for_nodes(end.cell, RootFate::stable, [&](int node) {
        const StateSet& after = system_->present_on(grid_->nodes()[node].face);
        const StateSet lost = before & ~after;
        const StateSet gained = after & ~before;
        if (end.cause == RootFate::vanished) explained |= gained == 0 && (lost & end.changed) != 0;
        if (end.cause == RootFate::invaded)
            explained |= (gained & end.changed) != 0 && lost.count() <= gained.count();
    });
    return explained;
}

// Newton's method on the faces beside each end.
void StableSearch::cross_faces(const std::vector<StableGrid::End>& ends, bool exchanging) {
    std::vector<StableGrid::Offer> offers;
    for (const StableGrid::End& end : ends) {
        const StateSet& present = system_->present_on(grid_->nodes()[end.node].face);
        const Point x = grid_->states(end.node);
        if (end.cause == RootFate::vanished && !exchanging)
            offers.push_back(guess_on(present & ~end.changed, end.cell, x));
        if (end.cause != RootFate::invaded) continue;
        if (!exchanging) offers.push_back(guess_on(present | end.changed, end.cell, x));
        for (int leaving = 0; leaving < x.size() && exchanging && end.changed.count() == 1; ++leaving) {
            if (!contains(present, leaving) || system_->per_capita(leaving).graph == nullptr) continue;
            Point exchanged = x;
            for (int state = 0; state < x.size(); ++state) {
                if (contains(end.changed, state))
                    exchanged[state] = x[leaving] * grid_->scale[state] / grid_->scale[leaving];
            }
            offers.push_back(guess_on((present | end.changed) & ~only(leaving), end.cell, exchanged));
        }
    }
    grid_->try_offers(offers);
    for (StableGrid::Offer& offer : offers) {
        if (offer.walk.fate == RootFate::stable && grid_->accept(offer, false)) grid_->spread();
    }
}

void StableSearch::follow_ends() {
    grid_->spread();
    while (followed_ends_ < grid_->ends.size() && !overflowed_) {
        std::vector<StableGrid::End> ends(grid_->ends.begin() + static_cast<std::ptrdiff_t>(followed_ends_),
                                          grid_->ends.end());
        followed_ends_ = grid_->ends.size();
        const auto drop_explained = [&] {
            std::erase_if(ends, [&](const auto& end) { return is_explained(end); });
        };
        for (const bool exchanging : {false, true}) {
            drop_explained();
            cross_faces(ends, exchanging);
        }
        drop_explained();

        std::map<EndKind, std::vector<StableGrid::End>> by_kind;
        for (const StableGrid::End& end : ends)
            by_kind[{system_->present_on(grid_->nodes()[end.node].face), end.cause, end.changed}].push_back(
                end);
        std::vector<Trial> round;
        for (const auto& [kind, own] : by_kind) {
            int& tried = tried_[kind];
            for (int k = 0; k < std::ssize(own) && tried < trials_per_kind; ++k) {
                const StableGrid::End& end = own[((2 * tried++) + 1) * own.size() / (2 * trials_per_kind)];
                if (std::optional<Trial> trial = trial_beside(end.cell, grid_->states(end.node)))
                    round.push_back(std::move(*trial));
            }
        }
        run(round);
    }
}

void add_stable_states(const Flows& flows, const std::vector<double>& parameters, const Point& start,
                       StableSearch::Effort effort, Monitor& monitor, std::vector<SteadyState>& found) {
    const ParameterSpace space(flows, parameters, {}, {}, start);
    RootTools tools(space, monitor);
    StableGrid grid(space, CellGrid({}), tools, {});
    StableSearch search(grid, monitor);
    search.guess_scale();
    search.scatter(effort);
    grid.for_nodes(0, RootFate::stable, [&](int node) {
        const std::span<const double> x = grid.unknowns(node);
        const auto state =
            tools.solver.confirm(grid.nodes()[node].face, parameters, {x.begin(), x.end()}, true);
        if (state) add_if_new(found, *state);
    });
    std::ranges::stable_sort(found, {}, [&](const SteadyState& state) {
        return std::pair(flows.system().present_on(state.face), stability_of(state.verdict));
    });
}

}  // namespace chemosweep
