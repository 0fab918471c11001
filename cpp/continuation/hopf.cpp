#include "continuation/hopf.hpp"

#include "linalg/cyclic.hpp"
#include "ode/flow.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

// What is left when the terms of a coefficient cancel, as for a centre.
constexpr double cancellation = 1e-14;
// Real over imaginary part. Beside a point of codimension two, a critical pair has a third of the digits.
constexpr double critical_damping = 1e-5;
// Keeps inverse iteration from a singular matrix, and still gains nine digits in each round.
constexpr double inverse_shift = 1e-9;

Complex hermitian_product(const ComplexVector& a, const ComplexVector& b) {
    Complex sum;
    for (std::size_t i = 0; i < a.size(); ++i) sum += std::conj(a[i]) * b[i];
    return sum;
}

}  // namespace

HopfAnalyser::Tapes::Tapes(const System& system, int face) {
    FlowAlgebra algebra(system, face, true);
    states = algebra.coordinates;
    const Exprs& x = algebra.variables;
    linear = Tape(jacobian(algebra.plain_slopes, x), x, algebra.parameters);
    Exprs inputs = x;
    Exprs terms = algebra.plain_slopes;
    for (int order = 1; order <= 3; ++order) {
        const Exprs direction = algebra.fresh_variables(static_cast<int>(x.size()));
        inputs = joined(inputs, direction);
        terms = derivative(terms, x, direction);
        if (order > 1) (order == 2 ? quadratic : cubic) = Tape(terms, inputs, algebra.parameters);
    }
}

HopfAnalyser::HopfAnalyser(const System& system, int face)
    : tapes_(system, face),
      n_(tapes_.linear.inputs),
      algebraic_(system.algebraic()),
      linear_(tapes_.linear),
      quadratic_(tapes_.quadratic),
      cubic_(tapes_.cubic),
      x_(n_),
      jacobian_(n_, n_) {}

void HopfAnalyser::move_to(const Point& states, std::span<const double> parameters) {
    for (Evaluator<double>* tape : {&linear_, &quadratic_, &cubic_}) tape->set_parameters(parameters);
    for (int i = 0; i < n_; ++i) x_[i] = states[tapes_.states[i]];
    linear_.run(x_.data());
    for (int i = 0; i < n_ * n_; ++i) jacobian_(i / n_, i % n_) = linear_[i];
}

std::vector<Complex> HopfAnalyser::spectrum() const {
    std::vector<Complex> values;
    for (const Eigenvalue& eigenvalue : eigenvalues(jacobian_, Matrix(n_, n_)))
        values.push_back(eigenvalue.value);
    return values;
}

std::vector<double> HopfAnalyser::frequencies() const {
    std::vector<Complex> values = spectrum();
    std::erase_if(values,
                  [](Complex value) { return !(std::fabs(value.real()) < critical_damping * value.imag()); });
    std::ranges::sort(values, {}, [](Complex value) { return std::fabs(value.real()) / value.imag(); });
    std::vector<double> result;
    result.reserve(values.size());
    for (const Complex value : values) result.push_back(value.imag());
    return result;
}

// (shift - A) x = right, as a real system of twice the size.
ComplexVector HopfAnalyser::solve(Complex shift, const ComplexVector& right, bool transposed) const {
    Matrix system(2 * n_, (2 * n_) + 1);
    for (int i = 0; i < n_; ++i) {
        for (int j = 0; j < n_; ++j) {
            system(i, j) = system(n_ + i, n_ + j) =
                (i == j ? shift.real() : 0) - (transposed ? jacobian_(j, i) : jacobian_(i, j));
        }
        system(i, n_ + i) = -shift.imag();
        system(n_ + i, i) = shift.imag();
        system(i, 2 * n_) = right[i].real();
        system(n_ + i, 2 * n_) = right[i].imag();
    }
    solve_in_place(system);
    ComplexVector x(n_);
    for (int i = 0; i < n_; ++i) x[i] = {system(i, 2 * n_), system(n_ + i, 2 * n_)};
    return x;
}

// Inverse iteration, shifted just enough to keep the matrix regular.
ComplexVector HopfAnalyser::eigenvector(Complex eigenvalue, bool transposed) const {
    ComplexVector vector(n_);
    for (int i = 0; i < n_; ++i) vector[i] = {1, 0.3 + i};
    for (int iteration = 0; iteration < 2; ++iteration) {
        vector = solve(eigenvalue + (inverse_shift * std::abs(eigenvalue)), vector, transposed);
        const double length = std::sqrt(hermitian_product(vector, vector).real());
        for (Complex& component : vector) component /= length;
    }
    return vector;
}

// The tape is real and multilinear, so it runs once per choice of real or imaginary parts.
ComplexVector HopfAnalyser::form(Evaluator<double>& tape,
                                 const std::vector<const ComplexVector*>& arguments) {
    ComplexVector sum(n_);
    Vector inputs = x_;
    for (unsigned choice = 0; choice < 1U << arguments.size(); ++choice) {
        inputs.resize(n_);
        Complex factor = 1;
        for (int k = 0; k < std::ssize(arguments); ++k) {
            for (const Complex component : *arguments[k])
                inputs.push_back(contains(choice, k) ? component.imag() : component.real());
            if (contains(choice, k)) factor *= Complex(0, 1);
        }
        tape.run(inputs.data());
        for (int i = 0; i < n_; ++i) sum[i] += factor * tape[i];
    }
    return sum;
}

double HopfAnalyser::first_lyapunov_coefficient(double frequency) {
    ComplexVector q = eigenvector({0, frequency});
    if (algebraic_ > 0) {
        const ComplexVector differential(q.begin(), q.end() - algebraic_);
        for (Complex& component : q)
            component /= std::sqrt(hermitian_product(differential, differential).real());
    }
    const ComplexVector p = eigenvector({0, -frequency}, true);
    ComplexVector conjugate = q;
    for (Complex& component : conjugate) component = std::conj(component);
    const ComplexVector mean = solve(0, form(quadratic_, {&q, &conjugate}), false);
    const ComplexVector harmonic = solve({0, 2 * frequency}, form(quadratic_, {&q, &q}), false);
    const Complex norm = hermitian_product(p, q);
    double sum = 0;
    double size = 0;
    for (const Complex term : {hermitian_product(p, form(cubic_, {&q, &q, &conjugate})),
                               2.0 * hermitian_product(p, form(quadratic_, {&q, &mean})),
                               hermitian_product(p, form(quadratic_, {&conjugate, &harmonic}))}) {
        sum += (term / norm).real();
        size += std::abs(term / norm);
    }
    return std::fabs(sum) < cancellation * size ? 0 : sum / (2 * frequency);
}

}  // namespace chemosweep
