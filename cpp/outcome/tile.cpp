#include "outcome/tile.hpp"

#include <algorithm>
#include <optional>

#include "outcome/lattice.hpp"

namespace chemosweep {
namespace {

// Refinement starts from patches of this many cells along each axis, by the number of axes.
constexpr std::array patch_cells{1, 16, 8, 4};

// Solves the patches whose corners differ or hold no attractor, and then any that a boundary enters from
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

}  // namespace

TileOutcomes solve_tile(const OutcomeSweep& sweep, const Survey& survey, const OutcomeSweep::Request& request,
                        std::span<const Seed* const> seeds, bool refine, const Measure& measure,
                        TileTools& tools, Monitor& monitor) {
    TileOutcomes result;
    Lattice fine(sweep, survey, indices_of(request.block, 1), !refine, measure, tools, monitor);
    std::optional<Agreement> agreement;
    if (survey.exhaustive)
        agreement.emplace(sweep.space(), sweep.axes(), request.block, fine.grid.grid().cells(), monitor);
    Agreement* const oracle = agreement ? &*agreement : nullptr;
    std::vector<const Seed*> all(seeds.begin(), seeds.end());
    for (const Seed& seed : request.handed_over) all.push_back(&seed);

    if (refine) {
        const Indices corners = indices_of(request.block, patch_cells[request.block.size()]);
        Lattice coarse(sweep, survey, corners, true, {}, tools, monitor);
        coarse.plant(all);
        coarse.complete(nullptr, false, result.outcomes);
        const std::vector<Seed> at_corners = coarse.seeds();
        for (const Seed& seed : at_corners) all.push_back(&seed);
        Patches patches(fine, coarse, corners, oracle, result.outcomes);
        for (const Seed& seed : request.handed_over) patches.open_around(fine.nearest_cell(seed.index));
        for (const Seed* seed : seeds) {
            const int code = coarse.codes[coarse.nearest_cell(seed->index)];
            const auto is_alike = [&](const Identity& own) {
                return own.present == seed->identity.present && own.kind == seed->identity.kind;
            };
            if (seed->period != 0 && (code < 0 || std::ranges::none_of(result.outcomes[code], is_alike)))
                patches.open_around(fine.nearest_cell(seed->index));
        }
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
    fine.add_values(result);
    return result;
}

}  // namespace chemosweep
