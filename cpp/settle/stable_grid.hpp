#pragma once

#include <set>

#include "settle/cell_grid.hpp"
#include "settle/root_walker.hpp"
#include "steady/equilibria.hpp"

namespace chemosweep {

// Those of the states of the whole model that are present.
Point unknowns_on(const StateSet& present, const Point& all);

// What one thread needs to find and judge roots.
struct RootTools {
    RootTools(const ParameterSpace& space, const Monitor& monitor)
        : walker(space, monitor), solver(space.system(), monitor) {}

    RootWalker walker;
    SteadySolver solver;
};

// The stable steady states known at each cell of a grid. Each is marched to the neighbouring cells, and on
// from there for as long as it exists and stays stable. Every step is a walk, so the links join what is one
// branch.
class StableGrid {
public:
    static constexpr int untried = -1, ended = -2;

    // A root at a cell. One that is not stable is kept so that it is not judged twice.
    struct Node {
        int face, cell;
        int next;  // of the same cell, or -1
        RootFate fate;
        std::size_t first_value;
        std::array<int, 6> link{untried, untried, untried, untried, untried, untried};  // by direction
    };

    // Where a stable branch stops: between the cell of a node and this one.
    struct End {
        int node, cell;
        RootFate cause;
        StateSet changed;
    };

    // A root to be walked to a cell from anywhere, or a guess at one there.
    struct Offer {
        int face, cell;
        Walk walk;
        int node = -1;  // on return, if it was found
    };

    // Unless `open`, roots reach a cell only once it has been opened.
    StableGrid(const ParameterSpace& space, CellGrid grid, RootTools& tools, Point typical, bool open = true);

    const ParameterSpace& space() const { return *space_; }
    const CellGrid& grid() const { return grid_; }
    const std::vector<Node>& nodes() const { return nodes_; }
    std::span<const double> unknowns(int node) const;
    Point states(int node) const;
    std::vector<Point> stable_states(int cell) const;
    bool is_empty(int cell) const;

    template <class Visit>
    void for_nodes(int cell, RootFate fate, const Visit& visit) const {
        for (int node = first_[cell]; node >= 0; node = nodes_[node].next) {
            if (nodes_[node].fate == fate) visit(node);
        }
    }

    bool is_open(int cell) const { return open_[cell] != 0; }
    void open(int cell);

    // Walks and judges. The roots are entered by accept(), so that each may first spread.
    void try_offers(std::span<Offer> offers);
    // True if it is new and stable. With `certify`, and on a face's first root, intervals have the last word.
    bool accept(Offer& offer, bool certify);
    // For roots that another grid has vouched for.
    void adopt(std::span<Offer> offers);
    // One that the exhaustive search has found and judged.
    int enter(int cell, const SteadyState& state);
    void set_fate(int node, RootFate fate) { nodes_[node].fate = fate; }

    void spread();

    Point scale;            // the typical size of each state
    std::vector<End> ends;  // only ever appended to

private:
    struct Step {
        int node, direction, cell;
    };

    int find(int face, int cell, const Point& x) const;
    int add(int face, int cell, const Point& x, RootFate fate);
    void store(int node, const Point& x);
    void certify(int node);
    Walk walk_of(const Step& step) const;
    void take_steps(int face, std::span<const Step> steps);

    const ParameterSpace* space_;
    CellGrid grid_;
    RootTools* tools_;
    std::vector<Node> nodes_;
    std::vector<double> values_;
    std::vector<int> first_;  // node of each cell
    std::vector<char> open_;
    std::vector<int> frontier_;
    std::map<int, StateSet> invaders_;  // by node
    std::set<int> certified_;           // faces
};

}  // namespace chemosweep
