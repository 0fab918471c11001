#pragma once

#include "steady/lane_newton.hpp"
#include "sweep/grid.hpp"

namespace chemosweep {

// The roots of one face at each cell of a tile.
class RootTable {
public:
    void reset(const FaceEquations& equations, int cells);
    // Typical sizes of the unknowns, by which fingerprints weigh them.
    void set_scale(const Point& scale);

    // For each unknown, the share of the largest below which it counts as zero.
    const Point& floor() const { return floor_; }

    // No cell holds more roots than this.
    int slots() const { return static_cast<int>(layers_.size()); }
    int count(int cell) const { return counts_[cell]; }
    Trait trait(int cell, int slot) const { return layers_[slot].traits[cell]; }
    double value(int cell, int slot, int unknown) const { return layers_[slot].x[(unknown * plane) + cell]; }
    Point root(int cell, int slot) const;

    // Equal for two cells whose roots have the same traits, in any order. Zero for no roots.
    const std::vector<std::uint64_t>& patterns() const { return patterns_; }
    // A weighted sum of a cell's roots: smooth from cell to cell unless a root jumps.
    const std::vector<double>& fingerprints() const { return fingerprints_; }

    // The largest relative difference between x and a stored root.
    double distance(int cell, int slot, const Point& x) const;
    // The slot that holds x, or -1.
    int find(int cell, const Point& x) const;

    void add(int cell, const Point& x, Trait trait);
    // Adds the lanes in `mask` at consecutive cells, and returns those that were not there yet.
    std::uint32_t add_lanes(int first_cell, const LaneNewton::Result& found, std::uint32_t mask);
    void set_trait(int cell, int slot, Trait trait);
    void clear(int cell);

private:
    // Padded so that the planes of the unknowns do not compete for the same cache sets.
    static constexpr int plane = (Tile::side * Tile::side) + 72;

    struct Layer {
        std::vector<double> x;
        std::vector<Trait> traits;
    };

    Layer& layer(int slot);
    template <class Width>
    bool add_alike(int first_cell, const LaneNewton::Result& found, Width width);

    const FaceEquations* equations_ = nullptr;
    int n_ = 0;
    Point weights_, floor_;
    std::vector<std::uint8_t> counts_;
    std::vector<std::uint64_t> patterns_;
    std::vector<double> fingerprints_;
    std::vector<Layer> layers_;  // the k-th root of every cell that has one
};

}  // namespace chemosweep
