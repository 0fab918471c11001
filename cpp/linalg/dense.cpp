#include "linalg/dense.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SVD>
#include <algorithm>
#include <cmath>
#include <limits>

#include "linalg/cyclic.hpp"

namespace chemosweep {
namespace {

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
// 1969). Powers of two keep the similarity exact.
void balance(WideMatrix& matrix, Eigen::MatrixXd& uncertainty) {
    for (int sweep = 0; sweep < 30; ++sweep) {
        bool changed = false;
        for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
            Wide column = 0;
            Wide row = 0;
            for (Eigen::Index j = 0; j < matrix.rows(); ++j) {
                column += j == i ? 0 : std::fabs(matrix(j, i));
                row += j == i ? 0 : std::fabs(matrix(i, j));
            }
            if (!(column > 0 && row > 0)) continue;
            const double factor = std::ldexp(1.0, std::clamp(std::ilogb(row / column) / 2, -200, 200));
            if ((column * factor) + (row / factor) >= 0.95 * (column + row)) continue;
            matrix.col(i) *= factor;
            matrix.row(i) /= factor;
            uncertainty.col(i) *= factor;
            uncertainty.row(i) /= factor;
            changed = true;
        }
        if (!changed) return;
    }
}

}  // namespace

std::vector<Eigenvalue> eigenvalues(const Matrix& matrix, const Matrix& uncertainty) {
    const int n = matrix.rows();
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    std::vector<Eigenvalue> result(n, {{nan, nan}, nan});
    WideMatrix wide = to_eigen(matrix).cast<Wide>();
    if (n == 0 || !wide.allFinite()) return result;
    Eigen::MatrixXd doubt = to_eigen(uncertainty);
    balance(wide, doubt);
    const Eigen::EigenSolver<WideMatrix> solver(wide);
    if (solver.info() != Eigen::Success) return result;

    const auto norm = static_cast<double>(wide.norm());
    doubt.array() += 8 * n * static_cast<double>(std::numeric_limits<Wide>::epsilon()) * norm;
    // A complex pair has its real and imaginary parts in two columns, and is given their joint size.
    const WideMatrix& right = solver.pseudoEigenvectors();
    Matrix left(n, 2 * n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) left(i, j) = static_cast<double>(right(i, j));
        left(i, n + i) = 1;
    }
    solve_in_place(left);
    // First-order theory has no bound for a defective eigenvalue. Elsner's (1985) always holds.
    const double any = std::pow(2 * (norm + doubt.norm()), 1 - (1.0 / n)) * std::pow(doubt.norm(), 1.0 / n);
    for (int k = 0; k < n; ++k) {
        const Complex value(solver.eigenvalues()(k));
        const int twin = k + (value.imag() > 0 ? 1 : 0) - (value.imag() < 0 ? 1 : 0);
        double first_order = 0;
        for (int i = 0; i < n; ++i) {
            const double row = std::hypot(left(k, n + i), left(twin, n + i));
            for (int j = 0; j < n; ++j)
                first_order +=
                    2 * row * doubt(i, j) * static_cast<double>(std::hypot(right(j, k), right(j, twin)));
        }
        result[k] = {value, first_order < any ? first_order : any};
    }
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
