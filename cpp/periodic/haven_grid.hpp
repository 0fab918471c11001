#pragma once

#include "periodic/haven_search.hpp"
#include "settle/cell_grid.hpp"

namespace chemosweep {

// The attractors of a periodic model in each cell of a grid.
//
// An orbit is marched from cell to cell by Newton's method, in waves that fill the lanes. Where it ends, a
// trajectory shows what takes over. Irregular motion needs a trajectory in every cell.
class HavenGrid {
public:
    struct Cell {
        Setting setting;
        Havens havens;  // between calls, only those that no absent species invades
        Status status = Status::ok;
        std::size_t marched = 0;  // of the havens
        bool tried_irregular = false;
        // After refine(), one that has no havens has the outcome of this other cell. It may be `opened` to
        // get its own.
        int like = -1;
        bool opened = false;
    };

    // `precision` is the least, as in an Attempt.
    HavenGrid(HavenSearch& search, CellGrid grid, int precision);

    // An orbit of this multiple, or else irregular motion, through these states.
    void plant(int cell, const Point& states, int multiple);
    // From so many inocula in each cell. Returns their number.
    int scatter(int trials, const ParameterSpace& space, int threads, Monitor& monitor);
    // Marches on a lattice of this stride, a power of 2, and on ever finer ones where that leaves doubt.
    void refine(int stride);
    // Spreads what is known, and then searches the cells that have nothing.
    void complete();

    const CellGrid& grid() const { return grid_; }
    std::vector<Cell> cells;

private:
    struct Move {
        int from, haven, to;
        int order;  // of the extrapolation
    };

    void sail(std::vector<Voyage>& voyages, const std::vector<int>& places, const VoyageRules& rules);
    void tidy(int cell);
    void march();
    std::vector<Move> plan_moves(std::vector<Attempt>& attempts);
    std::pair<Orbit, int> predict(int cell, const Orbit& orbit, int direction);
    void make_moves(std::span<const Move> moves, std::span<Attempt> attempts);
    void follow_ends();
    bool spread_irregular();
    void fill_empty(int stride);
    void check_transients();

    bool is_on_lattice(int cell) const;
    int neighbour(int cell, int direction) const;
    void move_to_lattice();
    void fill_block(int first);
    bool is_filled_with(int cell, const Orbit& orbit) const;
    void open(int cell, std::vector<Move>& moves, std::vector<Attempt>& attempts);

    HavenSearch* search_;
    PeriodMap* map_;
    CellGrid grid_;
    int precision_, stride_ = 1;
    std::vector<int> fresh_;  // cells with havens that have not been marched
    std::vector<Move> ends_;
    std::vector<Voyage> planted_;
    std::vector<int> planted_cells_;
};

}  // namespace chemosweep
