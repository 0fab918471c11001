#include "linalg/symbolic.hpp"

#include <algorithm>

#include "linalg/hurwitz.hpp"

namespace chemosweep {

Exprs solve_symbolically(Exprs a, Exprs b) {
    const int n = order_of(a);
    const int sides = static_cast<int>(b.size()) / n;
    const auto for_both = [&](const auto& action) {
        action(a, n);
        action(b, sides);
    };
    for (int k = 0; k < n; ++k) {
        int row = k;
        while (row + 1 < n && a[(row * n) + k].is_zero()) ++row;
        const Expr pivot = a[(row * n) + k];
        for_both([&](Exprs& matrix, int width) {
            for (int j = 0; j < width; ++j) {
                std::swap(matrix[(k * width) + j], matrix[(row * width) + j]);
                matrix[(k * width) + j] = matrix[(k * width) + j] / pivot;
            }
        });
        for (int i = 0; i < n; ++i) {
            const Expr factor = a[(i * n) + k];
            for_both([&](Exprs& matrix, int width) {
                for (int j = 0; j < width && i != k; ++j)
                    matrix[(i * width) + j] = matrix[(i * width) + j] - (factor * matrix[(k * width) + j]);
            });
        }
    }
    return b;
}

Exprs schur_complement(const Exprs& matrix, int count) {
    const int n = order_of(matrix);
    const int kept = n - count;
    Exprs corner;
    Exprs below;
    for (int i = kept; i < n; ++i) {
        for (int j = 0; j < n; ++j) (j < kept ? below : corner).push_back(matrix[(i * n) + j]);
    }
    const Exprs response = solve_symbolically(corner, below);
    Exprs result;
    for (int i = 0; i < kept; ++i) {
        for (int j = 0; j < kept; ++j) {
            Expr entry = matrix[(i * n) + j];
            for (int k = 0; k < count; ++k)
                entry = entry - (matrix[(i * n) + kept + k] * response[(k * kept) + j]);
            result.push_back(entry);
        }
    }
    return result;
}

}  // namespace chemosweep
