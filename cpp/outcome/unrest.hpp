// What trajectories do where they reach no stable steady state.
#pragma once

#include "basin/recurrence.hpp"
#include "motion/motion_search.hpp"
#include "outcome/outcome.hpp"
#include "settle/stable_search.hpp"

namespace chemosweep {

struct Unrest {
    std::vector<Attractor> attractors;  // steady states that have no Jacobian
    Status status = Status::ok;         // of the trials that reached none of these
};

// From trials of one cell that have stopped or failed, and from its trajectories that have reached nothing.
Unrest examine_trials(const StableGrid& grid, std::span<const Trial> trials, std::span<const Wandering> left);

Identity identity_of(const Attractor& attractor, FormulaReader& conditions,
                     std::span<const double> parameters);

// Answers for the cells of a grid that hold no attractor so far.
//
// Trials start on a lattice, and on a finer one wherever two answers meet. An attractor that they find
// spreads by itself. Where they find none, the other cells take the nearest answer.
class UnrestMap {
public:
    struct Answer {
        Outcome outcome;
        Status status = Status::ok;

        bool operator==(const Answer&) const = default;
    };

    // Of each axis: the index of the grid's first cell in the whole diagram, and the size of that.
    struct Frame {
        CellGrid::Index origin{}, size{};
    };

    UnrestMap(StableGrid& grid, StableSearch& search, const MotionGrid& motion, MotionSearch& motion_search,
              FormulaReader& conditions, Frame frame);

    // For the open, empty cells whose status is ok. It may find further attractors.
    void complete(const std::vector<Status>& status);
    const Answer& at(int cell) const { return answers_.at(source_[cell]); }

private:
    int nearest_on_lattice(int cell, int points) const;
    std::vector<int> depths() const;
    std::vector<int> next_samples();
    void fill_from_samples();
    void sample(const std::vector<int>& cells);

    StableGrid* grid_;
    StableSearch* search_;
    const MotionGrid* motion_;
    MotionSearch* motion_search_;
    FormulaReader* conditions_;
    Frame frame_;
    std::vector<char> wanted_;
    std::vector<int> source_;        // by cell: the sample that it takes its answer from, or -1
    std::map<int, Answer> answers_;  // by cell
};

}  // namespace chemosweep
