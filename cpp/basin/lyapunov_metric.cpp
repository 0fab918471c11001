#include "basin/lyapunov_metric.hpp"

namespace chemosweep {

std::optional<LyapunovMetric> LyapunovMetric::solve(const Matrix& a, const Point& scale, double shift) {
    const int n = a.rows();
    Matrix scaled(n, n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) scaled(i, j) = (a(i, j) * scale[j] / scale[i]) + (i == j ? shift : 0);
    }
    Matrix p = solve_lyapunov(scaled);
    LyapunovMetric metric{Square(n), IntervalMatrix(n)};
    Square& t = metric.whiten;
    // Cholesky's method from the last row up.
    for (int k = n - 1; k >= 0; --k) {
        if (!(p(k, k) > 0 && p(k, k) < infinity)) return std::nullopt;
        for (int j = 0; j <= k; ++j) t[k][j] = p(k, j) / std::sqrt(p(k, k));
        for (int i = 0; i < k; ++i) {
            for (int j = 0; j <= i; ++j) p(i, j) -= t[k][i] * t[k][j];
        }
    }
    Square inverse = t;
    if (!invert(n, inverse)) return std::nullopt;
    double longest = 0;
    for (int i = 0; i < n; ++i) longest = std::max(longest, max_norm(n, inverse[i]));
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j <= i; ++j) t[i][j] *= longest / scale[j];
        for (int j = 0; j <= i; ++j) {
            Interval sum = i == j ? 1 : 0;
            for (int k = j; k < i; ++k) sum = sum - (Interval(t[i][k]) * metric.colour[k][j]);
            metric.colour[i][j] = sum / t[i][i];
        }
    }
    return metric;
}

Box LyapunovMetric::whitened_rates(int n, const Evaluator<Interval>& field) const {
    Box result(n);
    for (int i = 0; i < n; ++i) {
        for (int k = 0; k <= i; ++k) result[i] = result[i] + (Interval(whiten[i][k]) * field[k]);
    }
    return result;
}

void LyapunovMetric::whiten_jacobian(int n, const Evaluator<Interval>& field, IntervalMatrix& result) const {
    for (int i = 0; i < n; ++i) std::fill_n(result[i].begin(), n, Interval());
    for (int k = 0; k < n; ++k) {
        for (int j = 0; j < n; ++j) {
            Interval entry;
            for (int l = j; l < n; ++l) entry = entry + (field[(n * (k + 1)) + l] * colour[l][j]);
            for (int i = k; i < n; ++i) result[i][j] = result[i][j] + (Interval(whiten[i][k]) * entry);
        }
    }
}

bool negative_definite(int n, const IntervalMatrix& a) {
    IntervalMatrix rest(n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j <= i; ++j) rest[i][j] = -(a[i][j] + a[j][i]);
    }
    for (int k = 0; k < n; ++k) {
        if (!(rest[k][k].lo > 0)) return false;
        for (int i = k + 1; i < n; ++i) {
            for (int j = k + 1; j <= i; ++j) {
                rest[i][j] =
                    rest[i][j] - ((i == j ? square(rest[i][k]) : rest[i][k] * rest[j][k]) / rest[k][k]);
            }
        }
    }
    return true;
}

}  // namespace chemosweep
