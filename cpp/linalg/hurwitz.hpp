#pragma once

// Stability criteria as expressions, so that one formula serves lanes, intervals and continuation.

#include <vector>

#include "tape/graph.hpp"

namespace chemosweep {

// Matrices are square and row-major.
int order_of(const Exprs& matrix);

// The index sets of the diagonal blocks that the pattern of zeros allows. The eigenvalues of the
// matrix are those of its blocks.
std::vector<std::vector<int>> irreducible_blocks(const Exprs& matrix);

Exprs submatrix(const Exprs& matrix, const std::vector<int>& indices);

// 1, c1, ..., cn with det(zI - A) = z^n + c1 z^(n-1) + ... + cn.
Exprs characteristic_polynomial(const Exprs& matrix, Graph& graph);

// Quantities that are all positive exactly when every root has a negative real part. If any one is
// negative, some root has a positive real part. The last depends on every entry of the matrix.
Exprs hurwitz_tests(const Exprs& polynomial);

}  // namespace chemosweep
