#pragma once

// The decompositions taken from Eigen, behind plain types so that only one file compiles them.

#include <complex>
#include <vector>

namespace chemosweep {

using Vector = std::vector<double>;
using Complex = std::complex<double>;

class Matrix {
public:
    Matrix() = default;
    Matrix(int rows, int columns)
        : rows_(rows), columns_(columns), entries_(static_cast<std::size_t>(rows) * columns) {}

    int rows() const { return rows_; }
    int columns() const { return columns_; }
    double& operator()(int row, int column) { return entries_[(row * columns_) + column]; }
    double operator()(int row, int column) const { return entries_[(row * columns_) + column]; }
    void clear() { entries_.assign(entries_.size(), 0); }
    const Vector& entries() const { return entries_; }

private:
    int rows_ = 0;
    int columns_ = 0;
    Vector entries_;
};

struct Eigenvalue {
    Complex value;
    double error;  // an estimate, from the rounding of the method and the uncertainty of the entries
    Complex slope{};
};

// The eigenvalues of a matrix whose entries are each known to within `uncertainty`. NaN if they
// are not finite. Given the derivative of the matrix along some path, each gets its slope along it.
std::vector<Eigenvalue> eigenvalues(const Matrix& matrix, const Matrix& uncertainty,
                                    const Matrix* change = nullptr);

// The shortest x that minimises |A x - b|, where singular values below `cutoff` times the largest
// count as zero. A has at least as many rows as columns.
Vector least_squares(const Matrix& a, const Vector& b, double cutoff);

// The P with A'P + PA = -I. Not finite if two eigenvalues sum to zero.
Matrix solve_lyapunov(const Matrix& a);

// The right singular vector of the smallest singular value of a square matrix.
Vector null_direction(const Matrix& a);

}  // namespace chemosweep
