#include "ode/flow.hpp"
#include "linalg/symbolic.hpp"

#include "ode/forcing.hpp"
#include "tape/calculus.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {
namespace {

// A species that is carried as a logarithm never dies out, and if(x > 0, ...) must not see it underflow.
Exprs with_conditions_on(const Exprs& slopes, const Exprs& floored) {
    return transform<Expr>(slopes, [&](Expr old, const std::array<Expr, 3>& operands) {
        const Op op = old.node().op;
        if (arity(op) == 0) return old;
        const Expr first =
            op == Op::select ? substitute({operands[0]}, *old.graph, floored).front() : operands[0];
        return apply(op, first, operands[1], operands[2]);
    });
}

// A rate divided by a species, with the logarithms of each term gathered into one exponent. Species that feed
// one another may all be too rare for a double, while their ratios are not.
class PerCapita {
public:
    // `exponentials` holds exp(variable) for each state that is carried as a logarithm.
    explicit PerCapita(const Exprs& exponentials) : exponentials_(&exponentials) {}

    // The expression of the states, times exp(exponent), as one of the coordinates.
    Expr scaled(Expr rate, Expr exponent) const {
        const Op op = rate.node().op;
        const auto part = [&](int k) { return scaled(rate.operand(k), exponent); };
        const auto plain = [&](Expr own) { return substitute({own}, *own.graph, *exponentials_).front(); };
        if (!vanishes(rate)) return plain(rate) * apply(Op::exp, exponent);
        if (const Expr logarithm = logarithm_of(rate); logarithm.graph != nullptr)
            return apply(Op::exp, logarithm + exponent);
        if (op == Op::add || op == Op::sub || op == Op::min || op == Op::max)
            return apply(op, part(0), part(1));
        if (op == Op::neg) return -part(0);
        if (op == Op::div) return part(0) / plain(rate.operand(1));
        if (op == Op::saturate) return part(0) / plain((rate.operand(1) * rate.operand(0)) + rate.operand(2));
        if (op != Op::mul) return plain(rate) * apply(Op::exp, exponent);
        for (const int k : {0, 1}) {
            if (const Expr logarithm = logarithm_of(rate.operand(k)); logarithm.graph != nullptr)
                return scaled(rate.operand(1 - k), exponent + logarithm);
        }
        return vanishes(rate.operand(0)) ? part(0) * plain(rate.operand(1))
                                         : plain(rate.operand(0)) * part(1);
    }

private:
    // Of a product of species; no graph for anything else.
    Expr logarithm_of(Expr own) const {
        const Node node = own.node();
        if (node.op == Op::variable)
            return std::cmp_less(node.tag, exponentials_->size()) &&
                           (*exponentials_)[node.tag].graph != nullptr
                       ? own
                       : Expr{};
        if (node.op != Op::mul && node.op != Op::square) return {};
        const Expr first = logarithm_of(own.operand(0));
        const Expr second =
            node.op == Op::square || first.graph == nullptr ? first : logarithm_of(own.operand(1));
        return second.graph != nullptr ? first + second : Expr{};
    }

    bool vanishes(Expr own) const {
        Exprs zeros = *exponentials_;
        for (Expr& entry : zeros) entry = entry.graph != nullptr ? own.graph->zero() : entry;
        return !own.is_zero() && substitute({own}, *own.graph, zeros).front().is_zero();
    }

    const Exprs* exponentials_;
};

}  // namespace

FlowAlgebra::FlowAlgebra(const System& system, int face, bool reduced, bool all_positive)
    : Workbench(system, system.present_on(face)), algebraic(system.algebraic()) {
    const SystemDescription& model = system.description();
    const Face& description = system.face(face);
    const Exprs equations = equations_on(face);
    Exprs solved(system.states());
    Exprs exponentials(system.states());
    Exprs floored(system.states());
    std::vector<int> fed;  // coordinates
    for (std::size_t i = 0; i < states.size(); ++i) {
        const int state = states[i];
        const bool eliminated = contains(description.eliminated, state);
        if (eliminated && reduced) {
            Exprs itself_zero(system.states());
            itself_zero[state] = graph.zero();
            solved[state] = substitute({equations[i]}, graph, itself_zero).front();
            continue;
        }
        const bool factored =
            eliminated ? system.per_capita(state).graph != nullptr : contains(description.factored, state);
        const Expr slope = eliminated
                               ? import({factored ? system.per_capita(state) : model.rates[state]}).front()
                               : equations[i];
        const bool divided = !factored && all_positive && contains(system.species(), state);
        if (factored || divided || system.is_positive_unknown(state)) {
            logarithmic |= only(coordinates.size());
            exponentials[state] = apply(Op::exp, unknowns[i]);
            floored[state] = apply(Op::max, unknowns[i], graph.constant(1e-100));
        }
        if (divided) fed.push_back(static_cast<int>(coordinates.size()));
        coordinates.push_back(state);
        variables.push_back(unknowns[i]);
        slopes.push_back(divided ? slope / unknowns[i] : slope);
        plain_slopes.push_back(factored ? unknowns[i] * slope : slope);
    }
    for (int state = 0; state < system.states(); ++state) {
        all_states.push_back(contains(description.present, state) ? graph.variable(state) : graph.zero());
    }
    plain_slopes = substitute(plain_slopes, graph, solved);
    slopes_by_states = with_conditions_on(substitute(slopes, graph, solved), floored);
    if (reduced && algebraic > 0) differentiate_constraints(true);
    slopes = substitute(slopes_by_states, graph, exponentials);
    for (const int i : fed)
        slopes[i] = PerCapita(exponentials)
                        .scaled(with_conditions_on({plain_slopes[i]}, floored).front(), -variables[i]);
    all_states = substitute(substitute(all_states, graph, solved), graph, exponentials);
}

// Along a solution g(x, z) stays 0, so g_z z' = -g_x x'. With -g added, an error decays (Baumgarte 1972).
void FlowAlgebra::differentiate_constraints(bool restoring) {
    const int first = static_cast<int>(variables.size()) - algebraic;
    const Exprs constraints(plain_slopes.begin() + first, plain_slopes.end());
    Exprs drift = derivative(constraints, {variables.begin(), variables.begin() + first}, plain_slopes);
    for (int k = 0; k < algebraic && restoring; ++k) drift[k] = drift[k] + constraints[k];
    const Exprs change =
        solve_symbolically(jacobian(constraints, {variables.begin() + first, variables.end()}), drift);
    for (int i = first; i < first + algebraic; ++i) {
        plain_slopes[i] = -change[i - first];
        slopes_by_states[i] = contains(logarithmic, i) ? plain_slopes[i] / variables[i] : plain_slopes[i];
    }
}

Point Coordinates::from_states(const Point& all) const {
    Point u(size);
    for (int i = 0; i < size; ++i)
        u[i] = contains(logarithmic, i) ? std::log(all[states[i]]) : all[states[i]];
    return u;
}

Point Coordinates::from(const Coordinates& other, const Point& u, const Point& all) const {
    Point result(size);
    for (int i = 0; i < size; ++i) {
        const auto j = static_cast<int>(std::ranges::find(other.states, states[i]) - other.states.begin());
        const double value = j < other.size ? u[j] : all[states[i]];
        if (contains(other.logarithmic, j) == contains(logarithmic, i)) {
            result[i] = value;
        } else {
            result[i] = contains(logarithmic, i) ? std::log(value) : std::exp(value);
        }
    }
    return result;
}

Flow::Flow(const System& system, FlowAlgebra&& algebra, bool deep) : Coordinates(algebra), is_deep(deep) {
    Exprs at_zero;
    for (int i = 0; i < size; ++i) {
        species |= contains(system.species(), states[i]) ? only(i) : 0;
        nonnegative |= system.is_signed(states[i]) ? 0 : only(i);
        Exprs zero(system.states());
        zero[states[i]] = algebra.graph.zero();
        at_zero.push_back(substitute({algebra.plain_slopes[i]}, algebra.graph, zero).front());
    }
    rates =
        LaneProgram(deep ? algebra.slopes : algebra.slopes_by_states, algebra.variables, algebra.parameters);
    const Exprs entries = chemosweep::jacobian(algebra.slopes, algebra.variables);
    jacobian = LaneProgram(entries, algebra.variables, algebra.parameters);
    pattern = MatrixPattern(entries);
    rates_at_zero_ = Tape(at_zero, algebra.variables, algebra.parameters);
    if (algebraic == 0 || deep) return;
    algebra.differentiate_constraints(false);
    differentiated_ = LaneProgram(algebra.slopes_by_states, algebra.variables, algebra.parameters);
}

Point Flow::to_states(const Point& u) const {
    Point all(model_states);
    for (int i = 0; i < size; ++i) all[states[i]] = contains(logarithmic, i) ? std::exp(u[i]) : u[i];
    return all;
}

StateSet Flow::never_negative(std::span<const Interval> parameters) const {
    Evaluator<Interval> rate(rates_at_zero_);
    rate.set_parameters(parameters);
    for (StateSet kept = nonnegative;;) {
        Box box(size);
        for (int i = 0; i < size; ++i) box[i] = {contains(kept, i) ? 0 : -infinity, infinity};
        rate.run(box.data());
        const StateSet before = kept;
        for (int i = 0; i < size; ++i) kept &= i < size - algebraic && rate[i].lo < 0 ? ~only(i) : kept;
        if (kept == before) return kept & ~logarithmic & states_below(size - algebraic);
    }
}

Flows::Flows(const System& system)
    : system_(&system), flows_(system.face_capacity()), deep_(system.face_capacity()) {}

Flows::~Flows() = default;

const Forcing& Flows::forcing() const { return forcing_.get(*this); }

int Flows::face_of(const Point& x) const {
    if (std::ranges::find(x, 0) == x.end()) return system_->whole_face();
    StateSet present = 0;
    for (int state = 0; state < system_->states(); ++state) present |= x[state] != 0 ? only(state) : 0;
    return system_->face_around(present);
}

}  // namespace chemosweep
