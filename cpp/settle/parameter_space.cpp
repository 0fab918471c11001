#include "settle/parameter_space.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/hurwitz.hpp"
#include "steady/face_equations.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

// Newton's method leaves far less than this share of each unknown.
constexpr double root_uncertainty = 1e-11;

Exprs with_parameters_folded(const Exprs& roots, const ParameterSpace& space) {
    const int first = space.system().states();
    return transform<Expr>(roots, [&](Expr old, const std::array<Expr, 3>& operands) {
        const Node node = old.node();
        Graph& graph = *old.graph;
        if (node.op == Op::variable) {
            const bool fixed = node.tag >= first && std::ranges::count(space.swept(), node.tag - first) == 0;
            return fixed ? graph.constant(space.parameters()[node.tag - first] + 0.0) : old;
        }
        if (node.op == Op::constant) return old;
        std::array<double, 3> values{};
        bool known = true;
        for (int k = 0; k < arity(node.op); ++k) {
            known &= operands[k].node().op == Op::constant;
            values[k] = operands[k].node().value;
        }
        const double value = known ? operation(node.op).value(values[0], values[1], values[2]) : infinity;
        return std::isfinite(value) ? graph.constant(value + 0.0)
                                    : apply(node.op, operands[0], operands[1], operands[2]);
    });
}

}  // namespace

FacePencil::FacePencil(const ParameterSpace& space, int face)
    : size(space.system().present_on(face).count()) {
    const System& system = space.system();
    FaceAlgebra algebra(system, face);
    states = algebra.states;
    for (int i = 0; i < size; ++i) {
        const int state = states[i];
        factored |= contains(system.face(face).factored, state) ? only(i) : 0;
        massless |=
            contains(system.face(face).eliminated, state) || state >= system.differential() ? only(i) : 0;
        species |= contains(system.species(), state) ? only(i) : 0;
        is_signed |= system.is_signed(state) ? only(i) : 0;
    }
    Exprs swept;
    for (const int index : space.swept()) swept.push_back(algebra.parameters[index]);

    const Exprs outputs = with_parameters_folded(joined(algebra.equations, algebra.slopes), space);
    const Exprs slopes(outputs.begin() + size, outputs.end());
    linear = LaneProgram(outputs, algebra.unknowns, swept);
    whole = MatrixPattern(slopes, size);
    for (const std::vector<int>& block : irreducible_blocks(slopes)) blocks.emplace_back(slopes, size, block);

    std::vector<int> absent;
    const Exprs outer = with_parameters_folded(algebra.outer_jacobian(absent), space);
    Exprs values = with_parameters_folded(algebra.limits(), space);
    Exprs rates;
    for (const std::vector<int>& indices : irreducible_blocks(outer)) {
        const Exprs matrix = submatrix(outer, indices);
        Invader& invader =
            invaders.emplace_back(Invader{0, MatrixPattern(matrix, static_cast<int>(values.size()))});
        for (const int index : indices) invader.states |= only(absent[index]);
        values.insert(values.end(), matrix.begin(), matrix.end());
        if (indices.size() == 1) rates.push_back(matrix.front());
    }
    Exprs errors;
    for (const Expr& x : algebra.unknowns) errors.push_back(root_uncertainty * abs(x));
    for (int output = static_cast<int>(values.size()); Invader& invader : invaders)
        invader.error = invader.states.count() == 1 ? output++ : -1;
    checks =
        LaneProgram(joined(values, error_bounds(rates, algebra.unknowns, errors)), algebra.unknowns, swept);
}

ParameterSpace::ParameterSpace(const Flows& flows, std::vector<double> parameters, std::vector<int> swept,
                               const std::vector<Interval>& ranges, Point start)
    : flows_(&flows),
      parameters_(std::move(parameters)),
      ranges_(as_ranges(parameters_)),
      swept_(std::move(swept)),
      start_(std::move(start)),
      pencils_(flows.system().face_capacity()) {
    for (std::size_t k = 0; k < swept_.size(); ++k) ranges_[swept_[k]] = ranges[k];
}

std::vector<double> ParameterSpace::parameters_at(const Place& place) const {
    std::vector<double> values = parameters_;
    for (std::size_t k = 0; k < swept_.size(); ++k) values[swept_[k]] = place[k];
    return values;
}

}  // namespace chemosweep
