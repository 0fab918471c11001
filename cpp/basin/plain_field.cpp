#include "basin/plain_field.hpp"

#include <bit>

#include "tape/calculus.hpp"

namespace chemosweep {

PlainField::PlainField(const System& system, int face) : flow_size(system.present_on(face).count()) {
    const FlowAlgebra algebra(system, face, true);
    states = algebra.coordinates;
    size = static_cast<int>(states.size());
    for (int i = 0; i < size; ++i) {
        positions.push_back((system.present_on(face) & states_below(states[i])).count());
        species |= contains(algebra.logarithmic, i) ? only(i) : 0;
    }
    const Exprs slopes = jacobian(algebra.plain_slopes, algebra.variables);
    rates = Tape(algebra.plain_slopes, algebra.variables, algebra.parameters);
    linear = Tape(joined(algebra.plain_slopes, slopes), algebra.variables, algebra.parameters);
    // The rates come last only so that their poles and kinks are noticed.
    curvature = Tape(joined(joined(jacobian(slopes, algebra.variables), slopes), algebra.plain_slopes),
                     algebra.variables, algebra.parameters);
}

}  // namespace chemosweep
