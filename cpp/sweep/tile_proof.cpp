#include "sweep/tile_proof.hpp"

namespace chemosweep {

TileProof::TileProof(const System& system, const Monitor& monitor)
    : system_(&system), monitor_(&monitor), solver_(system, monitor), tools_(system.faces()) {}

void TileProof::run(const Tile& tile, Census& census) {
    tile_ = &tile;
    census_ = &census;
    proved_.assign(tile.cell_count(), 1);
    for (const int cell : census.failures()) proved_[cell] = 0;
    corrections_.clear();
    const Rectangle whole{0, tile.rows(), 0, tile.columns()};
    for (face_ = 0; face_ < system_->faces(); ++face_) {
        if (!tools_[face_])
            tools_[face_] = std::make_unique<Tools>(*system_, face_,
                                                    std::array{tile.row_parameter, tile.column_parameter});
        tallies_.clear();
        kinds_.clear();
        for (int of_class = 0; of_class < census.class_count(); ++of_class) {
            Tally tally;
            for (const auto& [present, unstable] : census.signature(of_class)) {
                if (present == system_->present_on(face_)) ++(unstable ? tally.unstable : tally.stable);
            }
            kinds_.push_back(static_cast<int>(std::ranges::find(tallies_, tally) - tallies_.begin()));
            if (kinds_.back() == std::ssize(tallies_)) tallies_.push_back(tally);
        }
        prove(whole, tools_[face_]->prover.ignorance(parameters_of(whole)));
    }
    for (const auto& [cell, faces] : corrections_) {
        if (census.failed(cell)) continue;
        Signature signature = census.signature(census.classes()[cell]);
        for (const auto& [present, tally] : faces) {
            std::erase_if(signature, [face = present](const auto& entry) { return entry.first == face; });
            signature.insert(signature.end(), tally.stable, {present, false});
            signature.insert(signature.end(), tally.unstable, {present, true});
        }
        census.correct(cell, signature);
    }
}

std::vector<Interval> TileProof::parameters_of(Rectangle area) const {
    const std::vector<double> first = tile_->parameters_at(Tile::cell(area.row, area.column));
    const std::vector<double> last =
        tile_->parameters_at(Tile::cell(area.row + area.rows - 1, area.column + area.columns - 1));
    std::vector<Interval> box(first.size());
    for (std::size_t i = 0; i < box.size(); ++i) box[i] = hull(first[i], last[i]);
    return box;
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
    // Across a boundary the proof must fail. It is tried on large areas only, for what the halves inherit.
    std::optional<Knowledge> refined;
    if (uniform || area.rows * area.columns >= 256)
        refined = tools_[face_]->prover.refine(known, parameters_of(area));
    if (refined && refined->open.empty()) {
        const int stable =
            static_cast<int>(std::ranges::count(refined->roots, true, &Knowledge::Branch::stable));
        const Tally found{stable, static_cast<int>(refined->roots.size()) - stable};
        if (!uniform || found != tallies_[kind_of(corner)]) accept(area, found);
        return;
    }
    if (area.rows * area.columns == 1) return prove_by_search(corner);

    // The side that is longer in cells, unless the other changes its parameter by a far larger share.
    const auto length = [](std::span<const double> values, int first, int count) {
        const Interval range = hull(values[first], values[first + count - 1]);
        return (count - 1) * (1 + (10 * range.width() / (range.magnitude() + underflow)));
    };
    Rectangle first = area;
    Rectangle second = area;
    if (length(tile_->row_values, area.row, area.rows) >
        length(tile_->column_values, area.column, area.columns)) {
        first.rows /= 2;
        second = {area.row + first.rows, area.rows - first.rows, area.column, area.columns};
    } else {
        first.columns /= 2;
        second = {area.row, area.rows, area.column + first.columns, area.columns - first.columns};
    }
    for (const Rectangle half : {first, second}) prove(half, refined ? *refined : known);
}

void TileProof::prove_by_search(int cell) {
    const SteadyStates found = solver_.solve_face(face_, tile_->parameters_at(cell));
    if (!found.proved) proved_[cell] = 0;
    if (found.status == Status::unfinished) return;
    if (found.status != Status::ok) return census_->fail(cell, found.status);
    Tally tally;
    for (const SteadyState& state : found.states)
        ++(state.verdict.stable == true ? tally.stable : tally.unstable);
    accept({Tile::row_of(cell), 1, Tile::column_of(cell), 1}, tally);
}

void TileProof::accept(Rectangle area, Tally found) {
    for (int row = area.row; row < area.row + area.rows; ++row) {
        for (int column = area.column; column < area.column + area.columns; ++column) {
            const int cell = Tile::cell(row, column);
            if (kind_of(cell) >= 0 && tallies_[kind_of(cell)] != found)
                corrections_[cell].emplace_back(system_->present_on(face_), found);
        }
    }
}

}  // namespace chemosweep
