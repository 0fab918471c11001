#pragma once

#include <span>

#include "linalg/dense.hpp"

namespace chemosweep {

// One matrix of a cyclic product, whose rows lie `stride` apart.
struct Factor {
    const double* matrix;
    int stride;
    const double* direction = nullptr;  // where a known eigenvector of the product lies after this factor
};

// The logarithms of the eigenvalues of a product, whose first factor acts first, by falling real part. They
// may span any number of orders of magnitude. If the last factor has a direction, its eigenvalue is left out.
// With `leading_only`, those below about 1e-10 of the largest are rounding.
std::vector<Complex> log_eigenvalues(int n, std::span<const Factor> factors, bool leading_only = false);

}  // namespace chemosweep
