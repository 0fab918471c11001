#pragma once

#include <optional>

#include "linalg/dense.hpp"
#include "steady/face_equations.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

using ComplexVector = std::vector<Complex>;

// The linear, quadratic and cubic terms of the model about a steady state of one face, in plain
// states with the totals taken out.
class HopfAnalyser {
public:
    HopfAnalyser(const System& system, int face);
    HopfAnalyser(const HopfAnalyser&) = delete;
    HopfAnalyser& operator=(const HopfAnalyser&) = delete;
    ~HopfAnalyser() = default;

    void move_to(const Point& states, std::span<const double> parameters);

    std::vector<Complex> spectrum() const;
    // The frequencies of the pairs of eigenvalues that lie on the imaginary axis.
    std::vector<double> frequencies() const;
    // Of length 1, for this eigenvalue of the Jacobian or of its transpose.
    ComplexVector eigenvector(Complex eigenvalue, bool transposed = false) const;
    // With <q, q> = <p, q> = 1, and the factor 1/(2 omega) (Kuznetsov 2004, 10.59). Exactly 0 if its sign
    // would be that of rounding errors.
    double first_lyapunov_coefficient(double frequency);

private:
    struct Tapes {
        Tapes(const System& system, int face);

        std::vector<int> states;
        Tape linear, quadratic, cubic;
    };

    ComplexVector solve(Complex shift, const ComplexVector& right, bool transposed) const;
    ComplexVector form(Evaluator<double>& tape, const std::vector<const ComplexVector*>& arguments);

    Tapes tapes_;
    int n_, algebraic_;
    Evaluator<double> linear_, quadratic_, cubic_;
    Vector x_;
    Matrix jacobian_;
};

}  // namespace chemosweep
