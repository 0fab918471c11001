#include "linalg/cyclic.hpp"

#include <cmath>
#include <utility>

namespace chemosweep {
namespace {

// Clears the first `columns` columns below the diagonal, pivoting among the first `candidates` rows.
int eliminate(Matrix& a, int columns, int candidates) {
    int sign = 1;
    for (int k = 0; k < columns; ++k) {
        int best = k;
        for (int row = k + 1; row < candidates; ++row) {
            if (std::fabs(a(row, k)) > std::fabs(a(best, k))) best = row;
        }
        double* pivot = &a(k, 0);
        const double inverse = 1 / a(best, k);
        if ((best != k) != (inverse < 0)) sign = -sign;
        for (int j = k; j < a.columns(); ++j) {
            std::swap(pivot[j], a(best, j));
            pivot[j] *= inverse;
        }
        for (int row = k + 1; row < a.rows(); ++row) {
            double* entries = &a(row, 0);
            const double factor = entries[k];
            for (int j = k, end = a.columns(); j < end; ++j) entries[j] -= factor * pivot[j];
        }
    }
    return sign;
}

// Clears the first `size` columns above the unit diagonal, as far as later columns are concerned.
void substitute_back(Matrix& a, int size) {
    for (int k = size - 1; k > 0; --k) {
        for (int row = 0; row < k; ++row) {
            const double factor = a(row, k);
            for (int j = size; j < a.columns(); ++j) a(row, j) -= factor * a(k, j);
        }
    }
}

}  // namespace

int solve_in_place(Matrix& system) {
    const int sign = eliminate(system, system.rows(), system.rows());
    substitute_back(system, system.rows());
    return sign;
}

// The x[k] are eliminated in turn. The rows at step k are n carried ones, the n of map k and the two
// conditions; the columns are x[k], x[k+1], x[0], y and the two right-hand sides.
std::array<Vector, 2> solve_cyclic(const std::vector<Matrix>& maps, const Matrix& conditions, double target) {
    const int count = static_cast<int>(maps.size());
    const int n = maps.front().rows();
    const int next = n;
    const int first = 2 * n;
    const int y = 3 * n;
    const int right = y + 2;
    const auto place_map = [&](Matrix& work, int k) {
        for (int i = 0; i < n; ++i) {
            for (int j = 0; j < n; ++j) work(n + i, (k == 0 ? first : 0) + j) = -maps[k](i, j);
            work(n + i, next + i) = 1;
            for (int j = 0; j < 2; ++j) work(n + i, y + j) = -maps[k](i, n + j);
            work(n + i, right) = maps[k](i, n + 2);
            for (int c = 0; c < 2 && k + 1 < count; ++c)
                work((2 * n) + c, next + i) = conditions(c, ((k + 1) * n) + i);
        }
    };
    Matrix work((2 * n) + 2, right + 2);
    place_map(work, 0);
    for (int c = 0; c < 2; ++c) {
        for (int j = 0; j < n; ++j) work((2 * n) + c, first + j) = conditions(c, j);
        for (int j = 0; j < 2; ++j) work((2 * n) + c, y + j) = conditions(c, (count * n) + j);
    }
    work((2 * n) + 1, right) = target;
    work((2 * n) + 1, right + 1) = 1;

    std::vector<Matrix> steps(count);
    for (int k = 1; k < count; ++k) {
        Matrix shifted(work.rows(), work.columns());
        for (int row = 0; row < n + 2; ++row) {
            const int to = row < n ? row : n + row;
            for (int j = 0; j < n; ++j) shifted(to, j) = work(n + row, next + j);
            for (int j = first; j < work.columns(); ++j) shifted(to, j) = work(n + row, j);
        }
        work = std::move(shifted);
        place_map(work, k);
        eliminate(work, n, 2 * n);
        substitute_back(work, n);
        steps[k] = work;
    }

    // x[count] is x[0].
    Matrix last(n + 2, n + 4);
    for (int row = 0; row < n + 2; ++row) {
        for (int j = 0; j < n + 4; ++j)
            last(row, j) = work(n + row, first + j) + (j < n ? work(n + row, next + j) : 0);
    }
    solve_in_place(last);
    std::array<Vector, 2> solutions;
    for (int side = 0; side < 2; ++side) {
        Vector& x = solutions[side];
        x.resize((count * n) + 2);
        for (int j = 0; j < n + 2; ++j) x[j < n ? j : (count * n) + j - n] = last(j, n + 2 + side);
        for (int k = count - 1; k > 0; --k) {
            for (int i = 0; i < n; ++i) {
                double value = steps[k](i, right + side);
                for (int j = 0; j < n; ++j) value -= steps[k](i, next + j) * x[((k + 1) % count * n) + j];
                for (int j = 0; j < n + 2; ++j) value -= steps[k](i, first + j) * last(j, n + 2 + side);
                x[(k * n) + i] = value;
            }
        }
    }
    return solutions;
}

}  // namespace chemosweep
