#pragma once

#include "continuation/curve_equations.hpp"
#include "linalg/spectral_tests.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// Evaluates the equations and the test functions of a curve. One per thread.
class CurveFunctions {
public:
    CurveFunctions(const CurveEquations& equations, std::span<const double> parameters);

    // Writes each equation's row of the Jacobian, followed by its value. `unit` is the scale of each unknown.
    void linearise(const Vector& z, const Vector& unit, Matrix& system);
    // Appends the tests of the model, and their slopes along the tangent.
    void watch(const Vector& z, const Vector& tangent, Vector& tests, Vector& slopes);
    // Whether rounding could have given the test its sign.
    bool is_noise(int test, const Vector& z, const Vector& unit);
    bool has_kink_between(const Vector& a, const Vector& b);

private:
    void linearise_held(const Vector& z, const Vector& unit, Matrix& system);
    TestValue from_matrix(const TestFunction& test, const Vector& z, double kappa_slope, const Matrix& matrix,
                          const Matrix& change, const Matrix& uncertainty) const;

    const CurveEquations* equations_;
    int n_;
    Evaluator<double> linear_, watch_;
    Evaluator<Interval> watch_box_;
    Vector inputs_;
};

}  // namespace chemosweep
