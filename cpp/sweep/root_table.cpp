#include "sweep/root_table.hpp"

#include <bit>

#include "base/vectorised.hpp"

namespace chemosweep {
namespace {

// Roots closer than this are taken for one. Two such are at a fold, where the cell is searched.
constexpr double same_root = 1e-6;
constexpr int max_slots = 250;

// A step of SplitMix64, so that different sums of traits collide with a chance near 2^-64.
std::uint64_t scramble(Trait trait) {
    std::uint64_t bits = (trait + 1ULL) * 0x9e3779b97f4a7c15ULL;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    return bits ^ (bits >> 27U);
}

}  // namespace

void RootTable::reset(const FaceEquations& equations, int cells) {
    equations_ = &equations;
    n_ = equations.size;
    counts_.assign(cells, 0);
    patterns_.assign(cells, 0);
    fingerprints_.assign(cells, 0);
}

void RootTable::set_scale(const Point& scale) {
    weights_ = Point(n_);
    // Unequal factors, so that a conserved sum does not cancel the changes of its terms.
    for (int i = 0; i < n_; ++i) weights_[i] = std::sqrt(1.0 + (3 * i)) / (scale[i] > 1e-100 ? scale[i] : 1);
    // A signed state in small units must not be taken for 0 beside one in large units.
    floor_ = equations_->floor;
    for (int i = 0; i < n_; ++i) {
        if (scale[i] > 0) floor_[i] = std::min(floor_[i], signed_floor * scale[i] / max_norm(n_, scale));
    }
}

RootTable::Layer& RootTable::layer(int slot) {
    if (slot >= static_cast<int>(layers_.size())) layers_.resize(slot + 1);
    Layer& found = layers_[slot];
    if (static_cast<int>(found.x.size()) < n_ * plane) found.x.resize(static_cast<std::size_t>(n_) * plane);
    if (found.traits.empty()) found.traits.resize(plane);
    return found;
}

Point RootTable::root(int cell, int slot) const {
    Point x(n_);
    for (int i = 0; i < n_; ++i) x[i] = value(cell, slot, i);
    return x;
}

double RootTable::distance(int cell, int slot, const Point& x) const {
    const double norm = max_norm(n_, x) + 1e-30;
    double farthest = 0;
    for (int i = 0; i < n_; ++i) {
        const double stored = value(cell, slot, i);
        const double size = std::max(std::fabs(x[i]), std::fabs(stored)) + (floor_[i] * norm);
        farthest = std::max(farthest, std::fabs(stored - x[i]) / size);
    }
    return farthest;
}

int RootTable::find(int cell, const Point& x) const {
    for (int slot = 0; slot < count(cell); ++slot) {
        if (distance(cell, slot, x) <= same_root) return slot;
    }
    return -1;
}

void RootTable::add(int cell, const Point& x, Trait trait) {
    if (counts_[cell] == max_slots) return;
    Layer& into = layer(counts_[cell]++);
    for (int i = 0; i < n_; ++i) {
        into.x[(i * plane) + cell] = x[i];
        fingerprints_[cell] += weights_[i] * x[i];
    }
    into.traits[cell] = trait;
    patterns_[cell] += scramble(trait);
}

// The usual case: the first lanes hold like cells, whose roots so far differ clearly from these.
template <class Width>
[[gnu::always_inline]] inline bool RootTable::add_alike(int first_cell, const LaneNewton::Result& found,
                                                        Width width) {
    std::uint8_t* __restrict counts = &counts_[first_cell];
    const int slot = counts[0];
    const Trait trait = found.trait[0];
    int differences = 0;
    for (int lane = 0; lane < width; ++lane)
        differences |= (counts[lane] ^ slot) | static_cast<int>(found.trait[lane] ^ trait);
    if (differences != 0 || slot >= max_slots || n_ == 0) return false;
    for (int other = 0; other < slot; ++other) {
        const double* stored = &layers_[other].x[((n_ - 1) * plane) + first_cell];
        const Lanes& last = found.x[n_ - 1];
        const double floor = floor_[n_ - 1];
        std::int64_t close = 0;
        for (int lane = 0; lane < width; ++lane) {
            const double size = std::fabs(last.at[lane]) + (floor * found.norm->at[lane]);
            close |= std::fabs(stored[lane] - last.at[lane]) > 2 * same_root * size ? 0 : 1;
        }
        if (close != 0) return false;
    }
    Layer& into = layer(slot);
    double* __restrict fingerprints = &fingerprints_[first_cell];
    for (int i = 0; i < n_; ++i) {
        const double* __restrict x = found.x[i].at;
        double* __restrict kept = &into.x[(i * plane) + first_cell];
        const double weight = weights_[i];
        for (int lane = 0; lane < width; ++lane) fingerprints[lane] += weight * (kept[lane] = x[lane]);
    }
    const std::uint64_t pattern = scramble(trait);
    std::uint64_t* __restrict patterns = &patterns_[first_cell];
    Trait* __restrict traits = &into.traits[first_cell];
    for (int lane = 0; lane < width; ++lane) {
        patterns[lane] += pattern;
        traits[lane] = trait;
    }
    std::fill_n(counts, static_cast<int>(width), slot + 1);
    return true;
}

CHEMOSWEEP_VECTORISED std::uint32_t RootTable::add_lanes(int first_cell, const LaneNewton::Result& found,
                                                         std::uint32_t mask) {
    if (mask == ~0U
            ? add_alike(first_cell, found, std::integral_constant<int, lane_count>())
            : (mask & (mask + 1)) == 0 && mask != 0 && add_alike(first_cell, found, std::countr_one(mask)))
        return mask;
    Point x(n_);
    for (std::uint32_t rest = mask; rest != 0; rest &= rest - 1) {
        const int lane = std::countr_zero(rest);
        for (int i = 0; i < n_; ++i) x[i] = found.x[i].at[lane];
        if (find(first_cell + lane, x) < 0) {
            add(first_cell + lane, x, found.trait[lane]);
        } else {
            mask &= ~(1U << lane);
        }
    }
    return mask;
}

void RootTable::set_trait(int cell, int slot, Trait trait) {
    Trait& stored = layers_[slot].traits[cell];
    patterns_[cell] += scramble(trait) - scramble(stored);
    stored = trait;
}

void RootTable::clear(int cell) {
    counts_[cell] = 0;
    patterns_[cell] = 0;
    fingerprints_[cell] = 0;
}

}  // namespace chemosweep
