#pragma once

#include "motion/motion_grid.hpp"
#include "outcome/outcome.hpp"
#include "settle/cell_grid.hpp"
#include "sweep/tiling.hpp"

namespace chemosweep {

// An attractor at a cell of the whole diagram, as it passes from one part to another.
struct Seed {
    CellGrid::Index index;
    Identity identity;
    Point states;
    double period = 0;  // as for a MotionSeed, if it moves
};

inline Seed seed_of(const System& system, const MotionSeed& seed) {
    return {seed.index,
            {system.present_on(seed.face), seed.period > 0 ? AttractorKind::cycle : AttractorKind::other},
            seed.states,
            seed.period};
}

// The attractors on a coarse lattice over the whole diagram.
struct Survey {
    Point scale;
    bool exhaustive = false;  // it agrees with the operating diagram, and so must each tile
    bool ambiguous = false;   // the algebraic equations had several solutions at a start
    int trials = 0;
    std::vector<Seed> seeds;
};

struct TileOutcomes {
    std::vector<Outcome> outcomes;
    std::vector<std::int32_t> codes;  // by cell: one of those, or a negative status
    std::vector<Seed> exports;        // one for each patch of a branch on the tile's surface
    std::vector<StateSet> without_jacobian;
    int slots = 0;
    int width = 0;
    std::vector<double> values;  // by cell and by the attractor's place in its outcome, so many of each
};

// What is to be known of each attractor besides its name.
struct Measure {
    // Of the states, the parameters and perhaps the recovery time. On a cycle it is the mean over a period.
    const Formulas* quantity = nullptr;
    // Or, if it moves: the period, then the minimum and then the maximum of each state.
    bool extents = false;

    int width(int states) const { return extents ? 1 + (2 * states) : (quantity != nullptr ? 1 : 0); }
};

// An outcome diagram, in two stages. The survey searches the whole window. Each tile then starts from the
// seeds in and around it, and depends on nothing else, so tiles may be solved in any order and on any
// machine.
class OutcomeSweep {
public:
    // `conditions` name the outcomes. `start` is as for ParameterSpace.
    OutcomeSweep(const Flows& flows, std::vector<double> parameters, std::vector<Axis> axes, Point start,
                 Formulas conditions);

    // Unless `may_be_exhaustive`, a small model too is left to the search by trials.
    Survey survey(bool may_be_exhaustive, int threads, Monitor& monitor) const;

    // Far cheaper: attractors that move, at a few cells. It finds none in a model that is not small.
    std::vector<Seed> glance(Monitor& monitor) const;

    struct Request {
        Block block;
        std::vector<Seed> handed_over{};  // by the neighbours
    };

    // With `refine`, patches whose corners agree are filled.
    std::vector<TileOutcomes> solve(const Survey& survey, std::span<const Request> requests, bool refine,
                                    const Measure& measure, int threads, Monitor& monitor) const;

    const ParameterSpace& space() const { return space_; }
    const std::vector<Axis>& axes() const { return axes_; }
    const Formulas& conditions() const { return conditions_; }

private:
    Survey survey_on(int points, bool exhaustive, bool glance, int threads, Monitor& monitor) const;
    std::vector<Axis> axes_;
    ParameterSpace space_;
    Formulas conditions_;
};

}  // namespace chemosweep
