#pragma once

#include <optional>

#include "linalg/dense.hpp"
#include "linalg/small.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// Coordinates z = T (x - centre) in which the linearised flow moves every point closer to the origin.
struct LyapunovMetric {
    // From (A + shift)'P + P(A + shift) = -diag(scale)^-2 and P = T'T. Nothing unless A + shift is
    // stable. A unit of z moves no state by much more than its scale.
    static std::optional<LyapunovMetric> solve(const Matrix& a, const Point& scale, double shift);

    // The rates of z and their Jacobian, where `field` has run and gives those of x in that order.
    Box whitened_rates(int n, const Evaluator<Interval>& field) const;
    void whiten_jacobian(int n, const Evaluator<Interval>& field, IntervalMatrix& result) const;

    Square whiten;          // T, lower triangular
    IntervalMatrix colour;  // encloses its inverse
};

// Whether z'Az < 0 for every matrix in A, by interval Cholesky (Alefeld and Mayer 1993).
bool negative_definite(int n, const IntervalMatrix& a);

}  // namespace chemosweep
