#include "motion/motion_search.hpp"

#include <algorithm>
#include <cmath>

namespace chemosweep {
namespace {

// From the ends of one face that have one cause.
constexpr int wanderings_per_kind = 4;
// What an absent species starts with beside an attractor that it may invade, as a share of its scale.
constexpr double invading_share = 1e-5;
// Irregular motion needs dozens of turns to show. Beside another attractor it may be a long transient, and a
// neighbour's is sought once in a cell however many others have it.
constexpr int irregular_length = 2048, sightings_beside = 3, sightings_at_a_point = 4;
constexpr double alike_sources = 0.5;
// A seed's period matches that of a cycle in its cell to this share.
constexpr double same_period = 1e-4;
// By their fingerprints, a turn that is on its way to a cycle.
constexpr double close_turn = 0.02;

}  // namespace

Wandering MotionSearch::from(int cell, Point states) const {
    Wandering own{cell, steady_->grid().place(cell), std::move(states)};
    own.points = points;
    if (steady_->grid().dimensions() == 0) own.sightings = sightings_at_a_point;
    return own;
}

void MotionSearch::add_beside(std::vector<Wandering>& all, int cell, Point states) const {
    for (int state = 0; state < states.size(); ++state) {
        if (contains(system_->species(), state) && states[state] == 0)
            states[state] = invading_share * steady_->scale[state];
    }
    if (const std::optional<Trial> trial = search_->trial_beside(cell, states))
        all.push_back(from(cell, trial->motion.x));
}

std::vector<Wandering> MotionSearch::run(std::vector<Wandering> all, bool first_try) {
    std::erase_if(all, [&](const Wandering& own) { return !grid_->is_open(own.cell); });
    if (all.empty() || !can_move()) return all;
    for (Wandering& own : all) {
        own.known = steady_->stable_states(own.cell);
        if (!own.known.empty() || !grid_->is_empty(own.cell))
            own.sightings = std::max(own.sightings, sightings_beside);
    }
    const auto enter = [&](Wandering& own) {
        if (grid_->enter(own.cell, own.found.face, std::move(own.found.orbit)) < 0)
            own.status = Status::on_bifurcation;
        grid_->spread();
    };
    const auto is_known = [&](int cell, const OrbitField& field, const PeriodicOrbit& turn) {
        bool found = false;
        grid_->for_nodes(cell, [&](int node) {
            const MotionGrid::Node& own = grid_->nodes()[node];
            found |= own.face == field.face && own.period > 0 &&
                     own.fingerprint.distance(Fingerprint(field, turn)) < close_turn;
        });
        return found;
    };
    const auto has_cycle = [&](int cell, int face) {
        bool found = false;
        grid_->for_nodes(cell, [&](int node) {
            found |= grid_->nodes()[node].face == face && grid_->nodes()[node].period > 0;
        });
        return found;
    };
    const auto has_attractor = [&](int cell, int face) {
        bool found = has_cycle(cell, face);
        steady_->for_nodes(cell, RootFate::stable,
                           [&](int node) { found |= steady_->nodes()[node].face == face; });
        return found;
    };
    tools_->wanderer().follow(all, steady_->scale, {enter, is_known, has_attractor, has_cycle});
    std::vector<Wandering> left;
    std::vector<Trial> resting;
    for (Wandering& own : all) {
        const Recognition::Kind kind = own.found.kind;
        if (kind == Recognition::irregular) grid_->enter(own.cell, std::move(own.irregular));

        if (own.status != Status::ok) left.push_back(own);
        if (kind != Recognition::rest || own.arrived >= 0) continue;
        if (std::optional<Trial> trial = search_->trial_at(own.cell, own.states))
            resting.push_back(std::move(*trial));
    }
    search_->run(resting);
    // A trajectory may only seem to rest: at a weak unstable focus, or where a wild start has all but wiped
    // out a species.
    std::vector<Wandering> again;
    for (const Trial& trial : resting) {
        if (trial.stage == Trial::Stage::restless && first_try) add_beside(again, trial.cell, trial.motion.x);
        if (trial.stage == Trial::Stage::arrived || (trial.stage == Trial::Stage::restless && first_try))
            continue;
        left.push_back(from(trial.cell, trial.motion.x));
        left.back().status = trial.stage == Trial::Stage::restless ? Status::undecided : trial.status;
    }
    grid_->spread();
    std::ranges::move(run(std::move(again), false), std::back_inserter(left));
    return left;
}

void MotionSearch::plant(std::span<const MotionSeed> seeds) {
    std::vector<const MotionSeed*> pending;
    for (const MotionSeed& seed : seeds) pending.push_back(&seed);
    const auto is_there = [&](const MotionSeed* seed) {
        const int cell = steady_->grid().cell_at(seed->index);
        bool found = !grid_->is_open(cell);
        grid_->for_nodes(cell, [&](int node) {
            const MotionGrid::Node& own = grid_->nodes()[node];
            const auto matches = [&](const MotionSeed* other) {
                return other->index == seed->index && other->face == own.face &&
                       (own.irregular ? other->period < 0
                                      : std::fabs((other->period / own.period) - 1) < same_period);
            };
            // Mirror images have one period.
            found |= matches(seed) && std::ranges::count_if(pending, matches) == 1;
        });
        return found;
    };
    // One seed most often spreads to all the others.
    for (std::size_t count = 1; !pending.empty(); count *= 4) {
        std::vector<const MotionSeed*> rest;
        std::vector<Wandering> round;
        for (const MotionSeed* seed : pending) {
            if (is_there(seed)) continue;
            if (round.size() >= count && round.back().cell != steady_->grid().cell_at(seed->index)) {
                rest.push_back(seed);
            } else {
                round.push_back(from(steady_->grid().cell_at(seed->index), seed->states));
            }
        }
        run(std::move(round));
        spread_irregular();
        pending = std::move(rest);
    }
}

std::vector<Wandering> MotionSearch::scatter(int count) {
    std::vector<Wandering> all;
    for (int number = 0; number < count && can_move(); ++number) {
        const int cell = search_->scattered_cell(number);
        if (const std::optional<Trial> trial = search_->numbered_trial(cell, number))
            all.push_back(from(cell, trial->motion.x));
    }
    return run(std::move(all));
}

std::vector<Wandering> MotionSearch::resume(std::span<const Trial> trials) {
    std::vector<Wandering> all;
    for (const Trial& trial : trials) {
        if (trial.stage != Trial::Stage::restless) continue;
        all.push_back(from(trial.cell, trial.motion.x));
        if (!can_move()) all.back().status = Status::undecided;
    }
    return run(std::move(all));
}

std::vector<Wandering> MotionSearch::surround(int cell, std::span<const SteadyState> states) {
    std::vector<Wandering> all;
    const std::vector<double> parameters = steady_->space().parameters_at(steady_->grid().place(cell));
    for (const SteadyState& steady : states) {
        if (freedom_on(*system_, steady.face) < 2 || !steady.root.simple) continue;
        const Point x = system_->equations(steady.face).to_states(steady.root.x);
        if (steady.verdict.stable == false) add_beside(all, cell, x);
        Recogniser& recogniser = tools_->wanderer().recogniser;
        for (const PeriodicOrbit& guess : recogniser.damped.about(steady.face, parameters, x)) {
            const Recognition found = recogniser.confirm(steady.face, parameters, guess);
            if (found.kind == Recognition::cycle && found.multipliers.invaders == 0) {
                grid_->enter(cell, steady.face, found.orbit);
            } else {
                add_beside(all, cell, point_on(recogniser.solvers.on(steady.face, parameters), guess));
            }
        }
    }
    return run(std::move(all));
}

void MotionSearch::spread_irregular() {
    if (!spreads_irregular) return;
    const CellGrid& cells = steady_->grid();
    for (std::vector<int> sources = std::exchange(waiting_, {});
         spread_nodes_ < grid_->nodes().size() || !sources.empty(); sources.clear()) {
        for (; spread_nodes_ < grid_->nodes().size(); ++spread_nodes_) {
            if (grid_->nodes()[spread_nodes_].irregular) sources.push_back(static_cast<int>(spread_nodes_));
        }
        std::vector<Wandering> round;
        for (const int node : sources) {
            const MotionGrid::Node& own = grid_->nodes()[node];
            const auto is_alike = [&](int other) {
                const Attractor* next = grid_->nodes()[other].irregular.get();
                return next != nullptr && next->present == own.irregular->present &&
                       next->overlaps(*own.irregular, alike_sources);
            };
            cells.for_neighbours(own.cell, [&](int cell) {
                if (!grid_->is_open(cell)) return waiting_.push_back(node);
                bool known = false;
                grid_->for_nodes(cell, [&](int other) { known |= is_alike(other); });
                for (auto [tried, end] = sources_.equal_range(cell); tried != end; ++tried)
                    known |= is_alike(tried->second);
                if (known) return;
                sources_.emplace(cell, node);
                round.push_back(from(cell, own.states));
                round.back().track_length = irregular_length;
            });
        }
        run(std::move(round));
    }
}

// Whether a cell has an attractor that moves, and that the cell on this side of it has not.
bool MotionSearch::has_newcomer(int cell, int direction) const {
    bool found = false;
    grid_->for_nodes(cell, [&](int node) { found |= grid_->nodes()[node].link[direction] < 0; });
    return found;
}

// The cell beyond each, and the states at which it ended.
std::map<MotionSearch::EndKind, std::vector<std::pair<int, Point>>> MotionSearch::unexplained_ends() {
    std::map<EndKind, std::vector<std::pair<int, Point>>> by_kind;
    for (; steady_ends_ < steady_->ends.size(); ++steady_ends_) {
        const StableGrid::End& end = steady_->ends[steady_ends_];
        const bool may_oscillate =
            end.cause == RootFate::unstable ||
            (!system_->is_large() && (end.cause == RootFate::lost || end.cause == RootFate::invaded) &&
             !search_->is_explained(end));
        if (may_oscillate && grid_->is_empty(end.cell))
            by_kind[{system_->present_on(steady_->nodes()[end.node].face), false,
                     static_cast<int>(end.cause)}]
                .emplace_back(end.cell, steady_->states(end.node));
    }
    for (; moving_ends_ < grid_->ends.size(); ++moving_ends_) {
        const auto [node, direction, cause] = grid_->ends[moving_ends_];
        const MotionGrid::Node& own = grid_->nodes()[node];
        const int cell = steady_->grid().neighbour(own.cell, direction);
        if (has_newcomer(cell, direction ^ 1) || (cause == CycleEnding::hopf && !steady_->is_empty(cell)))
            continue;
        // Each branch is a kind of its own, as far as its period tells.
        const int octave = static_cast<int>(std::lround(2 * std::log2(own.period)));
        by_kind[{system_->present_on(own.face), true, (16 * octave) + static_cast<int>(cause)}].emplace_back(
            cell, own.states);
    }
    return by_kind;
}

void MotionSearch::follow_ends() {
    while (can_move()) {
        grid_->spread();
        spread_irregular();
        std::vector<Wandering> round;
        for (const auto& [kind, own] : unexplained_ends()) {
            int& tried = tried_[kind];
            const int count = std::min(wanderings_per_kind - tried, static_cast<int>(own.size()));
            for (int k = 0; k < count; ++k) {
                const auto& [cell, states] =
                    own[((2 * k) + 1) * own.size() / (2 * static_cast<std::size_t>(count))];
                add_beside(round, cell, states);
            }
            tried += count;
        }
        if (round.empty()) return;
        run(std::move(round));
    }
}

}  // namespace chemosweep
