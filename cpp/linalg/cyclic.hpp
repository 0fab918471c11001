#pragma once

#include <span>

#include "linalg/dense.hpp"

namespace chemosweep {

// Gaussian elimination with partial pivoting. The columns beyond the square part are right-hand
// sides, and are replaced by the solutions. Returns the sign of the determinant.
int solve_in_place(Matrix& system);

// x[k+1] = A[k] x[k] + B[k] y + c[k] around a cycle, with one dense condition on (x[0], x[1], ..., y) for
// each entry of y, for several right-hand sides. It keeps its room from one use to the next.
class CyclicSystem {
public:
    // Sets the conditions and their targets to 0.
    void reset(int count, int n, int extras, int sides);
    double& condition(int row, int column) { return conditions_[(row * unknowns()) + column]; }
    double& target(int row, int side) { return targets_[(row * sides_) + side]; }

    // Each map is [A B C], with rows of `columns` entries, and the next lies `stride` further. C holds the c
    // of the last sides, and the others have none.
    void solve(const double* maps, int columns, std::size_t stride);
    std::span<const double> solution(int side) const {
        return std::span(solutions_).subspan(static_cast<std::size_t>(side) * unknowns(), unknowns());
    }

private:
    int unknowns() const { return (count_ * n_) + extras_; }
    template <int Fixed>
    bool solve_forwards(const double* maps, int columns, std::size_t stride);
    void solve_with_pivots(const double* maps, int columns, std::size_t stride);
    void place_map(int k, const double* map, int columns);
    void substitute_back(const Matrix& last);

    int count_ = 0, n_ = 0, extras_ = 0, sides_ = 0;
    Vector conditions_, targets_, pivot_rows_, solutions_, carried_;
    Matrix work_;
};

}  // namespace chemosweep
