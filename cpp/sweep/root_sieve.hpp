#pragma once

#include "steady/interval_newton.hpp"
#include "sweep/root_table.hpp"
#include "tape/narrower.hpp"

namespace chemosweep {

// Shows by intervals that some cells of a tile have no root on a face but those in a table. That is all that
// their global searches could add, at a fraction of the cost. One per face and thread.
//
// The search box is narrowed for a whole rectangle of parameters at once, and its quarters start from what is
// left. A box that holds at most one root is done with wherever the table has one in it.
class RootSieve {
public:
    RootSieve(const System& system, int face, const Monitor& monitor);

    // Those of the cells where that could not be shown within so many boxes.
    std::vector<int> doubtful(const Tile& tile, const RootTable& table, std::vector<int> cells,
                              int most_boxes);

private:
    struct Remnant {
        Box box;
        bool single = false;  // it holds at most one root
    };

    void sift(std::span<int> cells, std::vector<Remnant> open);
    bool set_area(Rectangle area, std::vector<Remnant>& open);
    std::vector<Remnant> narrowed(std::vector<Remnant> pending, std::span<const int> cells);
    bool adjoins_root(const Box& box, int cell);
    bool is_explained(const Remnant& remnant, std::span<const int> cells) const;

    const System* system_;
    const Monitor* monitor_;
    int face_, n_;
    Evaluator<Interval> limits_;
    Narrower narrower_;
    IntervalNewton newton_;

    const Tile* tile_ = nullptr;
    const RootTable* table_ = nullptr;
    int most_boxes_ = 0;
    std::vector<int> doubtful_;
};

}  // namespace chemosweep
