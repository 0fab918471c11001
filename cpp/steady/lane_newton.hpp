#pragma once

#include "lanes/program.hpp"
#include "steady/face_equations.hpp"

namespace chemosweep {

// What a diagram needs to know about a root: the absent states that can invade it or, if there are
// none, whether it is unstable within its face. Zero means stable.
using Trait = std::uint32_t;
// A trait has a bit for each species, and must fit a signed 32-bit number.
constexpr int most_swept_species = 29;
constexpr Trait unstable_within_face = 1U << most_swept_species;
// The lanes never give this one: see RootAudit.
constexpr Trait without_jacobian = 2U << most_swept_species;

// The bits of those `species` that are among the `states`.
Trait trait_bits(const StateSet& states, const StateSet& species);

inline Trait trait_of(const StateSet& invaders, bool stable, const StateSet& species) {
    if (invaders != 0) return trait_bits(invaders, species);
    return stable ? 0 : unstable_within_face;
}

// The equations of one face, compiled for the lanes.
class FacePrograms {
public:
    FacePrograms(const System& system, int face);

    LaneProgram newton;          // the equations and their Jacobian
    LaneProgram classify;        // those, then the trait, then the distance into the search box
    LaneProgram residual_error;  // a bound on the true residual, and the Jacobian
    // From a root and its error: the trait, the distance into the box, and a margin that is positive
    // only if rounding cannot change the trait.
    LaneProgram certify;
};

// Newton's method and the test of stability for a block of lanes on one face. One per thread.
class LaneNewton {
public:
    // Sets of lanes have one bit each. A lane that has neither settled nor is doubtful is lost.
    struct Result {
        std::uint32_t settled;   // at a root
        std::uint32_t inside;    // at one within the search box, with every species positive
        std::uint32_t doubtful;  // too close to a bifurcation for the lanes to judge
        std::uint32_t unjudged;  // inside, but rounding may have changed the trait
        std::uint32_t smooth;    // the guess was well within the root's reach
        std::array<Trait, lane_count> trait;
        const Lanes* x;
        const Lanes* norm;  // the largest |x|
    };

    LaneNewton(const System& system, int face);

    void set_parameters(std::span<const double> values);
    // For each unknown, the share of the largest below which it counts as zero.
    void set_floor(const Point& floor) { floor_ = floor; }

    // Polishes good guesses as cheaply as possible. The trait is the bare sign of the tests.
    Lanes* quick_guess() { return classify_.inputs(); }
    Lanes& quick_parameter(int index) { return classify_.parameter(index); }
    const Result& quick(std::uint32_t wanted_lanes);

    // Solves from rough guesses, and weighs every sign against its rounding error.
    Lanes* careful_guess() { return newton_.inputs(); }
    Lanes& careful_parameter(int index) { return newton_.parameter(index); }
    const Result& careful();

private:
    std::uint32_t lanes_within(double tolerance) const;
    void iterate_carefully();
    void bound_errors();
    RelativeScale scale() const { return {equations_->size, floor_.data()}; }

    const FaceEquations* equations_;
    const Kernels* kernels_;
    int parameters_;
    Point floor_;
    std::vector<int> species_;  // among the unknowns
    LaneMachine newton_, classify_, residual_error_, certify_;
    Lanes length_{}, norm_{};
    Result result_{};
};

}  // namespace chemosweep
