#include "sweep/root_audit.hpp"

namespace chemosweep {
namespace {

// Covers the error of a root from the lanes, as a share of its size.
constexpr double root_error = 1e-9;

}  // namespace

RootAudit::RootAudit(const System& system, int face)
    : equations_(&system.equations(face)), smoothness_(system, face), limits_(equations_->limits) {}

RootAudit::Findings RootAudit::run(const Tile& tile, const RootTable& table) {
    tile_ = &tile;
    table_ = &table;
    found_ = {};
    const std::vector<Interval> ranges = tile.parameters_over(tile.whole());
    smoothness_.set_parameters(std::span(ranges));
    limits_.set_parameters(std::span(ranges));
    Box domain(equations_->size);
    for (int i = 0; i < equations_->size; ++i) domain[i] = {limits_[2 * i].lo, limits_[(2 * i) + 1].hi};
    if (smoothness_.differentiable_throughout(domain)) return {};
    const bool singular = smoothness_.singular_throughout(domain);
    for (int slot = 0; slot < table.slots(); ++slot) {
        if (singular) {
            collect(tile.whole(), slot, found_.singular);
        } else {
            examine(tile.whole(), slot);
        }
    }
    return std::move(found_);
}

void RootAudit::examine(Rectangle area, int slot) {
    const std::optional<Box> roots = hull_of(area, slot);
    if (!roots) return;
    const std::vector<Interval> ranges = tile_->parameters_over(area);
    smoothness_.set_parameters(std::span(ranges));
    if (smoothness_.differentiable_throughout(*roots)) return;
    if (area.cells() == 1) return collect(area, slot, found_.suspect);
    for (const Rectangle half : area.halves(area.rows > area.columns)) examine(half, slot);
}

std::optional<Box> RootAudit::hull_of(Rectangle area, int slot) const {
    Box box(equations_->size, {infinity, -infinity});
    bool any = false;
    area.for_cells([&](int cell) {
        if (slot >= table_->count(cell)) return;
        any = true;
        for (int i = 0; i < equations_->size; ++i) box[i] = hull(box[i], table_->value(cell, slot, i));
    });
    if (!any) return std::nullopt;
    double norm = 0;
    for (int i = 0; i < equations_->size; ++i) norm = std::max(norm, box[i].magnitude());
    for (int i = 0; i < equations_->size; ++i) {
        const double floor = table_->floor()[i] * norm;
        box[i] = {box[i].lo - (root_error * (std::fabs(box[i].lo) + floor)),
                  box[i].hi + (root_error * (std::fabs(box[i].hi) + floor))};
    }
    return box;
}

void RootAudit::collect(Rectangle area, int slot, std::vector<Entry>& entries) const {
    area.for_cells([&](int cell) {
        if (slot < table_->count(cell)) entries.push_back({cell, slot});
    });
}

}  // namespace chemosweep
