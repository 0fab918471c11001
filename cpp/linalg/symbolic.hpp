// Gaussian elimination on expressions. Matrices are row-major. Pivots are chosen by the pattern of zeros
// alone, so a result has no value where one of them happens to vanish.
#pragma once

#include "tape/graph.hpp"

namespace chemosweep {

// The X with A X = B, for a square A and any number of columns in B.
Exprs solve_symbolically(Exprs a, Exprs b);

// Of a square matrix, with its last `count` rows and columns eliminated.
Exprs schur_complement(const Exprs& matrix, int count);

}  // namespace chemosweep
