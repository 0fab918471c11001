#pragma once

// Everything that the project knows of each operation, in one table. Python reads it too.

#include <array>

#include "tape/interval.hpp"
#include "tape/lane_op.hpp"

namespace chemosweep {

// In the order of the table.
// clang-format off
enum class Op : std::uint8_t {
    constant, variable, add, sub, mul, div, neg, square, pow, exp, log, sqrt, abs, min, max, tanh, sin, cos,
    select,    // a >= 0 ? b : c, a jump in the model itself
    saturate,  // a / (b*a + c)
    moment,    // of a, where the constant b is the order: see moment.hpp
    branch,    // as select, but between the one-sided derivatives at a kink
    atan, atan2, asin, acos, floor, ceil, mod, erf, log1p, expm1,
    count
};
// clang-format on

// What an evaluation over intervals may have met somewhere in its box.
struct Hazards {
    bool discontinuous = false;  // a pole, a jump, or the edge of a function's domain
    bool kinked = false;

    bool any() const { return discontinuous || kinked; }
};

struct Expr;

struct Operation {
    Op op;
    const char* name;
    int arity;
    bool callable;  // by this name in a model's text
    LaneOp lanes;
    double (&value)(double a, double b, double c);
    // Holds every value where there is one, so it is empty where there is none.
    Interval (&enclosure)(Interval a, Interval b, Interval c, Hazards& hazards);
    // The chain rule for the node z with the operands x, given their derivatives d.
    Expr (&derivative)(Expr z, const std::array<Expr, 3>& x, const std::array<Expr, 3>& d);
    // Narrows the operands to those that can give a value in z. It may leave them as they are.
    void (&narrow)(Interval z, Interval& a, Interval& b, Interval& c);
};

extern const std::array<Operation, static_cast<int>(Op::count)> operations;

inline const Operation& operation(Op op) { return operations[static_cast<int>(op)]; }
inline int arity(Op op) { return operation(op).arity; }
constexpr bool is_choice(Op op) { return op == Op::select || op == Op::branch; }

}  // namespace chemosweep
