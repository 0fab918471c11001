#include "outcome/lattice.hpp"

#include <algorithm>
#include <set>

namespace chemosweep {
namespace {

std::vector<Axis> axes_at(const std::vector<Axis>& whole, const Indices& indices) {
    std::vector<Axis> axes;
    axes.reserve(whole.size());
    for (std::size_t k = 0; k < whole.size(); ++k) axes.push_back(part_of(whole[k], indices[k]));
    return axes;
}

// The middle one of the nodes that `next` joins to this one within a side, or -1 if they have been seen.
template <class Next>
int middle_of_patch(int node, int side, int directions, std::set<int>& seen, const Next& next) {
    if (!seen.insert(node).second) return -1;
    std::vector<int> patch{node};
    for (std::size_t k = 0; k < patch.size(); ++k) {
        for (int direction = 0; direction < directions; ++direction) {
            const int other = direction / 2 == side / 2 ? -1 : next(patch[k], direction);
            if (other >= 0 && seen.insert(other).second) patch.push_back(other);
        }
    }
    return patch[patch.size() / 2];
}

}  // namespace

Lattice::Lattice(const OutcomeSweep& sweep, const Survey& survey, Indices indices, bool open,
                 const Measure& measure, TileTools& tools, Monitor& monitor)
    : grid(sweep.space(), CellGrid(axes_at(sweep.axes(), indices)), tools.roots, survey.scale, open),
      codes(grid.grid().cells()),
      sweep_(&sweep),
      indices_(std::move(indices)),
      measure_(measure),
      tools_(&tools.roots),
      monitor_(&monitor),
      conditions_(sweep.conditions()),
      search_(grid, monitor),
      notes_(sweep, measure),
      motion_(
          grid, tools.motion,
          [this](int node, const MotionGrid::Cycle* cycle) {
              notes_.add(motion_.nodes()[node], grid.grid().place(motion_.nodes()[node].cell), cycle);
          },
          measure.quantity != nullptr),
      motion_search_(grid, search_, motion_, tools.motion),
      unrest_(grid, search_, motion_, motion_search_, conditions_, frame()),
      status_(codes.size()) {
    motion_.keep_out_of(status_);
}

UnrestMap::Frame Lattice::frame() const {
    UnrestMap::Frame whole;
    for (std::size_t k = 0; k < indices_.size(); ++k) {
        whole.origin[k] = indices_[k].front();
        whole.size[k] = sweep_->axes()[k].size();
    }
    return whole;
}

int Lattice::nearest_cell(const CellGrid::Index& whole) const {
    CellGrid::Index index{};
    for (std::size_t k = 0; k < indices_.size(); ++k) {
        const auto distance = [&](int own) { return std::abs(own - whole[k]); };
        auto above = std::min(std::ranges::lower_bound(indices_[k], whole[k]), indices_[k].end() - 1);
        if (above != indices_[k].begin() && distance(above[-1]) < distance(*above)) --above;
        index[k] = static_cast<int>(above - indices_[k].begin());
    }
    return grid.grid().cell_at(index);
}

CellGrid::Index Lattice::whole_index(int cell) const {
    CellGrid::Index index{};
    for (int k = 0; k < std::ssize(indices_); ++k) index[k] = indices_[k][grid.grid().position(cell, k)];
    return index;
}

Seed Lattice::steady_seed(int node) const {
    return {whole_index(grid.nodes()[node].cell), identities_[node], grid.states(node)};
}

Seed Lattice::moving_seed(int node) const {
    Seed seed =
        seed_of(grid.space().system(), motion_.seed_at(node, whole_index(motion_.nodes()[node].cell)));
    seed.identity = notes_.identities[node];
    return seed;
}

std::vector<Seed> Lattice::seeds() const {
    std::vector<Seed> all;
    for (int cell = 0; cell < grid.grid().cells(); ++cell) {
        grid.for_nodes(cell, RootFate::stable, [&](int node) { all.push_back(steady_seed(node)); });
        motion_.for_nodes(cell, [&](int node) { all.push_back(moving_seed(node)); });
    }
    return all;
}

void Lattice::plant(std::span<const Seed* const> seeds) {
    const System& system = sweep_->space().system();
    std::vector<StableGrid::Offer> offers;
    std::vector<Rank> ranks;
    for (const Seed* seed : seeds) {
        const int cell = nearest_cell(seed->index);
        if (!grid.is_open(cell)) continue;
        const int face = system.face_with(seed->identity.present);
        if (seed->period != 0) {
            MotionSeed& own = planted_.emplace_back(MotionSeed{{}, face, seed->states, seed->period});
            for (int k = 0; k < grid.grid().dimensions(); ++k) own.index[k] = grid.grid().position(cell, k);
            continue;
        }
        Place from{};
        for (std::size_t k = 0; k < indices_.size(); ++k) from[k] = sweep_->axes()[k].values[seed->index[k]];
        offers.push_back(
            {face, cell, {unknowns_on(seed->identity.present, seed->states), from, grid.grid().place(cell)}});
        ranks.push_back(seed->identity.rank);
    }
    grid.adopt(offers);
    for (std::size_t k = 0; k < offers.size(); ++k) {
        if (offers[k].node >= 0 && ranks[k].state >= 0) hints_.push_back({offers[k].node, ranks[k]});
    }
}

void Lattice::complete(Agreement* agreement, bool with_unrest, std::vector<Outcome>& outcomes) {
    grid.spread();
    if (agreement != nullptr) {
        agreement->enforce(grid, tools_->solver, status_);
    } else {
        search_.follow_ends();
    }
    motion_search_.plant(std::exchange(planted_, {}));
    motion_search_.follow_ends();
    if (with_unrest) unrest_.complete(status_);
    std::erase_if(hints_,
                  [&](const RankHint& hint) { return grid.nodes()[hint.node].fate != RootFate::stable; });
    identities_ = identities_of(grid, conditions_, hints_, false);

    Outcome outcome;
    for (int cell = 0, latest = 0; cell < std::ssize(codes); ++cell) {
        if (!grid.is_open(cell)) continue;
        Status status = status_[cell];
        outcome.clear();
        grid.for_nodes(cell, RootFate::stable, [&](int node) { outcome.push_back(identities_[node]); });
        motion_.for_nodes(cell, [&](int node) { outcome.push_back(notes_.identities[node]); });
        if (agreement == nullptr)
            grid.for_nodes(cell, RootFate::doubtful, [&](int) { status = Status::on_bifurcation; });
        if (outcome.empty() && status == Status::ok && with_unrest) {
            outcome = unrest_.at(cell).outcome;
            status = unrest_.at(cell).status;
        }
        codes[cell] = code_of(status);
        if (status != Status::ok) continue;
        std::ranges::sort(outcome);
        if (outcomes.empty() || outcomes[latest] != outcome)
            latest = static_cast<int>(std::ranges::find(outcomes, outcome) - outcomes.begin());
        if (latest == std::ssize(outcomes)) outcomes.push_back(outcome);
        codes[cell] = latest;
    }
}

void Lattice::export_steady(int side, std::vector<Seed>& exports) const {
    const CellGrid& cells = grid.grid();
    const auto next = [&](int node, int direction) {
        const int other = grid.nodes()[node].link[direction];
        return other >= 0 && grid.nodes()[other].fate == RootFate::stable ? other : -1;
    };
    std::set<int> seen;
    for (int cell = 0; cell < cells.cells(); ++cell) {
        if (!grid.is_open(cell) || cells.neighbour(cell, side) >= 0) continue;
        grid.for_nodes(cell, RootFate::stable, [&](int node) {
            if (const int middle = middle_of_patch(node, side, cells.directions(), seen, next); middle >= 0)
                exports.push_back(steady_seed(middle));
        });
    }
}

// Irregular motion has no links, and is joined to any of the same species.
void Lattice::export_moving(int side, std::vector<Seed>& exports) const {
    const CellGrid& cells = grid.grid();
    const auto next = [&](int node, int direction) {
        int other = motion_.nodes()[node].link[direction];
        const int cell = cells.neighbour(motion_.nodes()[node].cell, direction);
        if (motion_.nodes()[node].irregular && cell >= 0)
            motion_.for_nodes(cell, [&](int own) {
                other = notes_.identities[own] == notes_.identities[node] ? own : other;
            });
        return other;
    };
    std::set<int> seen;
    for (int node = 0; node < std::ssize(motion_.nodes()); ++node) {
        if (cells.neighbour(motion_.nodes()[node].cell, side) >= 0) continue;
        if (const int middle = middle_of_patch(node, side, cells.directions(), seen, next); middle >= 0)
            exports.push_back(moving_seed(middle));
    }
}

void Lattice::add_exports(std::vector<Seed>& exports) const {
    for (int side = 0; side < grid.grid().directions(); ++side) {
        export_steady(side, exports);
        export_moving(side, exports);
    }
}

void Lattice::add_values(TileOutcomes& result) const {
    const System& system = grid.space().system();
    result.width = measure_.width(system.states());
    if (result.width == 0) return;
    for (const Outcome& outcome : result.outcomes)
        result.slots = std::max(result.slots, static_cast<int>(outcome.size()));
    result.values.assign(result.codes.size() * result.slots * result.width, not_a_number);
    std::optional<FormulaReader> reader;
    if (measure_.quantity != nullptr) reader.emplace(*measure_.quantity);
    const bool recovery = reader && measure_.quantity->tape.inputs > system.states() + system.parameters();
    std::vector<int> moving;
    for (int cell = 0; cell < std::ssize(result.codes); ++cell) {
        if (result.codes[cell] < 0) continue;
        monitor_->check();
        const Outcome& outcome = result.outcomes[result.codes[cell]];
        const auto values_of = [&](const Identity& identity) {
            const auto slot = std::ranges::find(outcome, identity) - outcome.begin();
            return &result.values[((static_cast<std::size_t>(cell) * result.slots) + slot) * result.width];
        };
        // Those that are alike are taken by their periods.
        moving.clear();
        motion_.for_nodes(cell, [&](int node) { moving.push_back(node); });
        std::ranges::sort(moving, {}, [&](int node) {
            return std::pair(notes_.identities[node], motion_.nodes()[node].period);
        });
        for (std::size_t k = 0, rank = 0; k < moving.size(); ++k) {
            rank = k > 0 && notes_.identities[moving[k]] == notes_.identities[moving[k - 1]] ? rank + 1 : 0;
            std::ranges::copy(notes_.values(moving[k]),
                              values_of(notes_.identities[moving[k]]) + (rank * result.width));
        }
        if (!reader) continue;
        const std::vector<double> parameters = grid.space().parameters_at(grid.grid().place(cell));
        grid.for_nodes(cell, RootFate::stable, [&](int node) {
            double time = 0;
            if (const Point x(grid.unknowns(node).begin(), grid.unknowns(node).end()); recovery) {
                const Spectrum spectrum =
                    tools_->solver.judge(grid.nodes()[node].face, parameters).spectrum(x, box_at(x));
                time = spectrum.eigenvalues.empty() ? 0 : -1 / spectrum.eigenvalues.front().real();
            }
            *values_of(identities_[node]) = reader->at(grid.states(node), parameters, time)[0];
        });
    }
}

}  // namespace chemosweep
