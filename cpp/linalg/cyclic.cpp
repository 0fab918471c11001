#include "linalg/cyclic.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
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

void CyclicSystem::reset(int count, int n, int extras, int sides) {
    std::tie(count_, n_, extras_, sides_) = std::tuple(count, n, extras, sides);
    conditions_.assign(static_cast<std::size_t>(extras) * unknowns(), 0);
    targets_.assign(static_cast<std::size_t>(extras) * sides, 0);
    solutions_.resize(static_cast<std::size_t>(sides) * unknowns());
    if (work_.rows() != (2 * n) + extras || work_.columns() != (3 * n) + extras + sides)
        work_ = Matrix((2 * n) + extras, (3 * n) + extras + sides);
    pivot_rows_.resize(static_cast<std::size_t>(count) * n * work_.columns());
}

// The rows of the work are n carried ones, the n of map k and the conditions. Its columns are x[k], x[k+1],
// x[0], y and the sides.
void CyclicSystem::place_map(int k, const double* map, int columns) {
    const int n = n_;
    const int width = work_.columns();
    const int loaded = columns - n - extras_;
    for (int i = 0; i < n; ++i, map += columns) {
        double* row = &work_(n + i, 0);
        std::fill_n(row, width, 0);
        double* own = row + (k == 0 ? 2 * n : 0);
        for (int j = 0; j < n; ++j) own[j] = -map[j];
        row[n + i] = 1;
        for (int j = 0; j < extras_; ++j) row[(3 * n) + j] = -map[n + j];
        for (int j = 1; j <= loaded; ++j) row[width - j] = map[columns - j];
        for (int c = 0; c < extras_; ++c)
            work_((2 * n) + c, n + i) = k + 1 < count_ ? condition(c, ((k + 1) * n) + i) : 0;
    }
}

// The x[k] are eliminated in turn.
void CyclicSystem::solve(const double* maps, int columns, std::size_t stride) {
    const int n = n_;
    const int width = work_.columns();
    work_.clear();
    place_map(0, maps, columns);
    for (int c = 0; c < extras_; ++c) {
        double* row = std::copy_n(&condition(c, 0), n, &work_((2 * n) + c, 2 * n));
        std::copy_n(&target(c, 0), sides_, std::copy_n(&condition(c, count_ * n), extras_, row));
    }
    for (int k = 1; k < count_; ++k) {
        for (int row = 0; row < n + extras_; ++row) {
            const double* from = &work_(n + row, 0);
            double* to = &work_(row < n ? row : n + row, 0);
            for (int j = 0; j < n; ++j) to[j] = from[n + j];
            for (int j = n; j < width && row < n; ++j) to[j] = j < 2 * n ? 0 : from[j];
        }
        place_map(k, maps + (k * stride), columns);
        eliminate(work_, n, 2 * n);
        std::copy_n(&work_(0, 0), n * width, &pivot_rows_[static_cast<std::size_t>(k) * n * width]);
    }
    // x[count] is x[0]. The conditions may have any scale.
    Matrix last(n + extras_, width - (2 * n));
    for (int row = 0; row < last.rows(); ++row) {
        for (int j = 0; j < last.columns(); ++j)
            last(row, j) = work_(n + row, (2 * n) + j) + (j < n ? work_(n + row, n + j) : 0);
        double size = 0;
        for (int j = 0; j < last.rows(); ++j) size = std::max(size, std::fabs(last(row, j)));
        for (int j = 0; j < last.columns() && row >= n; ++j) last(row, j) /= size;
    }
    solve_in_place(last);
    substitute_back(last);
}

void CyclicSystem::substitute_back(const Matrix& last) {
    const int n = n_;
    const int width = work_.columns();
    const int known = (3 * n) + extras_;
    Vector z(known);
    for (int side = 0; side < sides_; ++side) {
        double* x = &solutions_[static_cast<std::size_t>(side) * unknowns()];
        for (int j = 0; j < last.rows(); ++j)
            x[j < n ? j : (count_ * n) + j - n] = z[(2 * n) + j] = last(j, last.rows() + side);
        std::copy_n(x, n, z.begin());
        for (int k = count_ - 1; k > 0; --k) {
            for (int i = 0; i < n; ++i) z[n + i] = z[i];
            for (int i = n - 1; i >= 0; --i) {
                const double* row = &pivot_rows_[((static_cast<std::size_t>(k) * n) + i) * width];
                double value = row[known + side];
                for (int j = known - 1; j > i; --j) value -= row[j] * z[j];
                x[(k * n) + i] = z[i] = value;
            }
        }
    }
}

}  // namespace chemosweep
