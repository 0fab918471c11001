#include "linalg/long_product.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "linalg/quick_spectrum.hpp"
#include "linalg/small.hpp"

namespace chemosweep {
namespace {

// A coupling this small parts two groups of eigenvalues. Each pass shrinks it by the ratio of their moduli.
constexpr double parted = 1e-10;
// As a logarithm: within this span one matrix holds all its eigenvalues to twelve digits.
constexpr double narrow_span = 9;
constexpr int most_passes = 7;

// Orthogonal iteration round the cycle, which tends to a periodic Schur form (Lust 2001). The basis is kept
// by columns.
class PeriodicSchur {
public:
    PeriodicSchur(int n, std::span<const Factor> factors)
        : n_(n),
          first_(factors.back().direction != nullptr ? 1 : 0),
          factors_(factors),
          basis_(static_cast<std::size_t>(n) * n),
          image_(basis_.size()),
          triangles_(basis_.size() * factors.size()) {
        // In general position, so that the largest eigenvalues come first.
        for (int k = 0; k < n * n; ++k) image_[k] = std::sin(1.0 + (k * k * 0.7));
        orthonormalise(factors.back().direction, triangles_.data());
    }

    void pass() {
        start_ = basis_;
        for (double* triangle = triangles_.data(); const auto& [matrix, stride, direction] : factors_) {
            for (int column = direction != nullptr ? 1 : 0; column < n_; ++column) {
                for (int i = 0; i < n_; ++i)
                    image_[(column * n_) + i] = inner(matrix + (i * stride), &basis_[column * n_]);
            }
            orthonormalise(direction, triangle);
            triangle += basis_.size();
        }
    }

    // Appends the eigenvalues, and returns the widest span of any group that was taken together.
    double read(std::vector<Complex>& logarithms) const {
        double widest = 0;
        for (int low = first_, end = low + 1; low < n_; low = end++) {
            for (int column = low; column < end; ++column) {
                for (int row = end; row < n_; ++row)
                    end = std::fabs(turn(row, column)) > parted ? row + 1 : end;
            }
            const std::vector<Complex> group = of_group(low, end - low);
            const auto [least, most] = std::ranges::minmax(group, {}, [](Complex z) { return z.real(); });
            widest = std::max(widest, most.real() - least.real());
            logarithms.insert(logarithms.end(), group.begin(), group.end());
        }
        return widest;
    }

private:
    double inner(const double* a, const double* b) const {
        double sum = 0;
        for (int i = 0; i < n_; ++i) sum += a[i] * b[i];
        return sum;
    }

    double turn(int row, int column) const { return inner(&start_[row * n_], &basis_[column * n_]); }

    // Gram-Schmidt, repeated where much has cancelled.
    void orthonormalise(const double* direction, double* triangle) {
        if (direction != nullptr) std::copy_n(direction, n_, image_.begin());
        for (int column = 0; column < n_; ++column) {
            double* own = &image_[column * n_];
            for (int k = 0; k < column; ++k) triangle[(k * n_) + column] = 0;
            double squares = inner(own, own);
            for (int round = 0; round < 3 && column > 0; ++round) {
                for (int k = 0; k < column; ++k) {
                    const double share = inner(own, &image_[k * n_]);
                    triangle[(k * n_) + column] += share;
                    for (int i = 0; i < n_; ++i) own[i] -= share * image_[(k * n_) + i];
                }
                if (std::exchange(squares, inner(own, own)) < 1e4 * squares) break;
            }
            const double length = triangle[column * (n_ + 1)] = std::sqrt(squares) + underflow;
            for (int i = 0; i < n_; ++i) own[i] *= 1 / length;
        }
        std::swap(basis_, image_);
    }

    std::vector<Complex> of_group(int low, int size) const {
        Vector product(static_cast<std::size_t>(size) * size);
        for (int i = 0; i < size; ++i) product[i * (size + 1)] = 1;
        double log_scale = 0;
        for (std::size_t k = 0; k < factors_.size(); ++k) {
            const double* triangle = &triangles_[(k * basis_.size()) + (low * (n_ + 1))];
            double most = underflow;
            for (int i = 0; i < size; ++i) {
                for (int j = i; j < size; ++j) {
                    double sum = 0;
                    for (int m = i; m <= j; ++m) sum += triangle[(i * n_) + m] * product[(m * size) + j];
                    most = std::max(most, std::fabs(product[(i * size) + j] = sum));
                }
            }
            if (most > 1e-20 && most < 1e20) continue;
            for (double& entry : product) entry /= most;
            log_scale += std::log(most);
        }
        Vector whole(product.size());
        for (int i = 0; i < size; ++i) {
            for (int m = 0; m < size; ++m) {
                const double entry = turn(low + i, low + m);
                for (int j = m; j < size; ++j) whole[(i * size) + j] += entry * product[(m * size) + j];
            }
        }
        std::vector<Complex> values(size);
        quick_spectrum(size, whole, values);
        for (Complex& value : values)
            value = {std::log(std::abs(value) + underflow) + log_scale, std::arg(value + Complex(0, 0.0))};
        return values;
    }

    int n_, first_;
    std::span<const Factor> factors_;
    Vector basis_, image_, start_, triangles_;
};

}  // namespace

std::vector<Complex> log_eigenvalues(int n, std::span<const Factor> factors, bool leading_only) {
    PeriodicSchur schur(n, factors);
    std::vector<Complex> logarithms;
    for (int passes = 1; passes <= most_passes; ++passes) {
        schur.pass();
        logarithms.clear();
        if (schur.read(logarithms) < narrow_span || leading_only) break;
    }
    std::ranges::stable_sort(logarithms, {},
                             [](Complex z) { return std::isnan(z.real()) ? -infinity : -z.real(); });
    return logarithms;
}

}  // namespace chemosweep
