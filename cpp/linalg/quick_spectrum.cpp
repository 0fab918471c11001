#include "linalg/quick_spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/small.hpp"

namespace chemosweep {
namespace {

// Two or three sweeps split off an eigenvalue. Every tenth has other shifts, which breaks a cycle.
constexpr int most_sweeps = 60, odd_sweep = 10;

struct SquareView {
    double* entries;
    int n;

    double& operator()(int row, int column) const { return entries[(row * n) + column]; }

    // The Householder similarity that takes v to a multiple of its first entry. It mixes the rows and
    // columns from `first` on, within the block from `low` to `high`.
    void reflect(std::span<double> v, int first, int low, int high) const {
        double squares = 0;
        for (const double entry : v) squares += entry * entry;
        if (!(squares > 0)) return;
        const double length = std::sqrt(squares);
        v[0] += std::copysign(length, v[0]);
        const double factor = 1 / (length * std::fabs(v[0]));
        for (const auto [along, across] : {std::array{n, 1}, std::array{1, n}}) {
            for (int other = low; other <= high; ++other) {
                double* line = entries + (first * along) + (other * across);
                double sum = 0;
                for (int k = 0; k < std::ssize(v); ++k) sum += v[k] * line[k * along];
                for (int k = 0; k < std::ssize(v); ++k) line[k * along] -= factor * sum * v[k];
            }
        }
    }

    // One implicit QR step with two shifts (Francis 1961).
    void sweep(int low, int high, bool odd) const {
        const SquareView& a = *this;
        const double bump = odd ? std::fabs(a(high, high - 1)) + std::fabs(a(high - 1, high - 2)) : 0;
        const double upper = a(high - 1, high - 1) + bump;
        const double lower = a(high, high) + (0.7 * bump);
        const double corner = a(low, low);
        std::array v{((corner - upper) * (corner - lower)) - (a(high - 1, high) * a(high, high - 1)) +
                         (a(low, low + 1) * a(low + 1, low)),
                     a(low + 1, low) * (corner + a(low + 1, low + 1) - upper - lower),
                     a(low + 1, low) * a(low + 2, low + 1)};
        for (int k = low; k < high; ++k) {
            const int size = std::min(3, high - k + 1);
            for (int j = 0; j < size && k > low; ++j) v[j] = a(k + j, k - 1);
            reflect(std::span(v).first(size), k, low, high);
        }
    }

    // Of the block of order two that ends at this row.
    std::array<Complex, 2> pair(int high) const {
        const SquareView& a = *this;
        const double mean = 0.5 * (a(high - 1, high - 1) + a(high, high));
        const double half = 0.5 * (a(high - 1, high - 1) - a(high, high));
        const double across = a(high - 1, high) * a(high, high - 1);
        const double root = std::sqrt(std::fabs((half * half) + across));
        if ((half * half) + across < 0) return {Complex(mean, root), Complex(mean, -root)};
        const double larger = mean + std::copysign(root, mean);
        return {larger, larger == 0 ? 0 : ((a(high - 1, high - 1) * a(high, high)) - across) / larger};
    }
};

}  // namespace

void quick_spectrum(int n, std::span<double> matrix, std::span<Complex> values) {
    const SquareView a{matrix.data(), n};
    Point column(n);
    for (int k = 0; k + 2 < n; ++k) {
        for (int row = k + 1; row < n; ++row) column[row] = a(row, k);
        a.reflect(std::span(column).subspan(k + 1), k + 1, 0, n - 1);
    }
    const double floor = epsilon * max_norm(n * n, matrix);
    std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
    for (int high = n - 1, sweeps = 0; high >= 0 && sweeps < most_sweeps;) {
        int low = high;
        while (low > 0 && std::fabs(a(low, low - 1)) >
                              epsilon * (std::fabs(a(low, low)) + std::fabs(a(low - 1, low - 1))) +
                                  (sweeps > odd_sweep ? floor : 0))
            --low;
        if (high - low > 1) {
            a.sweep(low, high, ++sweeps % odd_sweep == 0);
            continue;
        }
        if (low == high) values[high] = a(high, high);
        if (low < high) std::ranges::copy(a.pair(high), &values[low]);
        high = low - 1;
        sweeps = 0;
    }
}

}  // namespace chemosweep
