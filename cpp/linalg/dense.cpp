#include "linalg/dense.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SVD>
#include <algorithm>
#include <cmath>
#include <limits>

#include "linalg/cyclic.hpp"

namespace chemosweep {
namespace {

// A first-order correction is trusted to three digits, since the eigenvectors are inexact too.
constexpr double correction_error = 1e-3;

// Below this order, Elsner's bound is small enough for a multiple eigenvalue.
constexpr int least_shaken_order = 7;
// Extended precision, where the platform has it, keeps an eigenvalue of 1e-8 beside one of 1e4.
using Wide = long double;
using WideMatrix = Eigen::Matrix<Wide, Eigen::Dynamic, Eigen::Dynamic>;
using Svd = Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::NoQRPreconditioner>;

Eigen::MatrixXd to_eigen(const Matrix& matrix) {
    using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    return Eigen::Map<const RowMajor>(matrix.entries().data(), matrix.rows(), matrix.columns());
}

// With columns of zeros added, which spares compiling the SVD of a rectangular matrix.
Eigen::MatrixXd squared(const Matrix& matrix) {
    Eigen::MatrixXd square = Eigen::MatrixXd::Zero(matrix.rows(), matrix.rows());
    square.leftCols(matrix.columns()) = to_eigen(matrix);
    return square;
}

// Eigen does not balance, and states can differ by many orders of magnitude (Parlett and Reinsch
// 1969). The diagonal counts, or a fast state would be scaled until the slow modes were ill-conditioned
// (James, Langou and Lowery 2014). Powers of two keep the similarity exact. Returns the factor of each
// column.
std::vector<double> balance(WideMatrix& matrix) {
    std::vector<double> factors(matrix.rows(), 1);
    for (int sweep = 0; sweep < 30; ++sweep) {
        bool changed = false;
        for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
            Wide column = 0;
            Wide row = 0;
            for (Eigen::Index j = 0; j < matrix.rows(); ++j) {
                column += std::fabs(matrix(j, i));
                row += std::fabs(matrix(i, j));
            }
            if (!(column > 0 && row > 0)) continue;
            const double factor = std::ldexp(1.0, std::clamp(std::ilogb(row / column) / 2, -200, 200));
            if ((column * factor) + (row / factor) >= 0.95 * (column + row)) continue;
            matrix.col(i) *= factor;
            matrix.row(i) /= factor;
            factors[i] *= factor;
            changed = true;
        }
        if (!changed) break;
    }
    return factors;
}

Matrix balanced(Matrix matrix, const std::vector<double>& factors) {
    for (int i = 0; i < matrix.rows(); ++i) {
        for (int j = 0; j < matrix.rows(); ++j) matrix(i, j) *= factors[j] / factors[i];
    }
    return matrix;
}

Matrix product(const Matrix& a, const Matrix& b) {
    Matrix result(a.rows(), b.columns());
    for (int i = 0; i < a.rows(); ++i) {
        for (int k = 0; k < b.rows(); ++k) {
            for (int j = 0; j < b.columns(); ++j) result(i, j) += a(i, k) * b(k, j);
        }
    }
    return result;
}

// The eigenvectors of a matrix, in real form: a complex pair has its real and imaginary parts in two
// columns, and its eigenvalues a +- ib are the diagonal block [a b; -b a].
struct Modes {
    Modes(const WideMatrix& matrix, const Eigen::EigenSolver<WideMatrix>& solver)
        : n(static_cast<int>(matrix.rows())), right(n, n), left(n, n), right_size(n, n), left_size(n, n) {
        const WideMatrix& vectors = solver.pseudoEigenvectors();
        Matrix system(n, 2 * n);
        Matrix misfit(n, n);
        for (int k = 0; k < n; ++k) {
            const std::complex<Wide> value = solver.eigenvalues()(k);
            values.emplace_back(value);
            for (int i = 0; i < n; ++i) {
                Wide sum = (value.imag() * vectors(i, twin(k))) - (value.real() * vectors(i, k));
                for (int j = 0; j < n; ++j) sum += matrix(i, j) * vectors(j, k);
                misfit(i, k) = static_cast<double>(sum);
                system(i, k) = right(i, k) = static_cast<double>(vectors(i, k));
            }
            system(k, n + k) = 1;
        }
        solve_in_place(system);
        for (int k = 0; k < n; ++k) {
            for (int i = 0; i < n; ++i) {
                left(k, i) = system(k, n + i);
                left_size(k, i) = std::fabs(system(k, n + i)) + std::fabs(system(twin(k), n + i));
                right_size(i, k) = std::fabs(right(i, k)) + std::fabs(right(i, twin(k)));
            }
        }
        residual = product(left, misfit);
    }

    int twin(int k) const { return k + (values[k].imag() > 0 ? 1 : 0) - (values[k].imag() < 0 ? 1 : 0); }

    // The first-order change of an eigenvalue, from that of the matrix in the basis of the modes.
    Complex shift(const Matrix& change, int k) const {
        return {0.5 * (change(k, k) + change(twin(k), twin(k))),
                0.5 * (change(k, twin(k)) - change(twin(k), k))};
    }

    // Bounds the first-order change of each eigenvalue for a change of this size in each entry.
    Vector sensitivities(const Matrix& sizes) const {
        const Matrix spread = product(sizes, right_size);
        Vector result(n);
        for (int k = 0; k < n; ++k) {
            for (int i = 0; i < n; ++i) result[k] += left_size(k, i) * spread(i, k);
        }
        return result;
    }

    // What the shift by the residual leaves of an eigenvalue's error.
    double second_order(int k) const {
        const auto size = [&](int i, int j) {
            return std::fabs(residual(i, j)) + std::fabs(residual(twin(i), j)) +
                   std::fabs(residual(i, twin(j))) + std::fabs(residual(twin(i), twin(j)));
        };
        double sum = 0;
        for (int j = 0; j < n; ++j) {
            const Complex gap = values[k] - values[j];
            if (j != k)
                sum += size(k, j) * size(j, k) / std::max(std::fabs(gap.real()), std::fabs(gap.imag()));
        }
        return sum;
    }

    int n;
    std::vector<Complex> values;
    Matrix right, left, right_size, left_size;
    Matrix residual;  // left (A right - right values)
};

// Beside a mode that is 1e8 times faster, first-order theory cannot part the slow modes from each other.
// In the basis of the modes they form a block of their own, which is solved again without the fast ones.
void resolve_slow_modes(const Modes& modes, std::vector<Eigenvalue>& result) {
    constexpr double blurred_share = 1e-8;
    constexpr double slow_share = 1e-4;
    const auto [slowest, fastest] =
        std::ranges::minmax(modes.values, {}, [](Complex value) { return std::norm(value); });
    if (!(std::abs(slowest) < blurred_share * std::abs(fastest))) return;
    std::vector<int> slow;
    for (int k = 0; k < modes.n; ++k) {
        if (std::abs(modes.values[k]) < slow_share * std::abs(fastest)) slow.push_back(k);
    }
    const int size = static_cast<int>(slow.size());
    if (size < 2) return;
    Matrix block(size, size);
    for (int i = 0; i < size; ++i) {
        const Complex value = modes.values[slow[i]];
        for (int j = 0; j < size; ++j)
            block(i, j) =
                modes.residual(slow[i], slow[j]) + (slow[j] == modes.twin(slow[i]) ? value.imag() : 0);
        block(i, i) += value.real();
    }
    for (const Eigenvalue& better : eigenvalues(block, Matrix(size, size))) {
        const auto miss = [&](int k) { return std::abs(result[k].value - better.value); };
        const auto nearest = std::ranges::min_element(slow, {}, miss);
        if (miss(*nearest) < std::numeric_limits<double>::infinity()) result[*nearest].value = better.value;
        slow.erase(nearest);
    }
}

// A multiple eigenvalue, as -D is in most plants, has no first-order bound, and Elsner's is of no use at a
// high order. Its error is taken from how far it moves when the matrix is disturbed by far more than its
// doubt.
void shake_clusters(WideMatrix matrix, const Matrix& doubt, double rounding,
                    std::vector<Eigenvalue>& result) {
    constexpr double exaggeration = 16;
    const auto unclear = [](const Eigenvalue& one) { return !(one.error < std::fabs(one.value.real())); };
    if (std::ranges::none_of(result, unclear)) return;
    for (int i = 0; i < doubt.rows(); ++i) {
        for (int j = 0; j < doubt.rows(); ++j)
            matrix(i, j) += exaggeration * (doubt(i, j) + (rounding / doubt.rows())) *
                            std::sin(1.0 + (i * i) + (j * (i + 3.7)));
    }
    const Eigen::EigenSolver<WideMatrix> shaken(matrix, false);
    if (shaken.info() != Eigen::Success) return;
    for (Eigenvalue& one : result) {
        double moved = std::numeric_limits<double>::infinity();
        for (const std::complex<Wide> value : shaken.eigenvalues())
            moved = std::min(moved, std::abs(Complex(value) - one.value));
        // A real part that is not well clear of that may be a simple eigenvalue at 0, which its bound
        // describes.
        if (unclear(one) && exaggeration * moved < std::fabs(one.value.real()) &&
            exaggeration * rounding < std::fabs(one.value.real()))
            one.error = moved + rounding;
    }
}

}  // namespace

// The QR method errs in proportion to the largest eigenvalue. One step of perturbation theory on the
// residual makes the error of a slow mode proportional to the entries that it really feels.
std::vector<Eigenvalue> eigenvalues(const Matrix& matrix, const Matrix& uncertainty, const Matrix* change) {
    const int n = matrix.rows();
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    std::vector<Eigenvalue> result(n, {{nan, nan}, nan});
    if (!std::ranges::all_of(matrix.entries(), [](double entry) { return std::isfinite(entry); }))
        return result;
    if (n == 1) return {{matrix(0, 0), uncertainty(0, 0), change != nullptr ? (*change)(0, 0) : 0}};
    if (n == 0) return result;
    WideMatrix wide = to_eigen(matrix).cast<Wide>();
    const std::vector<double> factors = balance(wide);
    const Eigen::EigenSolver<WideMatrix> solver(wide);
    if (solver.info() != Eigen::Success) return result;
    const Modes modes(wide, solver);

    const auto norm = static_cast<double>(wide.norm());
    const double rounding = 8 * n * static_cast<double>(std::numeric_limits<Wide>::epsilon());
    Matrix by_norm = balanced(uncertainty, factors);
    Matrix by_entry = by_norm;
    double doubt = 0;
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) {
            doubt += by_norm(i, j) += rounding * norm;
            by_entry(i, j) += rounding * static_cast<double>(std::fabs(wide(i, j)));
        }
    }
    // First-order theory has no bound for a defective eigenvalue. Elsner's (1985) always holds.
    const double any = std::pow(2 * (norm + doubt), 1 - (1.0 / n)) * std::pow(doubt, 1.0 / n);
    const Vector plain = modes.sensitivities(by_norm);
    const Vector refined = modes.sensitivities(by_entry);
    const Matrix slopes = change != nullptr
                              ? product(modes.left, product(balanced(*change, factors), modes.right))
                              : Matrix(n, n);
    for (int k = 0; k < n; ++k) {
        result[k] = {modes.values[k], plain[k] < any ? plain[k] : any, modes.shift(slopes, k)};
        const Complex shift = modes.shift(modes.residual, k);
        const double error =
            refined[k] + modes.second_order(k) + (correction_error * std::fabs(shift.real()));
        if (error < result[k].error) result[k] = {modes.values[k] + shift, error, result[k].slope};
    }
    resolve_slow_modes(modes, result);
    if (n >= least_shaken_order) shake_clusters(wide, by_entry, rounding * norm, result);
    return result;
}

Vector least_squares(const Matrix& a, const Vector& b, double cutoff) {
    const Svd svd(squared(a), Eigen::ComputeFullU | Eigen::ComputeFullV);
    if (svd.info() != Eigen::Success) return Vector(a.columns(), std::numeric_limits<double>::quiet_NaN());
    Vector x(a.columns());
    for (int k = 0; k < a.columns() && svd.singularValues()(k) > cutoff * svd.singularValues()(0); ++k) {
        double along = 0;
        for (int i = 0; i < a.rows(); ++i) along += svd.matrixU()(i, k) * b[i] / svd.singularValues()(k);
        for (int j = 0; j < a.columns(); ++j) x[j] += along * svd.matrixV()(j, k);
    }
    return x;
}

// By the Kronecker form, which is small enough at these sizes.
Matrix solve_lyapunov(const Matrix& a) {
    const int n = a.rows();
    const auto index = [](int i, int j) {
        return (std::max(i, j) * (std::max(i, j) + 1) / 2) + std::min(i, j);
    };
    const int unknowns = index(n, 0);
    Matrix system(unknowns, unknowns + 1);
    for (int i = 0; i < n; ++i) {
        system(index(i, i), unknowns) = -1;
        for (int j = 0; j <= i; ++j) {
            for (int k = 0; k < n; ++k) {
                system(index(i, j), index(k, j)) += a(k, i);
                system(index(i, j), index(i, k)) += a(k, j);
            }
        }
    }
    solve_in_place(system);
    Matrix p(n, n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) p(i, j) = system(index(i, j), unknowns);
    }
    return p;
}

Vector null_direction(const Matrix& a) {
    const Svd svd(to_eigen(a), Eigen::ComputeFullV);
    if (svd.info() != Eigen::Success) return Vector(a.columns(), std::numeric_limits<double>::quiet_NaN());
    const Eigen::VectorXd x = svd.matrixV().col(a.columns() - 1);
    return {x.begin(), x.end()};
}

}  // namespace chemosweep
