#pragma once

#include <array>

#include "linalg/dense.hpp"

namespace chemosweep {

// Gaussian elimination with partial pivoting. The columns beyond the square part are right-hand
// sides, and are replaced by the solutions. Returns the sign of the determinant.
int solve_in_place(Matrix& system);

// Solves x[k+1] = A[k] x[k] + B[k] y + c[k] around a cycle, where maps[k] = [A B c] and y has two
// entries, together with two dense conditions on (x[0], x[1], ..., y). Returns two solutions: with
// the conditions equal to (0, target), and with every c zero and the conditions equal to (0, 1).
std::array<Vector, 2> solve_cyclic(const std::vector<Matrix>& maps, const Matrix& conditions, double target);

}  // namespace chemosweep
