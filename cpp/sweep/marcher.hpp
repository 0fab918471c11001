#pragma once

#include "base/monitor.hpp"
#include "sweep/root_table.hpp"

namespace chemosweep {

// Spreads one root over as much of a tile as its branch covers smoothly. The lanes are a strip of
// columns that moves row by row, each root extrapolated from the rows before so that one Newton
// step is usually enough. Lanes follow a branch on past the edge of the face, where a species is
// negative, since it may return.
class Marcher {
public:
    Marcher(const Tile& tile, RootTable& table, LaneNewton& newton, int unknowns, const Monitor& monitor);

    void spread(int cell, const Point& root);

private:
    static constexpr int depth = 4;  // rows of history, for cubic extrapolation

    struct Seed {
        int row;
        int strip;
        Point guess;
    };

    void march_strip(const Seed& seed);
    void march_rows(int from, int direction);
    void predict(int row, int direction);
    std::uint32_t revive();
    bool solve_row(int row, std::uint32_t wanted);
    void note_edges(int row, std::uint32_t fresh, const Lanes* x);
    Lanes* history(int age) {
        return &history_[static_cast<std::size_t>((newest_ + depth - age) % depth) * n_];
    }

    const Tile* tile_;
    RootTable* table_;
    LaneNewton* newton_;
    const Monitor* monitor_;
    const Kernels* kernels_;
    int n_;

    std::vector<Seed> seeds_;
    std::array<std::vector<Seed>, 2> edges_;  // new roots in the strip's first and last lane
    int strip_ = 0;
    std::uint32_t real_lanes_ = 0;
    std::vector<Lanes> history_;
    int newest_ = 0;
    int known_rows_ = 0;
    std::array<std::uint32_t, depth> alive_{};  // by age: lanes that settled in that row and since
};

}  // namespace chemosweep
