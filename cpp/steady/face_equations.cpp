#include "steady/face_equations.hpp"

#include <bit>

#include "linalg/hurwitz.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

// Bounds are widened by this share, since a steady state often lies on one: S = Sin at washout.
constexpr double bound_padding = 1e-6;

}  // namespace

FaceAlgebra::FaceAlgebra(const System& system, int face)
    : Workbench(system, system.present_on(face)),
      equations(import(system.description().faces[face].equations)),
      slopes(jacobian(equations, unknowns)),
      system_(&system),
      face_(&system.description().faces[face]) {}

Exprs FaceAlgebra::inner_jacobian(bool true_rates) {
    const int n = size();
    const auto eliminated = [&](int k) { return contains(face_->eliminated, states[k]); };
    Exprs matrix;
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n && !eliminated(i); ++j) {
            if (eliminated(j)) continue;
            Expr slope = slopes[(i * n) + j];
            for (int k = 0; k < n; ++k) {
                if (eliminated(k)) slope = slope + (slopes[(i * n) + k] * slopes[(k * n) + j]);
            }
            // The derivative of x*g is x*dg where g = 0. Leaving g out keeps small eigenvalues exact.
            matrix.push_back(true_rates && contains(face_->factored, states[i]) ? unknowns[i] * slope
                                                                                : slope);
        }
    }
    return matrix;
}

Exprs FaceAlgebra::outer_jacobian(std::vector<int>& absent) {
    const SystemDescription& model = system_->description();
    Exprs variables;
    for (int state = 0; state < system_->states(); ++state) {
        if (contains(face_->present, state)) continue;
        absent.push_back(state);
        variables.push_back(graph.variable(state));
    }
    Exprs matrix;
    for (const int state : absent) {
        if (model.per_capita[state].graph == nullptr) {
            matrix = joined(matrix, import(jacobian(substitute({model.rates[state]}, graph), variables)));
        } else {
            const Expr rate = import({model.per_capita[state]}).front();
            for (const int column : absent) matrix.push_back(column == state ? rate : graph.zero());
        }
    }
    return matrix;
}

std::vector<FaceAlgebra::Block> FaceAlgebra::blocks() {
    std::vector<Block> result;
    const Exprs inner = inner_jacobian();
    for (const auto& indices : irreducible_blocks(inner)) result.push_back({0, submatrix(inner, indices)});
    std::vector<int> absent;
    const Exprs outer = outer_jacobian(absent);
    for (const auto& indices : irreducible_blocks(outer)) {
        StateSet invaders = 0;
        for (const int index : indices) invaders |= 1U << absent[index];
        result.push_back({invaders, submatrix(outer, indices)});
    }
    return result;
}

Exprs FaceAlgebra::limits() {
    Exprs ends;
    for (const int state : states) {
        const Exprs bounds =
            import({system_->description().lower[state], system_->description().upper[state]});
        ends.push_back(bounds[0] - (bound_padding * abs(bounds[0])));
        ends.push_back(bounds[1] + (bound_padding * abs(bounds[1])));
    }
    return ends;
}

FaceEquations::FaceEquations(const System& system, int face) : size(std::popcount(system.present_on(face))) {
    FaceAlgebra algebra(system, face);
    states = algebra.states;
    for (int i = 0; i < size; ++i)
        factored |= contains(system.description().faces[face].factored, states[i]) ? 1U << i : 0;
    for (int i = 0; i < size; ++i) floor[i] = system.is_signed(states[i]) ? signed_floor : 1e-20;
    residual = Tape(algebra.equations, algebra.unknowns, algebra.parameters);
    linear = Tape(joined(algebra.equations, algebra.slopes), algebra.unknowns, algebra.parameters);
    limits = Tape(algebra.limits(), {}, algebra.parameters);
}

Point FaceEquations::to_states(const Point& unknowns) const {
    Point all{};
    for (int i = 0; i < size; ++i) all[states[i]] = unknowns[i];
    return all;
}

Point FaceEquations::to_unknowns(const Point& all) const {
    Point unknowns{};
    for (int i = 0; i < size; ++i) unknowns[i] = all[states[i]];
    return unknowns;
}

}  // namespace chemosweep
