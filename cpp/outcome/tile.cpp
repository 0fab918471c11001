#include "outcome/tile.hpp"

#include <algorithm>
#include <numeric>

#include "outcome/agreement.hpp"
#include "outcome/ranking.hpp"
#include "outcome/unrest.hpp"

namespace chemosweep {
namespace {

// Refinement starts from patches of this many cells along each axis, by the number of axes.
constexpr std::array patch_cells{1, 16, 8, 4};

using Indices = std::vector<std::vector<int>>;  // for each axis, into that of the whole diagram

std::vector<Axis> axes_at(const std::vector<Axis>& whole, const Indices& indices) {
    std::vector<Axis> axes;
    axes.reserve(whole.size());
    for (std::size_t k = 0; k < whole.size(); ++k) axes.push_back(part_of(whole[k], indices[k]));
    return axes;
}

// The outcomes on a lattice of the diagram's cells: all those of a tile, or the corners of its patches.
class Lattice {
public:
    Lattice(const OutcomeSweep& sweep, const Survey& survey, Indices indices, bool open, RootTools& tools,
            Monitor& monitor)
        : grid(sweep.space(), CellGrid(axes_at(sweep.axes(), indices)), tools, survey.scale, open),
          codes(grid.grid().cells()),
          sweep_(&sweep),
          indices_(std::move(indices)),
          tools_(&tools),
          conditions_(sweep.conditions()),
          search_(grid, monitor),
          unrest_(grid, search_, conditions_, frame(), monitor),
          status_(codes.size()) {}

    int nearest_cell(const CellGrid::Index& whole) const {
        CellGrid::Index index{};
        for (std::size_t k = 0; k < indices_.size(); ++k) {
            const auto distance = [&](int own) { return std::abs(own - whole[k]); };
            auto above = std::min(std::ranges::lower_bound(indices_[k], whole[k]), indices_[k].end() - 1);
            if (above != indices_[k].begin() && distance(above[-1]) < distance(*above)) --above;
            index[k] = static_cast<int>(above - indices_[k].begin());
        }
        return grid.grid().cell_at(index);
    }

    Seed seed_of(int node) const {
        CellGrid::Index index{};
        for (int k = 0; k < std::ssize(indices_); ++k)
            index[k] = indices_[k][grid.grid().position(grid.nodes()[node].cell, k)];
        return {index, identities[node], grid.states(node)};
    }

    // Each is walked to the nearest cell, if that is open.
    void plant(std::span<const Seed* const> seeds) {
        const System& system = sweep_->space().system();
        std::vector<StableGrid::Offer> offers;
        std::vector<Rank> ranks;
        for (const Seed* seed : seeds) {
            const int cell = nearest_cell(seed->index);
            if (!grid.is_open(cell)) continue;
            Place from{};
            for (std::size_t k = 0; k < indices_.size(); ++k)
                from[k] = sweep_->axes()[k].values[seed->index[k]];
            const int face = system.face_with(seed->identity.present);
            offers.push_back(
                {face,
                 cell,
                 {unknowns_on(seed->identity.present, seed->states), from, grid.grid().place(cell)}});
            ranks.push_back(seed->identity.rank);
        }
        grid.adopt(offers);
        for (std::size_t k = 0; k < offers.size(); ++k) {
            if (offers[k].node >= 0 && ranks[k].state >= 0) hints_.push_back({offers[k].node, ranks[k]});
        }
    }

    // Gives each open cell its code.
    void complete(Agreement* agreement, bool with_unrest, std::vector<Outcome>& outcomes) {
        grid.spread();
        if (agreement != nullptr) {
            agreement->enforce(grid, tools_->solver, status_);
        } else {
            search_.follow_ends();
        }
        if (with_unrest) unrest_.complete(status_);
        std::erase_if(hints_,
                      [&](const RankHint& hint) { return grid.nodes()[hint.node].fate != RootFate::stable; });
        identities = identities_of(grid, conditions_, hints_, false);
        Outcome outcome;
        for (int cell = 0, latest = 0; cell < std::ssize(codes); ++cell) {
            if (!grid.is_open(cell)) continue;
            Status status = status_[cell];
            outcome.clear();
            grid.for_nodes(cell, RootFate::stable, [&](int node) { outcome.push_back(identities[node]); });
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

    // One seed for each connected patch of a branch on each side of the lattice.
    void add_exports(std::vector<Seed>& exports) const {
        const CellGrid& cells = grid.grid();
        for (int side = 0; side < cells.directions(); ++side) {
            std::set<int> seen;
            for (int cell = 0; cell < cells.cells(); ++cell) {
                if (!grid.is_open(cell) || cells.neighbour(cell, side) >= 0) continue;
                grid.for_nodes(cell, RootFate::stable, [&](int node) {
                    if (!seen.insert(node).second) return;
                    std::vector<int> patch{node};
                    for (std::size_t next = 0; next < patch.size(); ++next) {
                        for (int direction = 0; direction < cells.directions(); ++direction) {
                            const int other = grid.nodes()[patch[next]].link[direction];
                            if (direction / 2 != side / 2 && other >= 0 &&
                                grid.nodes()[other].fate == RootFate::stable && seen.insert(other).second)
                                patch.push_back(other);
                        }
                    }
                    exports.push_back(seed_of(patch[patch.size() / 2]));
                });
            }
        }
    }

    StableGrid grid;
    std::vector<std::int32_t> codes;
    std::vector<Identity> identities;  // by node

private:
    UnrestMap::Frame frame() const {
        UnrestMap::Frame whole;
        for (std::size_t k = 0; k < indices_.size(); ++k) {
            whole.origin[k] = indices_[k].front();
            whole.size[k] = sweep_->axes()[k].size();
        }
        return whole;
    }

    const OutcomeSweep* sweep_;
    Indices indices_;
    RootTools* tools_;
    FormulaReader conditions_;
    StableSearch search_;
    UnrestMap unrest_;
    std::vector<Status> status_;
    std::vector<RankHint> hints_;
};

// Solves the patches whose corners differ or hold no stable state, and then any that a boundary enters from
// those.
class Patches {
public:
    Patches(Lattice& fine, Lattice& coarse, const Indices& corners, const Agreement* agreement,
            const std::vector<Outcome>& outcomes)
        : fine_(&fine) {
        const CellGrid& points = coarse.grid.grid();
        for (int corner = 0; corner < points.cells(); ++corner) {
            Patch patch{{},
                        {},
                        coarse.codes[corner],
                        coarse.codes[corner] < 0 || outcomes[coarse.codes[corner]].empty()};
            bool exists = true;
            for (int k = 0; k < points.dimensions(); ++k) {
                const std::size_t at = points.position(corner, k);
                exists &= at + 1 < corners[k].size() || at == 0;
                patch.first[k] = corners[k][at] - corners[k].front();
                patch.last[k] = corners[k][std::min(at + 1, corners[k].size() - 1)] - corners[k].front();
            }
            if (!exists) continue;
            const int first = fine.grid.grid().cell_at(patch.first);
            for_cells(patch, [&](int cell, const CellGrid::Index& index, bool is_corner) {
                CellGrid::Index whole = index;
                for (int k = 0; k < points.dimensions(); ++k) whole[k] += corners[k].front();
                patch.open |= (is_corner && coarse.codes[coarse.nearest_cell(whole)] != patch.code) ||
                              (agreement != nullptr && agreement->code(cell) != agreement->code(first));
            });
            patches_.push_back(patch);
        }
    }

    void open_around(int cell) {
        for (Patch& patch : patches_)
            for_cells(patch, [&](int own, const auto&, bool) { patch.open |= own == cell; });
    }

    void open_cells() {
        for (const Patch& patch : patches_) {
            if (patch.open) for_cells(patch, [&](int cell, const auto&, bool) { fine_->grid.open(cell); });
        }
    }

    // True if a solved cell on the surface of a closed patch differs from it.
    bool open_contradicted() {
        bool any = false;
        for (Patch& patch : patches_) {
            if (patch.open) continue;
            for_cells(patch, [&](int cell, const auto&, bool) {
                patch.open |= fine_->grid.is_open(cell) && fine_->codes[cell] != patch.code;
            });
            any |= patch.open;
        }
        return any;
    }

    void fill() {
        for (const Patch& patch : patches_) {
            if (!patch.open)
                for_cells(patch, [&](int cell, const auto&, bool) { fine_->codes[cell] = patch.code; });
        }
    }

private:
    struct Patch {
        CellGrid::Index first, last;
        std::int32_t code;
        bool open;
    };

    template <class Visit>
    void for_cells(const Patch& patch, const Visit& visit) const {
        CellGrid::Index at{};
        const auto at_end = [&](int k) { return at[k] == patch.first[k] || at[k] == patch.last[k]; };
        for (at[0] = patch.first[0]; at[0] <= patch.last[0]; ++at[0]) {
            for (at[1] = patch.first[1]; at[1] <= patch.last[1]; ++at[1]) {
                for (at[2] = patch.first[2]; at[2] <= patch.last[2]; ++at[2])
                    visit(fine_->grid.grid().cell_at(at), at, at_end(0) && at_end(1) && at_end(2));
            }
        }
    }

    Lattice* fine_;
    std::vector<Patch> patches_;
};

Indices indices_of(const Block& block, int stride) {
    Indices indices;
    for (const auto& [first, end] : block) {
        std::vector<int>& own = indices.emplace_back();
        for (int index = first; index + 1 < end; index += stride) own.push_back(index);
        own.push_back(end - 1);
    }
    return indices;
}

void add_values(const Lattice& lattice, const Formulas& quantity, RootTools& tools, const Monitor& monitor,
                TileOutcomes& result) {
    const StableGrid& grid = lattice.grid;
    const System& system = grid.space().system();
    const bool recovery = quantity.tape.inputs > system.states() + system.parameters();
    FormulaReader reader(quantity);
    for (const Outcome& outcome : result.outcomes)
        result.slots = std::max(result.slots, static_cast<int>(outcome.size()));
    result.values.assign(result.codes.size() * result.slots, std::numeric_limits<double>::quiet_NaN());
    for (int cell = 0; cell < std::ssize(result.codes); ++cell) {
        if (result.codes[cell] < 0) continue;
        monitor.check();
        const Outcome& outcome = result.outcomes[result.codes[cell]];
        const std::vector<double> parameters = grid.space().parameters_at(grid.grid().place(cell));
        grid.for_nodes(cell, RootFate::stable, [&](int node) {
            double time = 0;
            if (const Point x(grid.unknowns(node).begin(), grid.unknowns(node).end()); recovery) {
                const Spectrum spectrum =
                    tools.solver.judge(grid.nodes()[node].face, parameters).spectrum(x, box_at(x));
                time = spectrum.eigenvalues.empty() ? 0 : -1 / spectrum.eigenvalues.front().real();
            }
            const auto slot = std::ranges::find(outcome, lattice.identities[node]) - outcome.begin();
            result.values[(static_cast<std::size_t>(cell) * result.slots) + slot] =
                reader.at(grid.states(node), parameters, time)[0];
        });
    }
}

}  // namespace

TileOutcomes solve_tile(const OutcomeSweep& sweep, const Survey& survey, const OutcomeSweep::Request& request,
                        std::span<const Seed* const> seeds, bool refine, const Formulas* quantity,
                        RootTools& tools, Monitor& monitor) {
    TileOutcomes result;
    Lattice fine(sweep, survey, indices_of(request.block, 1), !refine, tools, monitor);
    std::optional<Agreement> agreement;
    if (survey.exhaustive)
        agreement.emplace(sweep.space(), sweep.axes(), request.block, fine.grid.grid().cells(), monitor);
    Agreement* const oracle = agreement ? &*agreement : nullptr;
    std::vector<const Seed*> all(seeds.begin(), seeds.end());
    for (const Seed& seed : request.handed_over) all.push_back(&seed);

    if (refine) {
        const Indices corners = indices_of(request.block, patch_cells[request.block.size()]);
        Lattice coarse(sweep, survey, corners, true, tools, monitor);
        coarse.plant(all);
        coarse.complete(nullptr, false, result.outcomes);
        std::vector<Seed> at_corners;
        for (int cell = 0; cell < coarse.grid.grid().cells(); ++cell)
            coarse.grid.for_nodes(cell, RootFate::stable,
                                  [&](int node) { at_corners.push_back(coarse.seed_of(node)); });
        for (const Seed& seed : at_corners) all.push_back(&seed);
        Patches patches(fine, coarse, corners, oracle, result.outcomes);
        for (const Seed& seed : request.handed_over) patches.open_around(fine.nearest_cell(seed.index));
        for (bool again = true; again; again = patches.open_contradicted()) {
            patches.open_cells();
            fine.plant(all);
            std::erase_if(
                all, [&](const Seed* seed) { return fine.grid.is_open(fine.nearest_cell(seed->index)); });
            fine.complete(oracle, true, result.outcomes);
        }
        patches.fill();
        coarse.add_exports(result.exports);
    } else {
        fine.plant(all);
        fine.complete(oracle, true, result.outcomes);
    }
    fine.add_exports(result.exports);
    result.codes = fine.codes;
    if (agreement)
        result.without_jacobian.assign(agreement->without_jacobian.begin(),
                                       agreement->without_jacobian.end());
    if (quantity != nullptr) add_values(fine, *quantity, tools, monitor, result);
    return result;
}

}  // namespace chemosweep
