#pragma once

#include "steady/face_equations.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// The model's own rates, with no state put to 0 and no species divided out. The search works on what
// algebra made of them, which holds only where they have a value; these check it at the parameters given.
struct WrittenRates {
    WrittenRates(const System& system, int face);

    // The inputs are all the states.
    Tape terms;     // the rates, then the entries of the Jacobian on which stability depends
    Tape coupling;  // the derivatives of the present states' rates by the absent states
};

enum class Regularity : std::uint8_t {
    smooth,
    steep,     // an absent state acts on a present one as a root does: stability is known, but not proved
    kinked,    // the Jacobian differs from side to side
    singular,  // a jump, a pole, 0/0 or an infinite slope
};

enum class Residual : std::uint8_t {
    zero,       // within rounding, or in the limit
    undefined,  // the rates have no value, and do not tend to 0
    nonzero,
};

// Examines the written rates about a box of one face's unknowns. Absent states range from 0 to a
// negligible size, since stability is a matter of what happens just off the face.
class Smoothness {
public:
    Smoothness(const System& system, int face);

    template <class Value>
    void set_parameters(std::span<const Value> values) {
        terms_.set_parameters(values);
        coupling_.set_parameters(values);
    }

    // For a tight box about one root.
    Regularity regularity(const Box& enclosure);
    Residual residual(const Box& enclosure);

    // For a box of any size.
    bool smooth_throughout(const Box& box);
    bool differentiable_throughout(const Box& box);
    bool singular_throughout(const Box& box);

private:
    Box with_absent(const Box& box, Interval absent) const;
    bool rates_hold_zero() const;

    const FaceEquations* equations_;
    int states_;
    int entries_;
    Evaluator<Interval> terms_, coupling_;
};

// Whether the parameters meet what the algebra assumed of them, throughout these ranges.
bool premises_hold(const System& system, std::span<const Interval> parameters);

}  // namespace chemosweep
