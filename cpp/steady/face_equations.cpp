#include "steady/face_equations.hpp"

#include <bit>

#include <map>

#include "linalg/hurwitz.hpp"
#include "linalg/symbolic.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {

FaceAlgebra::FaceAlgebra(const System& system, int face)
    : Workbench(system, system.present_on(face)),
      equations(equations_on(face)),
      slopes(jacobian(equations, unknowns)),
      face_(&system.face(face)) {}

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
    if (system_->algebraic() > 0) matrix = schur_complement(matrix, system_->algebraic());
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
    // Each step runs once for all the rows, as a large model has many.
    Exprs fed;
    Exprs per_capita;
    for (const int state : absent) {
        const Expr rate = system_->per_capita(state);
        (rate.graph == nullptr ? fed : per_capita)
            .push_back(rate.graph == nullptr ? model.rates[state] : rate);
    }
    if (!fed.empty()) fed = import(jacobian(substitute(fed, graph), variables));
    per_capita = import(per_capita);
    Exprs matrix;
    auto next_fed = fed.begin();
    auto next_rate = per_capita.begin();
    for (const int state : absent) {
        const bool is_fed = system_->per_capita(state).graph == nullptr;
        for (const int column : absent) {
            if (is_fed) {
                matrix.push_back(*next_fed++);
            } else {
                matrix.push_back(column == state ? *next_rate++ : graph.zero());
            }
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
        for (const int index : indices) invaders |= only(absent[index]);
        result.push_back({invaders, submatrix(outer, indices)});
    }
    return result;
}

FaceEquations::FaceEquations(const System& system, int face)
    : size(system.present_on(face).count()), model_states(system.states()), floor(size) {
    FaceAlgebra algebra(system, face);
    states = algebra.states;
    for (int i = 0; i < size; ++i) factored |= contains(system.face(face).factored, states[i]) ? only(i) : 0;
    for (int i = 0; i < size; ++i) floor[i] = system.is_signed(states[i]) ? signed_floor : 1e-20;
    residual = Tape(algebra.equations, algebra.unknowns, algebra.parameters);
    linear = Tape(joined(algebra.equations, algebra.slopes), algebra.unknowns, algebra.parameters);
    limits = Tape(algebra.limits(), {}, algebra.parameters);
}

FaceEquations::FaceEquations(const System& system, int face, std::span<const double> parameters, Point& x)
    : model_states(system.states()) {
    constexpr double cancelled_width = 1e4 * epsilon;  // relative to the sum
    constexpr std::size_t most_sums = 24;
    Workbench bench(system, system.present_on(face));
    const Point all = system.equations(face).to_states(x);
    std::vector<double> values(x.begin(), x.end());
    Exprs unknowns = bench.unknowns;
    Exprs sums;
    std::map<int, std::pair<Expr, Interval>> lifted;
    using Image = std::pair<Expr, Interval>;
    const auto is_sum = [](Op op) { return op == Op::add || op == Op::sub || op == Op::neg; };
    const auto images = transform<Image>(bench.equations_on(face), [&](Expr old,
                                                                       std::array<Image, 3> operands) {
        const Node node = old.node();
        if (node.op == Op::constant) return Image(old, node.value);
        if (node.op == Op::variable)
            return Image(old, node.tag < model_states ? all[node.tag] : parameters[node.tag - model_states]);
        for (int k = 0; k < arity(node.op) && !is_sum(node.op); ++k) {
            const auto [sum, range] = operands[k];
            const bool cancels = is_sum(sum.node().op) &&
                                 range.width() > cancelled_width * range.magnitude() && range.mignitude() > 0;
            if (cancels && !lifted.contains(sum.id) && sums.size() < most_sums) {
                unknowns.push_back(bench.fresh_variables(1).front());
                sums.push_back(sum - unknowns.back());
                values.push_back(range.mid());
                lifted[sum.id] = {unknowns.back(), range.mid()};
            }
            if (lifted.contains(sum.id)) operands[k] = lifted[sum.id];
        }
        Hazards ignored;
        const auto& [a, b, c] = operands;
        return Image(apply(node.op, a.first, b.first, c.first),
                     operation(node.op).enclosure(a.second, b.second, c.second, ignored));
    });
    Exprs equations;
    for (const Image& image : images) equations.push_back(image.first);
    equations = joined(equations, sums);
    x = Point(values.begin(), values.end());
    size = x.size();
    floor = Point(size, signed_floor);
    residual = Tape(equations, unknowns, bench.parameters);
    linear = Tape(joined(equations, jacobian(equations, unknowns)), unknowns, bench.parameters);
}

Point FaceEquations::to_states(const Point& unknowns) const {
    Point all(model_states);
    for (int i = 0; i < size; ++i) all[states[i]] = unknowns[i];
    return all;
}

Point FaceEquations::to_unknowns(const Point& all) const {
    Point unknowns(size);
    for (int i = 0; i < size; ++i) unknowns[i] = all[states[i]];
    return unknowns;
}

// The equation of such a state is what it lacks.
bool meet_totals(const System& system, int face, Evaluator<double>& residual, Point& x) {
    const StateSet& eliminated = system.face(face).eliminated;
    if (eliminated == 0) return true;
    const FaceEquations& equations = system.equations(face);
    residual.run(equations.to_unknowns(x).data());
    bool positive = true;
    for (int i = 0; i < equations.size; ++i) {
        const int state = equations.states[i];
        if (!contains(eliminated, state)) continue;
        x[state] += residual[i];
        positive &= x[state] > 0 || system.is_signed(state);
    }
    return positive;
}

}  // namespace chemosweep
