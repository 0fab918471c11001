#include "continuation/curve_equations.hpp"

#include "linalg/hurwitz.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

// Up to this order a block's tests are short polynomials, whose terms do not cancel. A larger block is
// left to elimination and eigenvalues.
constexpr int largest_expanded_order = 4;

Expr determinant(const Exprs& matrix, Graph& graph) {
    return characteristic_polynomial(matrix, graph).back();
}

// The Hurwitz determinant of order n - 1, which is the product of all sums of two roots (Orlando).
Expr sums_of_pairs(const Exprs& polynomial, Graph& graph) {
    const int n = static_cast<int>(polynomial.size()) - 1;
    Exprs matrix;
    for (int i = 0; i + 1 < n; ++i) {
        for (int j = 0; j + 1 < n; ++j) {
            const int k = (2 * j) - i + 1;
            matrix.push_back(k >= 0 && k <= n ? polynomial[k] : graph.zero());
        }
    }
    return determinant(matrix, graph);
}

// Synthetic division by z^2 + kappa. The last two coefficients are the remainder.
Exprs divided_by_pair(Exprs polynomial, Expr kappa) {
    for (std::size_t k = 2; k < polynomial.size(); ++k)
        polynomial[k] = polynomial[k] - (kappa * polynomial[k - 2]);
    return polynomial;
}

// Where two branches cross, the equations themselves are singular. A multiple of the left null vector is
// added to them, which is 0 at a true crossing (Moore 1980).
void hold_crossing(FaceAlgebra& algebra, const std::vector<int>& free, double slant, Exprs& unknowns,
                   Exprs& equations) {
    const int n = algebra.size();
    const Exprs added = algebra.fresh_variables(n + 1);
    Expr weighted = algebra.graph.zero();
    Expr norm = -algebra.graph.one();
    for (int i = 0; i < n; ++i) {
        weighted = weighted + (added[i] * equations[i]);
        norm = norm + (added[i] * added[i]);
        equations[i] = equations[i] + (added[n] * added[i]);
    }
    const Exprs across = derivative({weighted}, {algebra.parameters[free[0]], algebra.parameters[free[1]]},
                                    {algebra.graph.one(), algebra.graph.constant(slant)});
    equations = joined(joined(equations, jacobian({weighted}, unknowns)), {across.front(), norm});
    unknowns = joined(unknowns, added);
}

// Returns a matrix whose determinant is positive while the branch turns back at the kink.
Exprs hold_kink(FaceAlgebra& algebra, int which, Exprs& equations) {
    const Expr test = switches_in(algebra.equations)[which];
    const int n = algebra.size();
    Exprs both(static_cast<std::size_t>(4) * n * n, algebra.graph.zero());
    for (const int side : {0, 1}) {
        equations = on_side_of(algebra.equations, test, side == 1);
        const Exprs slopes = jacobian(equations, algebra.unknowns);
        for (int k = 0; k < n * n; ++k)
            both[(((side * n) + (k / n)) * 2 * n) + (side * n) + (k % n)] =
                side == 0 && k < n ? -slopes[k] : slopes[k];
    }
    equations.push_back(test);
    return both;
}

}  // namespace

int count_switches(const System& system, int face) {
    return static_cast<int>(switches_in(FaceAlgebra(system, face).equations).size());
}

CurveEquations::CurveEquations(const System& system, int on_face, const std::vector<int>& free_parameters,
                               std::optional<TestFunction> held)
    : face(on_face), states(system.equations(on_face).size), free(free_parameters), defining(held) {
    FaceAlgebra algebra(system, face);
    Graph& graph = algebra.graph;
    Exprs unknowns = algebra.unknowns;
    Exprs equations = algebra.equations;
    Exprs values;
    const auto is_held = [&](TestFunction::Kind kind, int block) {
        return held && held->kind == kind && held->block == block;
    };
    const auto add_matrix = [&](TestFunction test, const Exprs& matrix) {
        const int order = matrix.size() > 1 ? order_of(matrix) : 0;
        if (is_held(test.kind, test.block) && !test.beside_pair) {
            equations = joined(equations, matrix);
            held_order = order;
            return;
        }
        test.output = static_cast<int>(values.size());
        test.order = order;
        tests.push_back(test);
        values = joined(values, matrix);
    };
    const auto add = [&](TestFunction test, Expr value) { add_matrix(test, {value}); };
    const auto add_large_block = [&](int block, const Exprs& matrix, const Exprs& per_capita) {
        // All the eigenvalues at every step would take minutes. The check of a branch then finds its Hopf
        // points.
        const bool watches_pairs = order_of(matrix) <= small_states;
        if (is_held(TestFunction::opposite, block)) {
            unknowns.push_back(algebra.fresh_variables(1).front());
            add_matrix({TestFunction::opposite, block}, matrix);
            add({TestFunction::frequency}, unknowns.back());
            add_matrix({.kind = TestFunction::singular, .block = block, .beside_pair = true}, matrix);
            if (watches_pairs)
                add_matrix({.kind = TestFunction::opposite, .block = -1, .beside_pair = true}, matrix);
            return;
        }
        add_matrix({TestFunction::singular, block}, per_capita);
        if (is_held(TestFunction::singular, block)) add_matrix({TestFunction::double_zero, block}, matrix);
        if (watches_pairs && (!held || held->kind == TestFunction::opposite))
            add_matrix({TestFunction::opposite, block}, matrix);
    };

    // Per-capita rows keep a determinant from vanishing with a species at the end of its branch.
    const Exprs per_capita = algebra.inner_jacobian(false);
    const std::vector<std::vector<int>> inner = irreducible_blocks(per_capita);
    const std::vector<FaceAlgebra::Block> blocks = algebra.blocks();
    for (int block = 0; block < std::ssize(blocks); ++block) {
        const auto& [invaders, matrix] = blocks[block];
        const bool large = order_of(matrix) > largest_expanded_order;
        if (invaders != 0) {
            add_matrix({TestFunction::invasion, block, invaders},
                       large ? matrix : Exprs{determinant(matrix, graph)});
            continue;
        }
        if (holds(TestFunction::crossing) || holds(TestFunction::kink)) continue;
        if (large) {
            add_large_block(block, matrix, submatrix(per_capita, inner[block]));
            continue;
        }
        Exprs polynomial = characteristic_polynomial(matrix, graph);
        if (is_held(TestFunction::opposite, block)) {
            // z^2 + kappa divides the polynomial: regular where kappa passes 0, at a Bogdanov-Takens point.
            const Expr kappa = algebra.fresh_variables(1).front();
            unknowns.push_back(kappa);
            polynomial = divided_by_pair(polynomial, kappa);
            equations.insert(equations.end(), polynomial.end() - 2, polynomial.end());
            polynomial.resize(polynomial.size() - 2);
            add({TestFunction::frequency}, kappa);
            if (polynomial.size() > 1) add({TestFunction::singular, block}, polynomial.back());
            if (polynomial.size() > 2) add({TestFunction::opposite, -1}, sums_of_pairs(polynomial, graph));
            continue;
        }
        add({TestFunction::singular, block}, determinant(submatrix(per_capita, inner[block]), graph));
        if (polynomial.size() < 3) continue;
        if (is_held(TestFunction::singular, block))
            add({TestFunction::double_zero, block}, polynomial[polynomial.size() - 2]);
        if (!held || held->kind == TestFunction::opposite)
            add({TestFunction::opposite, block}, sums_of_pairs(polynomial, graph));
    }

    if (held && held->kind == TestFunction::crossing)
        hold_crossing(algebra, free, held->slant, unknowns, equations);
    if (held && held->kind == TestFunction::kink)
        add_matrix({TestFunction::corner}, hold_kink(algebra, held->which, equations));

    const Exprs limits = algebra.limits();
    for (int i = 0; i < states; ++i) {
        const bool is_species = contains(system.species(), algebra.states[i]);
        add({is_species ? TestFunction::extinction : TestFunction::bound, i},
            algebra.unknowns[i] - limits[2 * i]);
        add({TestFunction::bound, i}, limits[(2 * i) + 1] - algebra.unknowns[i]);
    }
    for (const int parameter : free) unknowns.push_back(algebra.parameters[parameter]);
    size = static_cast<int>(unknowns.size());
    const Exprs tangent = algebra.fresh_variables(size);
    linear = Tape(joined(equations, jacobian(equations, unknowns)), unknowns, algebra.parameters);
    watch = Tape(joined(values, derivative(values, unknowns, tangent)), joined(unknowns, tangent),
                 algebra.parameters);
    // The problem works these out itself: the low and the high end of each free parameter.
    for (int k = 0; k < 2 * std::ssize(free); ++k) tests.push_back({TestFunction::window, k});
}

}  // namespace chemosweep
