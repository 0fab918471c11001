#pragma once

// Tests for bifurcations of a matrix given in numbers. The coefficients of a large characteristic
// polynomial cancel to nothing once the rates differ widely; elimination and eigenvalues do not.

#include <array>
#include <optional>

#include "linalg/dense.hpp"

namespace chemosweep {

// What is left of det(zI - A) on division by z^2 + kappa: value[0] + value[1] z. Both are zero where
// A has the eigenvalues +-sqrt(-kappa). For kappa = 0 they are the last two coefficients.
struct Remainder {
    std::array<double, 2> value;
    std::array<Matrix, 2> gradient;  // by the entries of A

    // The change of one part for this change of A.
    double slope(int part, const Matrix& change) const;
    double error(int part, const Matrix& uncertainty) const;
};

Remainder characteristic_remainder(const Matrix& a, double kappa);

struct TestValue {
    double value, slope, error;
};

// Changes sign where two eigenvalues sum to zero. It is the real sum that is least beside its terms,
// with the sign of the product of all sums. Given `kappa`, the pair +-sqrt(-kappa) is left out.
TestValue least_sum_of_pairs(std::vector<Eigenvalue> spectrum, std::optional<double> kappa = {});

}  // namespace chemosweep
