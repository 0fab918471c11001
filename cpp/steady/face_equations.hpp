#pragma once

#include "linalg/small.hpp"
#include "steady/system.hpp"
#include "tape/evaluator.hpp"
#include "tape/tape.hpp"

namespace chemosweep {

// The steady-state equations of one face as expressions. The unknowns are the present states.
class FaceAlgebra : public Workbench {
public:
    // A diagonal block of the model's Jacobian at a steady state on the face.
    struct Block {
        StateSet invaders;  // the absent states it governs; none for a block within the face
        Exprs matrix;
    };

    FaceAlgebra(const System& system, int face);

    int size() const { return static_cast<int>(unknowns.size()); }
    std::vector<Block> blocks();
    // The model's Jacobian within the face, with the states that totals determine and the algebraic unknowns
    // taken out. Unless `true_rates`, the row of a factored species is that of its per-capita rate.
    Exprs inner_jacobian(bool true_rates = true);
    // The Jacobian of the absent states among themselves, which are appended to `absent`.
    Exprs outer_jacobian(std::vector<int>& absent);

    Exprs equations;
    Exprs slopes;  // their Jacobian

private:
    const Face* face_;
};

// A signed state can pass through zero, where only an error relative to the others has meaning.
constexpr double signed_floor = 1e-6;

// The same equations compiled for one point or one box at a time.
class FaceEquations {
public:
    FaceEquations(const System& system, int face);
    // The same equations, with a further unknown for each sum that cancels at x, such as a balance of
    // charges. Intervals would take its one rounding error for as many as it has readers. Their values are
    // appended to x.
    FaceEquations(const System& system, int face, std::span<const double> parameters, Point& x);

    // The states of the whole model, given the unknowns.
    Point to_states(const Point& unknowns) const;
    Point to_unknowns(const Point& all) const;

    int size = 0;
    int model_states;
    std::vector<int> states;  // of each unknown
    StateSet factored = 0;    // by unknown: the equation is the per-capita rate
    Point floor;              // the share of the largest unknown below which one counts as zero
    Tape residual;
    Tape linear;  // the residual, then its Jacobian
    Tape limits;
};

// Gives the states that the totals determine their values, by the face's residual. False if one is not
// positive though it must be.
bool meet_totals(const System& system, int face, Evaluator<double>& residual, Point& x);

}  // namespace chemosweep
