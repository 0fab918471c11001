#include "tape/calculus.hpp"

#include <limits>

namespace chemosweep {
namespace {

using Triple = std::array<Expr, 3>;

Expr seed_of(Expr variable, const Exprs& variables, const Exprs& seeds) {
    for (std::size_t i = 0; i < variables.size(); ++i) {
        if (variables[i] == variable) return seeds[i];
    }
    return variable.graph->zero();
}

// The chain rule for one node z, given the derivatives d of its operands.
Expr chain(Expr z, const Triple& d) {
    return operation(z.node().op).derivative(z, {z.operand(0), z.operand(1), z.operand(2)}, d);
}

// The error that a node z inherits from the errors e of its operands.
Expr inherited_error(Expr z, const Triple& e) {
    Graph& graph = *z.graph;
    const Op op = z.node().op;
    if (is_choice(op)) {
        const Expr either = abs(z.operand(1) - z.operand(2)) + e[1] + e[2];
        return apply(Op::select, e[0] - abs(z.operand(0)), either,
                     apply(Op::select, z.operand(0), e[1], e[2]));
    }
    if (op == Op::min || op == Op::max) return apply(Op::max, e[0], e[1]);
    if (op == Op::abs) return e[0];
    Expr total = graph.zero();
    for (int k = 0; k < arity(op); ++k) {
        if (e[k].is_zero()) continue;
        Triple unit{graph.zero(), graph.zero(), graph.zero()};
        unit[k] = graph.one();
        total = total + (abs(chain(z, unit)) * e[k]);
    }
    return total;
}

}  // namespace

Exprs derivative(const Exprs& functions, const Exprs& variables, const Exprs& direction) {
    return transform<Expr>(functions, [&](Expr z, const Triple& d) {
        const Op op = z.node().op;
        if (op == Op::variable) return seed_of(z, variables, direction);
        if (d[0].is_zero() && d[1].is_zero() && d[2].is_zero()) return z.graph->zero();
        return chain(z, d);
    });
}

Exprs jacobian(const Exprs& functions, const Exprs& variables) {
    Exprs entries(functions.size() * variables.size());
    for (std::size_t column = 0; column < variables.size(); ++column) {
        const Exprs slopes = derivative(functions, {variables[column]}, {variables[column].graph->one()});
        for (std::size_t row = 0; row < functions.size(); ++row) {
            entries[(row * variables.size()) + column] = slopes[row];
        }
    }
    return entries;
}

Exprs error_bounds(const Exprs& functions, const Exprs& variables, const Exprs& errors) {
    // Covers the few roundings of the compound operations and of the lanes' elementary functions.
    constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
    return transform<Expr>(functions, [&](Expr z, const Triple& e) {
        const Node node = z.node();
        if (node.op == Op::variable) return seed_of(z, variables, errors);
        if (node.op == Op::constant) return node.tag == 0 ? z.graph->zero() : rounding * abs(z);
        return node.op == Op::neg
                   ? e[0]
                   : inherited_error(z, e) + ((node.op == Op::moment ? 8 * rounding : rounding) * abs(z));
    });
}

Exprs switches_in(const Exprs& functions) {
    Exprs found;
    for (const int id : reachable(functions)) {
        const Expr own{functions.front().graph, id};
        const Op op = own.node().op;
        const bool between_two = op == Op::min || op == Op::max;
        if (!between_two && op != Op::abs && !is_choice(op)) continue;
        const Expr test = between_two ? own.operand(0) - own.operand(1) : own.operand(0);
        if (std::ranges::find(found, test) == found.end()) found.push_back(test);
    }
    return found;
}

Exprs on_side_of(const Exprs& functions, Expr test, bool positive) {
    return transform<Expr>(functions, [&](Expr old, const std::array<Expr, 3>& operands) {
        const Op op = old.node().op;
        if (arity(op) == 0) return old;
        if (op == Op::min || op == Op::max) {
            if (old.operand(0) - old.operand(1) == test) return operands[(op == Op::max) == positive ? 0 : 1];
        } else if (old.operand(0) == test) {
            if (op == Op::abs) return positive ? operands[0] : -operands[0];
            if (is_choice(op)) return operands[positive ? 1 : 2];
        }
        return apply(op, operands[0], operands[1], operands[2]);
    });
}

}  // namespace chemosweep
