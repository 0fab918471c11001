#include "sweep/tile_proof.hpp"

namespace chemosweep {

TileProof::TileProof(const System& system, const Monitor& monitor)
    : system_(&system), monitor_(&monitor), solver_(system, monitor) {}

void TileProof::run(const Tile& tile, std::span<const int> faces, Census& census) {
    tile_ = &tile;
    census_ = &census;
    proved_.assign(tile.cell_count(), 1);
    for (const int cell : census.failures()) proved_[cell] = 0;
    corrections_.clear();
    for (const int face : faces) {
        face_ = face;
        if (!tools_[face_])
            tools_[face_] = std::make_unique<FaceProver>(
                *system_, face_, std::array{tile.row_parameter, tile.column_parameter});
        tallies_.clear();
        kinds_.clear();
        for (int of_class = 0; of_class < census.class_count(); ++of_class) {
            Tally tally{};
            for (const auto& [present, stability] : census.signature(of_class)) {
                if (present == system_->present_on(face_)) ++tally[static_cast<int>(stability)];
            }
            kinds_.push_back(static_cast<int>(std::ranges::find(tallies_, tally) - tallies_.begin()));
            if (kinds_.back() == std::ssize(tallies_)) tallies_.push_back(tally);
        }
        prove(tile.whole(), tools_[face_]->prover.begin(tile.parameters_over(tile.whole())));
    }
    for (const auto& [cell, changes] : corrections_) {
        if (census.failed(cell)) continue;
        Signature signature = census.signature(census.classes()[cell]);
        for (const auto& [present, tally] : changes) {
            std::erase_if(signature, [face = present](const auto& entry) { return entry.first == face; });
            for (int k = 0; k < std::ssize(tally); ++k)
                signature.insert(signature.end(), tally[k], {present, static_cast<Stability>(k)});
        }
        census.correct(cell, signature);
    }
}

bool TileProof::is_uniform(Rectangle area) const {
    const int kind = kind_of(Tile::cell(area.row, area.column));
    for (int row = area.row; row < area.row + area.rows; ++row) {
        for (int column = area.column; column < area.column + area.columns; ++column) {
            if (kind_of(Tile::cell(row, column)) != kind) return false;
        }
    }
    return true;
}

void TileProof::prove(Rectangle area, const Knowledge& known) {
    monitor_->check();
    const int corner = Tile::cell(area.row, area.column);
    const bool uniform = is_uniform(area);
    if (uniform && census_->failed(corner)) return;
    // A steady state with no Jacobian has no proof, so halving would only end in a search of each cell.
    if (uniform && tallies_[kind_of(corner)][static_cast<int>(Stability::undecided)] > 0)
        return area.for_cells([&](int cell) { proved_[cell] = 0; });
    // Across a boundary the proof must fail. It is tried on large areas only, for what the halves inherit.
    std::optional<Knowledge> refined;
    if (uniform || area.cells() >= 256)
        refined = tools_[face_]->prover.refine(known, tile_->parameters_over(area));
    if (refined && refined->open.empty()) {
        const int stable =
            static_cast<int>(std::ranges::count(refined->roots, true, &Knowledge::Branch::stable));
        const Tally found{stable, static_cast<int>(refined->roots.size()) - stable, 0};
        if (!uniform || found != tallies_[kind_of(corner)]) accept(area, found);
        return;
    }
    if (area.cells() == 1) return prove_by_search(corner);

    for (const Rectangle half : area.halves(tile_->is_longer_down(area)))
        prove(half, refined ? *refined : known);
}

void TileProof::prove_by_search(int cell) {
    const SteadyStates found = solver_.solve_face(face_, tile_->parameters_at(cell));
    if (!found.proved) proved_[cell] = 0;
    if (found.status == Status::unfinished) return;
    if (found.status != Status::ok) return census_->fail(cell, found.status);
    Tally tally{};
    for (const SteadyState& state : found.states) ++tally[static_cast<int>(stability_of(state.verdict))];
    accept({Tile::row_of(cell), 1, Tile::column_of(cell), 1}, tally);
}

void TileProof::accept(Rectangle area, Tally found) {
    area.for_cells([&](int cell) {
        if (kind_of(cell) >= 0 && tallies_[kind_of(cell)] != found)
            corrections_[cell].emplace_back(system_->present_on(face_), found);
    });
}

}  // namespace chemosweep
