#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <set>
#include <vector>

#include "continuation/cycle_problem.hpp"
#include "cycle/cycle_shape.hpp"
#include "motion/wanderer.hpp"
#include "settle/stable_grid.hpp"

namespace chemosweep {

// What one thread needs to find and follow attractors that move. Most models have none, so it is built on
// demand.
class MotionTools {
public:
    MotionTools(const ParameterSpace& space, const Monitor& monitor)
        : solvers(space.system(), space.swept(), monitor), space_(&space), monitor_(&monitor) {}

    Wanderer& wanderer() { return wanderer_ ? *wanderer_ : wanderer_.emplace(*space_, *monitor_); }

    Collocations solvers;  // with the swept parameters free

private:
    const ParameterSpace* space_;
    const Monitor* monitor_;
    std::optional<Wanderer> wanderer_;
};

// An attractor that moves, as it passes from one grid to another.
struct MotionSeed {
    static constexpr double irregular = -1;

    CellGrid::Index index;
    int face;
    Point states;
    double period;
};

// The cycles and the irregular attractors known at each cell of a grid. A cycle is marched to the
// neighbouring cells, and on from there for as long as it exists and stays stable.
class MotionGrid {
public:
    static constexpr int untried = -1, ended = -2;

    struct Node {
        int face, cell;
        int next;  // of the same cell, or -1
        Point states;
        double period = 0;  // of a cycle
        Fingerprint fingerprint{};
        std::shared_ptr<const Attractor> irregular{};
        std::array<int, 6> link{untried, untried, untried, untried, untried, untried};  // by direction
    };
    // Where a branch of stable cycles stops. `failed` stands for a fold or a loss of stability too.
    struct End {
        int node, direction;
        CycleEnding cause;
    };
    // Sees each new node and, if that is a cycle, its orbit and its multipliers, which are not kept.
    struct Cycle {
        Collocation* solver;
        const PeriodicOrbit* orbit;
        const Multipliers* multipliers;
    };
    using Observer = std::function<void(int, const Cycle*)>;

    // It has the cells of the grid of steady states, and enters only those that are open there. If it
    // `polishes`, each cycle is solved to six digits, multipliers too.
    MotionGrid(const StableGrid& steady, MotionTools& tools, Observer observer = {}, bool polishes = false);

    const std::vector<Node>& nodes() const { return nodes_; }
    // Where the steady states are degenerate, as at D = 0, no motion is sought. The list may change later.
    void keep_out_of(std::span<const Status> status) { status_ = status; }
    bool is_open(int cell) const {
        return steady_->is_open(cell) && (status_.empty() || status_[cell] == Status::ok);
    }
    bool is_empty(int cell) const { return first_.empty() || first_[cell] < 0; }
    template <class Visit>
    void for_nodes(int cell, const Visit& visit) const {
        for (int node = is_empty(cell) ? -1 : first_[cell]; node >= 0; node = nodes_[node].next) visit(node);
    }

    MotionSeed seed_at(int node, const CellGrid::Index& index) const {
        const Node& own = nodes_[node];
        return {index, own.face, own.states, own.irregular ? MotionSeed::irregular : own.period};
    }

    // Each returns its node, new or not; -1 for a guess that is no stable cycle.
    int enter(int cell, int face, PeriodicOrbit guess);
    int enter(int cell, Attractor irregular);
    void join(int node, int direction, int other);
    void spread();

    std::vector<End> ends;  // only ever appended to

private:
    struct Front {
        int node;
        PeriodicOrbit orbit;
        double strain = 0;  // how far the orbit has moved since its mesh was made
        Multipliers multipliers{};
        OrbitChange bend{};  // what the tangent has missed on the way from the cell before, as it will again
    };

    int add(Node node);
    int add_cycle(int cell, Collocation& solver, const Front& front);
    bool joins_by_likeness(int node, int direction, int cell);
    bool is_stable(Collocation& solver, Front& front) const;
    static bool corrects(Collocation& solver, Front& front, double stride, double enough);
    static bool adapts(Collocation& solver, Front& front);
    bool collapses(int face, const PeriodicOrbit& orbit, const OrbitChange& tangent, double change,
                   int cell) const;
    std::optional<CycleEnding> stride_towards(Collocation& solver, Front& front, int axis, int cell,
                                              double value) const;
    std::optional<CycleEnding> step(Collocation& solver, Front& front, int axis, int cell);
    void march(Front front, int direction);
    void keep(const Front& front);

    const StableGrid* steady_;
    const CellGrid* cells_;
    MotionTools* tools_;
    std::span<const Status> status_;
    Observer observer_;
    bool polishes_;
    std::vector<Node> nodes_;
    std::vector<int> first_;                // node of each cell
    std::set<std::pair<int, int>> walked_;  // a walk is dear, so there is one to each cell on each face
    std::deque<Front> frontier_;
    std::vector<Front> waiting_;  // beside cells that are not open yet
};

// For steps along an axis between these values.
MovingParameter moving_along(int slot, const Vector& values);

}  // namespace chemosweep
