#include "linalg/cyclic.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "linalg/small.hpp"

namespace chemosweep {
namespace {

// Beyond this growth over a cycle pivoting is needed, and so it is if a solution misses its start by this
// share.
constexpr double most_forward_growth = 1e5, closing_error = 1e-11;

template <int Fixed>
double product(int n, const double* a, const double* b) {
    double sum = a[0] * b[0];
#pragma GCC unroll 4
    for (int i = 1; i < (Fixed > 0 ? Fixed : n); ++i) sum += a[i] * b[i];
    return sum;
}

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

// Each x[k] as a function of x[0] and y. That is far cheaper than pivoting, but a mode that grows magnifies
// its rounding. False if the solution then fails to close. `Fixed` is n, if that is known when compiling.
template <int Fixed>
bool CyclicSystem::solve_forwards(const double* maps, int columns, std::size_t stride) {
    const int n = Fixed > 0 ? Fixed : n_;
    const int known = n + extras_;
    const int width = known + sides_;
    const int unloaded = width - columns;
    // By columns: those of x[0], of y and of the sides. The second half is for the next x.
    carried_.assign(2 * static_cast<std::size_t>(width) * n, 0);
    double* now = carried_.data();
    double* next = now + (static_cast<std::size_t>(width) * n);
    for (int i = 0; i < n; ++i) now[i * (n + 1)] = 1;
    Matrix last(known, width);
    for (int k = 0; k < count_; ++k, std::swap(now, next)) {
        const double* map = maps + (k * stride);
        for (int c = 0; c < extras_; ++c) {
            const double* weights = &condition(c, k * n);
            double* row = &last(n + c, 0);
            for (int j = 0; j < width; ++j) row[j] += product<Fixed>(n, weights, now + (j * n));
        }
        for (int j = 0; j < width; ++j) {
            const int own = j < known ? j : j - unloaded;
            const bool forced = j >= n && (j < known || own >= known);
#pragma GCC unroll 4
            for (int i = 0; i < n; ++i) {
                const double* row = map + (i * columns);
                next[(j * n) + i] = product<Fixed>(n, row, now + (j * n)) + (forced ? row[own] : 0);
            }
        }
    }
    for (int i = 0; i < known; ++i) {
        for (int j = 0; j < width && i < n; ++j) last(i, j) = now[(j * n) + i] - (i == j ? 1 : 0);
        for (int j = n; j < width && i >= n; ++j)
            last(i, j) += j < known ? condition(i - n, (count_ * n) + j - n) : -target(i - n, j - known);
        const double size = max_norm(known, {&last(i, 0), static_cast<std::size_t>(known)});
        if (i < n && !(size < most_forward_growth)) return false;
        for (int j = 0; j < width && i >= n; ++j) last(i, j) /= size;
    }
    solve_in_place(last);

    for (int side = 0; side < sides_; ++side) {
        double* x = &solutions_[static_cast<std::size_t>(side) * unknowns()];
        double* y = x + (count_ * n);
        for (int j = 0; j < known; ++j) (j < n ? x[j] : y[j - n]) = -last(j, known + side);
        const int own = known + side - unloaded;
        double size = 0;
        for (int k = 0; k < count_; ++k) {
            double* to = k + 1 < count_ ? x + ((k + 1) * n) : now;
#pragma GCC unroll 4
            for (int i = 0; i < n; ++i) {
                const double* row = maps + (k * stride) + (i * columns);
                to[i] = product<Fixed>(n, row, x + (k * n)) +
                        std::inner_product(y, y + extras_, row + n, own >= known ? row[own] : 0);
                size = std::max(size, std::fabs(to[i]));
            }
        }
        for (int i = 0; i < n; ++i) {
            if (!(std::fabs(now[i] - x[i]) <= closing_error * size)) return false;
        }
        for (int c = 0; c < extras_; ++c) {
            const double* weights = &condition(c, 0);
            double sum = -target(c, side);
            double terms = 0;
            for (int j = 0; j < unknowns(); ++j) {
                sum += weights[j] * x[j];
                terms += std::fabs(weights[j] * x[j]);
            }
            if (!(std::fabs(sum) <= 100 * closing_error * terms)) return false;
        }
    }
    return true;
}

void CyclicSystem::solve(const double* maps, int columns, std::size_t stride) {
    constexpr std::array by_size{&CyclicSystem::solve_forwards<0>, &CyclicSystem::solve_forwards<0>,
                                 &CyclicSystem::solve_forwards<2>, &CyclicSystem::solve_forwards<3>,
                                 &CyclicSystem::solve_forwards<4>};
    if (!(this->*by_size[n_ < std::ssize(by_size) ? n_ : 0])(maps, columns, stride))
        solve_with_pivots(maps, columns, stride);
}

// The x[k] are eliminated in turn.
void CyclicSystem::solve_with_pivots(const double* maps, int columns, std::size_t stride) {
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
