#pragma once

#include <optional>

#include "steady/face_equations.hpp"

namespace chemosweep {

// A function that changes sign at a bifurcation of a steady state, or at the end of a curve.
struct TestFunction {
    enum Kind : std::uint8_t {
        invasion,     // a block of absent states has a zero eigenvalue
        singular,     // a block within the face has one
        opposite,     // two eigenvalues of a block sum to zero: a Hopf point or a neutral saddle
        double_zero,  // on a fold curve
        // These two only define a curve.
        crossing,  // of two branches within the face
        kink,      // at which a branch turns back
        // The rest are positive inside the domain.
        extinction,
        bound,
        frequency,  // on a Hopf curve
        corner,  // on a curve of folds at a kink: the determinants to either side of it have opposite signs
        window,
    };

    Kind kind;
    int block = 0;
    StateSet invaders = 0;
    // Its place among the values of the tape: the test itself or, given an order, the first entry of the
    // matrix that it is computed from.
    int output = 0;
    int order = 0;
    bool beside_pair = false;  // on a Hopf curve, of the eigenvalues other than the critical ones
    int which = 0;             // of a kink: its place among the switches of the face
    double slant = 0;  // of a crossing: it is passed in the direction (1, slant) of the two parameters

    bool ends_curve() const { return kind >= extinction; }
};

// The equations of a curve of steady states on one face: a branch over one parameter or, given a
// test function to hold at zero, a bifurcation curve over two. The unknowns are the present states,
// then the squared frequency on a Hopf curve or, where branches cross, the left null vector and its factor,
// then the free parameters.
class CurveEquations {
public:
    CurveEquations(const System& system, int on_face, const std::vector<int>& free_parameters,
                   std::optional<TestFunction> held = {});

    int first_parameter() const { return size - static_cast<int>(free.size()); }

    bool holds(TestFunction::Kind kind) const { return defining && defining->kind == kind; }

    int face;
    int states;
    int size = 0;
    std::vector<int> free;
    std::optional<TestFunction> defining;
    std::vector<TestFunction> tests;
    int held_order = 0;  // of the matrix whose entries stand in for the defining equations, if any
    Tape linear;         // the equations, then their Jacobian
    Tape watch;          // from the unknowns and a tangent: the tests, then their slopes
};

// The kinks and jumps in the equations of a face.
int count_switches(const System& system, int face);

}  // namespace chemosweep
