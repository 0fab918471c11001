#pragma once

#include "tape/graph.hpp"

namespace chemosweep {

// The exact derivative of each function along `direction`, which has one entry per variable given.
Exprs derivative(const Exprs& functions, const Exprs& variables, const Exprs& direction);

// Row-major: one row per function, one column per variable.
Exprs jacobian(const Exprs& functions, const Exprs& variables);

// What changes sign at each kink or jump of the functions.
Exprs switches_in(const Exprs& functions);

// The functions as they are where one of those is positive, or else negative, continued smoothly beyond.
Exprs on_side_of(const Exprs& functions, Expr test, bool positive);

// A first-order bound on the error of each function as evaluated in floating point, when each of
// the variables is off by at most its entry in `errors` (running error analysis; Higham 2002, 3.3).
Exprs error_bounds(const Exprs& functions, const Exprs& variables, const Exprs& errors);

}  // namespace chemosweep
