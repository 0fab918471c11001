#include "cycle/orbit_field.hpp"

#include "linalg/hurwitz.hpp"
#include "steady/face_equations.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {

OrbitField::OrbitField(const System& system, int on_face, const std::vector<int>& free_parameters,
                       FlowAlgebra&& algebra)
    : Coordinates(algebra), face(on_face), present(system.present_on(face)), free(free_parameters) {
    for (int i = 0; i < size - algebraic; ++i)
        nonnegative |= contains(logarithmic, i) || system.is_signed(states[i]) ? 0 : only(i);
    const Exprs& u = algebra.variables;
    Exprs& parameters = algebra.parameters;
    if (free == std::vector{damping}) {
        free = {system.parameters()};
        const Exprs added = algebra.fresh_variables(1 + size);
        for (int i = 0; i < size; ++i)
            algebra.slopes[i] = algebra.slopes[i] - (added[0] * (u[i] - added[1 + i]));
        parameters = joined(parameters, added);
    }
    Exprs inputs = u;
    for (const int parameter : free) inputs.push_back(parameters[parameter]);

    FaceAlgebra steady(system, face);
    const Exprs outer = substitute(steady.outer_jacobian(absent), algebra.graph, algebra.all_states);
    invading_blocks = irreducible_blocks(outer);
    Exprs rates;
    for (const std::vector<int>& block : invading_blocks)
        rates.push_back(outer[block.front() * (absent.size() + 1)]);

    linear =
        LaneProgram(joined(joined(algebra.slopes, jacobian(algebra.slopes, inputs)), rates), u, parameters);
    slopes = Tape(algebra.slopes, u, parameters);
    all_states = Tape(algebra.all_states, u, parameters);
    invasion = Tape(outer, u, parameters);

    Exprs crossed = switches_in(joined(algebra.slopes, rates));
    std::erase_if(crossed, [&](Expr one) { return std::ranges::all_of(jacobian({one}, u), &Expr::is_zero); });
    switch_count = static_cast<int>(crossed.size());
    switches = Tape(crossed, u, parameters);
    switch_slopes = Tape(jacobian(crossed, inputs), u, parameters);
}

FieldReader::FieldReader(const OrbitField& field)
    : field_(&field),
      slopes_{Evaluator<double>(field.slopes)},
      states_{Evaluator<double>(field.all_states)},
      invasion_{Evaluator<double>(field.invasion)},
      switches_{Evaluator<double>(field.switches)},
      switch_slopes_{Evaluator<double>(field.switch_slopes)} {}

void FieldReader::set_parameters(std::span<const double> values) {
    parameters_.assign(values.begin(), values.end());
    for (Part* part : {&slopes_, &states_, &invasion_, &switches_, &switch_slopes_}) part->stale = true;
}

const Evaluator<double>& FieldReader::run(Part& part, const double* u) const {
    if (std::exchange(part.stale, false)) part.tape.set_parameters(parameters_);
    part.tape.run(u);
    return part.tape;
}

Point FieldReader::first(Part& part, const double* u, int count) const {
    const Evaluator<double>& values = run(part, u);
    Point result(count);
    for (int i = 0; i < count; ++i) result[i] = values[i];
    return result;
}

}  // namespace chemosweep
