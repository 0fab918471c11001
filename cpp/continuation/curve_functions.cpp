#include "continuation/curve_functions.hpp"

namespace chemosweep {
namespace {

// For the one slope that is taken by a difference, as a share of the squared frequency's scale: the root
// of the rounding error.
constexpr double kappa_step = 1e-8;

template <class Entry>
Matrix matrix_of(int order, const Entry& entry) {
    Matrix matrix(order, order);
    for (int k = 0; k < order * order; ++k) matrix(k / order, k % order) = entry(k);
    return matrix;
}

}  // namespace

CurveFunctions::CurveFunctions(const CurveEquations& equations, std::span<const double> parameters)
    : equations_(&equations),
      n_(equations.size),
      linear_(equations.linear),
      watch_(equations.watch),
      watch_box_(equations.watch) {
    linear_.set_parameters(parameters);
    watch_.set_parameters(parameters);
    watch_box_.set_parameters(parameters);
}

void CurveFunctions::linearise(const Vector& z, const Vector& unit, Matrix& system) {
    linear_.run(z.data());
    const int order = equations_->held_order;
    const int functions = static_cast<int>(equations_->linear.outputs.size()) / (n_ + 1);
    for (int i = 0; i < functions - (order * order); ++i) {
        for (int j = 0; j < n_; ++j) system(i, j) = linear_[functions + (i * n_) + j];
        system(i, n_) = linear_[i];
    }
    if (order > 0) linearise_held(z, unit, system);
}

void CurveFunctions::linearise_held(const Vector& z, const Vector& unit, Matrix& system) {
    const int order = equations_->held_order;
    const int first = equations_->states;
    const int functions = first + (order * order);
    const int parts = n_ - 1 - first;  // two on a Hopf curve, where kappa follows the states
    const Matrix matrix = matrix_of(order, [&](int k) { return linear_[first + k]; });
    const Remainder held = characteristic_remainder(matrix, parts == 2 ? z[first] : 0);
    for (int j = 0; j < n_; ++j) {
        const Matrix change =
            matrix_of(order, [&](int k) { return linear_[functions + ((first + k) * n_) + j]; });
        for (int part = 0; part < parts; ++part) system(first + part, j) = held.slope(part, change);
    }
    for (int part = 0; part < parts; ++part) system(first + part, n_) = held.value[part];
    if (parts < 2) return;
    const double kappa = z[first] + (kappa_step * unit[first]);
    const Remainder moved = characteristic_remainder(matrix, kappa);
    for (int part = 0; part < parts; ++part)
        system(first + part, first) = (moved.value[part] - held.value[part]) / (kappa - z[first]);
}

TestValue CurveFunctions::from_matrix(const TestFunction& test, const Vector& z, double kappa_slope,
                                      const Matrix& matrix, const Matrix& change,
                                      const Matrix& uncertainty) const {
    const std::optional<double> kappa =
        test.beside_pair ? std::optional(z[equations_->states]) : std::nullopt;
    if (test.kind == TestFunction::opposite)
        return least_sum_of_pairs(eigenvalues(matrix, uncertainty, &change), kappa);
    const Remainder last = characteristic_remainder(matrix, 0);
    const int part = test.kind == TestFunction::double_zero ? 1 : 0;
    const TestValue whole{last.value[part], last.slope(part, change), last.error(part, uncertainty)};
    if (!kappa) return whole;
    const double value = whole.value / *kappa;
    return {value, (whole.slope - (value * kappa_slope)) / *kappa, whole.error / std::fabs(*kappa)};
}

void CurveFunctions::watch(const Vector& z, const Vector& tangent, Vector& tests, Vector& slopes) {
    inputs_ = z;
    inputs_.insert(inputs_.end(), tangent.begin(), tangent.end());
    watch_.run(inputs_.data());
    const int values = static_cast<int>(equations_->watch.outputs.size()) / 2;
    for (const TestFunction& test : equations_->tests) {
        if (test.kind == TestFunction::window) break;
        TestValue found{watch_[test.output], watch_[values + test.output], 0};
        if (test.order > 0) {
            found =
                from_matrix(test, z, tangent[equations_->states],
                            matrix_of(test.order, [&](int k) { return watch_[test.output + k]; }),
                            matrix_of(test.order, [&](int k) { return watch_[values + test.output + k]; }),
                            Matrix(test.order, test.order));
        }
        tests.push_back(found.value);
        slopes.push_back(found.slope);
    }
}

// A test may be zero all along a curve, as the trace is for a centre. Its sign then means nothing.
bool CurveFunctions::is_noise(int test, const Vector& z, const Vector& unit) {
    const TestFunction& own = equations_->tests[test];
    if (own.kind == TestFunction::window) return false;
    std::vector<Interval> inputs(2 * static_cast<std::size_t>(n_));
    for (int i = 0; i < n_; ++i)
        inputs[i] = around(z[i], i < equations_->first_parameter() ? 2 * epsilon * unit[i] : 0);
    watch_box_.run(inputs.data());
    if (own.order == 0) return watch_box_[own.output].contains(0.0);
    const TestValue found =
        from_matrix(own, z, 0, matrix_of(own.order, [&](int k) { return watch_box_[own.output + k].mid(); }),
                    Matrix(own.order, own.order),
                    matrix_of(own.order, [&](int k) { return radius_of(watch_box_[own.output + k]); }));
    return !(std::fabs(found.value) > found.error);
}

bool CurveFunctions::has_kink_between(const Vector& a, const Vector& b) {
    std::vector<Interval> inputs(2 * static_cast<std::size_t>(n_));
    for (int i = 0; i < n_; ++i) inputs[i] = hull(a[i], b[i]);
    watch_box_.run(inputs.data());
    return watch_box_.hazards().any();
}

}  // namespace chemosweep
