#include "linalg/hurwitz.hpp"

#include <cmath>

#include "base/limits.hpp"

namespace chemosweep {

int order_of(const Exprs& matrix) { return static_cast<int>(std::lround(std::sqrt(matrix.size()))); }

std::vector<std::vector<int>> irreducible_blocks(const Exprs& matrix) {
    const int n = order_of(matrix);
    std::vector<StateSet> reach(n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) reach[i] |= i == j || !matrix[(i * n) + j].is_zero() ? 1U << j : 0;
    }
    for (int via = 0; via < n; ++via) {
        for (int i = 0; i < n; ++i) reach[i] |= contains(reach[i], via) ? reach[via] : 0;
    }
    std::vector<std::vector<int>> blocks;
    for (int i = 0; i < n; ++i) {
        std::vector<int> block;
        for (int j = 0; j < n; ++j) {
            if (reach[i] == reach[j]) block.push_back(j);
        }
        if (block.front() == i) blocks.push_back(block);
    }
    return blocks;
}

Exprs submatrix(const Exprs& matrix, const std::vector<int>& indices) {
    const int n = order_of(matrix);
    Exprs part;
    for (const int row : indices) {
        for (const int column : indices) part.push_back(matrix[(row * n) + column]);
    }
    return part;
}

// Berkowitz (1984): no division, so no pivot to choose, and zeros of the matrix cost nothing.
Exprs characteristic_polynomial(const Exprs& matrix, Graph& graph) {
    const int n = order_of(matrix);
    Exprs polynomial{graph.one()};
    // From the last row up: a substrate, which couples to every species, tends to come first.
    for (int k = n - 1; k >= 0; --k) {
        const auto row_times = [&](int row, const Exprs& vector) {
            Expr sum = graph.zero();
            for (int j = k + 1; j < n; ++j) sum = sum + (matrix[(row * n) + j] * vector[j]);
            return sum;
        };
        Exprs factors{graph.one(), -matrix[(k * n) + k]};
        Exprs column(n);
        for (int i = k + 1; i < n; ++i) column[i] = matrix[(i * n) + k];
        for (int power = k + 1; power < n; ++power) {
            factors.push_back(-row_times(k, column));
            Exprs next(n);
            for (int i = k + 1; i < n; ++i) next[i] = row_times(i, column);
            column = next;
        }
        Exprs product(factors.size(), graph.zero());
        for (std::size_t i = 0; i < product.size(); ++i) {
            for (std::size_t j = 0; j <= i && j < polynomial.size(); ++j) {
                product[i] = product[i] + (factors[i - j] * polynomial[j]);
            }
        }
        polynomial = product;
    }
    return polynomial;
}

Exprs hurwitz_tests(const Exprs& polynomial) {
    const Exprs& c = polynomial;
    const int n = static_cast<int>(c.size()) - 1;
    Exprs tests(c.begin() + 1, c.end() - 1);
    // Lienard-Chipart: beside the coefficients, one Hurwitz determinant suffices up to order 4.
    if (n == 3) tests.push_back((c[1] * c[2]) - c[3]);
    if (n == 4) tests.push_back((((c[1] * c[2]) - c[3]) * c[3]) - (c[1] * c[1] * c[4]));
    if (n > 4) {
        // Routh's array, in place: entry k + 1 becomes the first of row k + 1.
        Exprs routh = c;
        for (int k = 1; k + 1 < n; ++k) {
            const Expr ratio = routh[k - 1] / routh[k];
            for (int j = k + 1; j < n; j += 2) routh[j] = routh[j] - (ratio * routh[j + 1]);
            tests.push_back(routh[k + 1]);
        }
    }
    tests.push_back(c.back());
    return tests;
}

}  // namespace chemosweep
