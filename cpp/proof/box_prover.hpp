#pragma once

#include "steady/interval_newton.hpp"
#include "steady/smoothness.hpp"
#include "tape/narrower.hpp"

namespace chemosweep {

// The steady-state equations of one face with their derivatives along two swept parameters.
struct SweptEquations {
    // A parameter of -1 stands for none.
    SweptEquations(const System& system, int face, std::array<int, 2> swept);

    struct Invasion {
        StateSet states;
        int first, count;  // of its tests
    };

    std::vector<Invasion> invasions;
    int stability_tests;  // come first; the rest are the distances to the bounds, two per unknown
    StateSet pinned = 0;  // unknowns that equal their upper bound identically, as S = Sin at washout
    Tape drift;           // the equations' derivative along each parameter
    Tape tests;
    Tape test_slopes;  // from the unknowns, their change, and that of the two parameters
};

// What is known of one face for every parameter in a box: all its steady states are among `roots`,
// or lie in the `open` boxes.
struct Knowledge {
    struct Branch {
        Box enclosure;
        bool stable;
        StateSet invaders;  // all of them only if the prover `names_invaders`
    };

    std::vector<Branch> roots;
    std::vector<Box> open;
};

// Proves the steady states of one face for a whole box of parameters at once. One per thread.
//
// A root is shown to exist, and to be alone, by Krawczyk's test with the parameters as intervals. Its
// stability and its place in the search box are judged by mean-value forms along the branch, which
// keep the dependence of the root on the parameters that plain interval arithmetic would lose.
class BoxProver {
public:
    BoxProver(const System& system, int face, const SweptEquations& swept, std::array<int, 2> parameters);

    // Nothing but the search box.
    Knowledge ignorance(std::span<const Interval> parameters);
    // The same, at the start of a proof that stays within these parameters.
    Knowledge begin(std::span<const Interval> parameters);
    // Extends what is known for an enclosing box of parameters. The proof is complete if no box stays open.
    Knowledge refine(const Knowledge& known, std::span<const Interval> parameters);

    bool names_invaders = false;  // a root is proved only once it is known which species invade it

private:
    enum class Outcome : std::uint8_t { done, stuck, divisible };

    Outcome examine(Box& box, Knowledge& result);
    Outcome resolve_regular(Box& box, Knowledge& result);
    std::optional<bool> judge(const Box& at_centre, Box& enclosure);
    std::optional<bool> verdict(const std::vector<Interval>& tests, StateSet zeros);
    bool parameters_dominate(const Box& box);

    const System* system_;
    int face_;
    const FaceEquations* equations_;
    const SweptEquations* swept_;
    std::array<int, 2> parameters_;
    int n_;
    std::array<Interval, 2> offsets_;  // of the two parameters from the centre
    StateSet invaders_;                // at the latest verdict
    int side_ = 0;                     // to cut, after a box turns out divisible
    Narrower narrower_;
    Smoothness smoothness_;
    bool all_smooth_ = false;  // over the whole search box
    IntervalNewton over_box_, at_centre_;
    Evaluator<Interval> limits_, drift_, tests_, tests_at_centre_, test_slopes_;
};

struct FaceProver {
    FaceProver(const System& system, int face, std::array<int, 2> swept)
        : equations(system, face, swept), prover(system, face, equations, swept) {}

    SweptEquations equations;
    BoxProver prover;
};

}  // namespace chemosweep
