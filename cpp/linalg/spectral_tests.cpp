#include "linalg/spectral_tests.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>

namespace chemosweep {
namespace {

// constant + linear z, with z^2 = -kappa. Unlike a complex number it has a meaning for kappa <= 0,
// which carries a Hopf curve smoothly through its Bogdanov-Takens point.
struct Binomial {
    long double constant = 0, linear = 0;
};

// Gauss-Jordan elimination of zI - A in such numbers, with complete pivoting, up to the last pivot.
// That one is never divided by, so the adjugate is found also where the determinant is zero.
class Elimination {
public:
    Elimination(const Matrix& a, double kappa)
        : n_(a.rows()),
          kappa_(kappa),
          entries_(a.entries().size()),
          row_weight_(n_, 1),
          column_weight_(n_, 1),
          row_of_(n_, -1),
          column_of_(n_, -1) {
        for (int i = 0; i < n_; ++i) {
            for (int j = 0; j < n_; ++j) at(i, j) = {-a(i, j), i == j ? 1.0 : 0.0};
        }
        equilibrate();
        for (int step = 0; step < n_; ++step) {
            choose_pivot();
            if (step + 1 < n_) exchange();
        }
        for (int i = 0; i < n_; ++i) {
            for (int j = 0; j < i; ++j) {
                if (column_of_[j] > column_of_[i]) pivots_ = times(pivots_, {-1, 0});
            }
        }
        // A product of a hundred rates can leave the range of a double. Only its sign and its zeros matter.
        constexpr long double widest = 1e150;
        const long double size = std::sqrt(std::fabs(norm(pivots_)));
        const long double excess = size > 0 ? size / std::clamp(size, 1 / widest, widest) : 1;
        pivots_ = {pivots_.constant / excess, pivots_.linear / excess};
    }

    Binomial determinant() { return times(pivots_, at(row_, column_)); }

    // The derivative of the determinant by the entry (i, j) of zI - A.
    Binomial cofactor(int i, int j) {
        const Binomial left = i == row_ ? Binomial{1, 0} : at(row_, column_of_[i]);
        const Binomial right = j == column_ ? Binomial{1, 0} : at(row_of_[j], column_);
        Binomial sum = times(left, right);
        if (i != row_ && j != column_) add(sum, times(at(row_, column_), at(row_of_[j], column_of_[i])), 1);
        // The exchanges leave the left null vector with the opposite sign.
        if (i != row_) add(sum, times(left, right), -2);
        return times(pivots_, sum);
    }

private:
    Binomial& at(int i, int j) { return entries_[(i * n_) + j]; }
    long double norm(Binomial x) const { return (x.constant * x.constant) + (kappa_ * x.linear * x.linear); }
    Binomial times(Binomial x, Binomial y) const {
        return {(x.constant * y.constant) - (kappa_ * x.linear * y.linear),
                (x.constant * y.linear) + (x.linear * y.constant)};
    }
    static void add(Binomial& sum, Binomial term, double factor) {
        sum = {sum.constant + (factor * term.constant), sum.linear + (factor * term.linear)};
    }
    long double weighted(int i, int j) {
        return std::fabs(norm(at(i, j))) * row_weight_[i] * column_weight_[j];
    }

    // Weights under which every row and column is of like size (Sinkhorn), so that units choose no pivot.
    void equilibrate() {
        constexpr int rounds = 4;
        for (int round = 0; round < 2 * rounds; ++round) {
            const bool rows = round % 2 == 0;
            for (int k = 0; k < n_; ++k) {
                long double sum = 0;
                for (int m = 0; m < n_; ++m) sum += rows ? weighted(k, m) : weighted(m, k);
                if (sum > 0) (rows ? row_weight_ : column_weight_)[k] /= sum;
            }
        }
    }

    void choose_pivot() {
        long double best = -1;
        for (int i = 0; i < n_; ++i) {
            for (int j = 0; j < n_ && column_of_[i] < 0; ++j) {
                if (row_of_[j] >= 0 || weighted(i, j) <= best) continue;
                best = weighted(i, j);
                row_ = i;
                column_ = j;
            }
        }
        row_of_[column_] = row_;
        column_of_[row_] = column_;
    }

    void exchange() {
        const Binomial pivot = at(row_, column_);
        const Binomial inverse{pivot.constant / norm(pivot), -pivot.linear / norm(pivot)};
        pivots_ = times(pivots_, pivot);
        at(row_, column_) = {-1, 0};
        for (int j = 0; j < n_; ++j) at(row_, j) = times(at(row_, j), {-inverse.constant, -inverse.linear});
        for (int i = 0; i < n_; ++i) {
            if (i == row_) continue;
            const Binomial factor = std::exchange(at(i, column_), {});
            for (int j = 0; j < n_; ++j) add(at(i, j), times(factor, at(row_, j)), 1);
        }
    }

    int n_;
    double kappa_;
    std::vector<Binomial> entries_;
    std::vector<long double> row_weight_, column_weight_;
    std::vector<int> row_of_, column_of_;  // of the pivot in each column, and in each row
    int row_ = 0, column_ = 0;             // of the latest pivot
    Binomial pivots_{1, 0};                // the product of all but the last, with the sign of their order
};

}  // namespace

double Remainder::slope(int part, const Matrix& change) const {
    return std::inner_product(change.entries().begin(), change.entries().end(),
                              gradient[part].entries().begin(), 0.0);
}

double Remainder::error(int part, const Matrix& uncertainty) const {
    double sum = 0;
    for (std::size_t k = 0; k < uncertainty.entries().size(); ++k)
        sum += std::fabs(gradient[part].entries()[k]) * uncertainty.entries()[k];
    return sum;
}

Remainder characteristic_remainder(const Matrix& a, double kappa) {
    const int n = a.rows();
    Elimination elimination(a, kappa);
    const Binomial determinant = elimination.determinant();
    Remainder result{{static_cast<double>(determinant.constant), static_cast<double>(determinant.linear)},
                     {Matrix(n, n), Matrix(n, n)}};
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) {
            const Binomial cofactor = elimination.cofactor(i, j);
            result.gradient[0](i, j) = -static_cast<double>(cofactor.constant);
            result.gradient[1](i, j) = -static_cast<double>(cofactor.linear);
        }
    }
    return result;
}

TestValue least_sum_of_pairs(std::vector<Eigenvalue> spectrum, std::optional<double> kappa) {
    for (int count = 0; kappa && count < 2; ++count) {
        const Complex root = std::sqrt(Complex(-*kappa)) * (count == 0 ? 1.0 : -1.0);
        spectrum.erase(std::ranges::min_element(
            spectrum, {}, [&](const Eigenvalue& one) { return std::abs(one.value - root); }));
    }
    TestValue least{1, 0, 0};
    double sign = 1;
    for (std::size_t i = 0; i < spectrum.size(); ++i) {
        if (std::isnan(spectrum[i].error)) return {spectrum[i].error, 0, 0};
        for (std::size_t j = 0; j < i; ++j) {
            const auto& [a, b] = std::tie(spectrum[i], spectrum[j]);
            // The sums that are not real come in conjugate pairs, whose product is positive.
            const bool real = a.value.imag() == 0 && b.value.imag() == 0;
            if (!real && !(j + 1 == i && a.value.imag() < 0 && b.value.imag() > 0)) continue;
            const double size = std::abs(a.value) + std::abs(b.value) + std::numeric_limits<double>::min();
            const double sum = (a.value + b.value).real() / size;
            const double own_sign = sum < 0 ? -1 : 1;
            sign *= own_sign;
            if (std::fabs(sum) < least.value)
                least = {std::fabs(sum), own_sign * (a.slope + b.slope).real() / size,
                         (a.error + b.error) / size};
        }
    }
    return {sign * least.value, sign * least.slope, least.error};
}

}  // namespace chemosweep
