#pragma once

#include <span>

#include "linalg/dense.hpp"

namespace chemosweep {

// The eigenvalues of a well-scaled matrix, by rows, which is overwritten. Unlike eigenvalues() it estimates
// no errors and allocates nothing, for callers that ask once in every interval of a mesh. NaN if it fails.
void quick_spectrum(int n, std::span<double> matrix, std::span<Complex> values);

}  // namespace chemosweep
