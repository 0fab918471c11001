#pragma once

#include <map>
#include <set>
#include <span>
#include <vector>

#include "motion/motion_grid.hpp"
#include "settle/stable_search.hpp"

namespace chemosweep {

// Finds cycles and irregular motion, and hands each to a grid to spread.
//
// Trajectories start all over the grid, beside unstable steady states, and wherever an attractor ends.
// Irregular motion spreads by a trajectory in each cell, which starts where that of a neighbour has ended.
class MotionSearch {
public:
    MotionSearch(StableGrid& steady, StableSearch& search, MotionGrid& grid, MotionTools& tools)
        : steady_(&steady),
          search_(&search),
          grid_(&grid),
          tools_(&tools),
          system_(&steady.space().system()) {}

    // False where the model has too few states.
    bool can_move() const { return freedom_on(*system_, system_->whole_face()) >= 2; }
    // The index of each seed is that of a cell of this grid.
    void plant(std::span<const MotionSeed> seeds);
    // Each of these returns the trajectories that reached nothing, or came to rest at no stable state.
    std::vector<Wandering> scatter(int count);
    // Follows further those trials that have kept moving.
    std::vector<Wandering> resume(std::span<const Trial> trials);
    // Starts beside the unstable ones of these states of a cell, and follows the damped cycles of their foci.
    std::vector<Wandering> surround(int cell, std::span<const SteadyState> states);
    std::vector<Wandering> run(std::vector<Wandering> all, bool first_try = true);
    // Until no end is left that might lead to a further attractor.
    void follow_ends();

    int points = 32;  // that are kept of irregular motion
    bool spreads_irregular = true;

private:
    using EndKind = std::tuple<StateSet, bool, int>;  // the face, whether it moves, and the cause

    Wandering from(int cell, Point states) const;
    void add_beside(std::vector<Wandering>& all, int cell, Point states) const;
    bool has_newcomer(int cell, int direction) const;
    void spread_irregular();
    std::map<EndKind, std::vector<std::pair<int, Point>>> unexplained_ends();

    StableGrid* steady_;
    StableSearch* search_;
    MotionGrid* grid_;
    MotionTools* tools_;
    const System* system_;
    std::size_t spread_nodes_ = 0, steady_ends_ = 0, moving_ends_ = 0;
    std::vector<int> waiting_;         // irregular nodes beside cells that are not open yet
    std::multimap<int, int> sources_;  // the irregular nodes from which each cell has been tried
    std::map<EndKind, int> tried_;
};

}  // namespace chemosweep
