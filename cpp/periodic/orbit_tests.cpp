#include "periodic/orbit_tests.hpp"

namespace chemosweep {
namespace {

// Of a logarithm, so that two multipliers still have a finite product.
constexpr double largest_logarithm = 300;
constexpr double least_turn = 1e-3;

Complex multiplier_of(Complex logarithm) {
    return std::polar(std::exp(std::clamp(logarithm.real(), -largest_logarithm, largest_logarithm)),
                      logarithm.imag());
}

// The factors of a determinant, each scaled to at most 1. Only their sign and the two smallest are kept, so
// that the many slow modes of a large model do not drown it.
struct Factors {
    void add(Complex multiplier, double critical) {
        const Complex factor = (multiplier - critical) / (1 + std::abs(multiplier));
        const double size = std::abs(factor);
        if (size > 0) phase *= factor / size;
        second = std::min(second, std::max(size, least));
        least = std::min(least, size);
    }

    Complex phase = 1;
    double least = 1, second = 1;
};

Factors factors_of(const OrbitStation& at, int test) {
    Factors factors;
    for (std::size_t i = 0; i < at.multipliers.size(); ++i) {
        if (test != reciprocal_pair) factors.add(multiplier_of(at.multipliers[i]), test == flip ? -1 : 1);
        for (std::size_t j = 0; j < i && test == reciprocal_pair; ++j)
            factors.add(multiplier_of(at.multipliers[i] + at.multipliers[j]), 1);
    }
    return factors;
}

}  // namespace

double value_of_test(const OrbitStation& at, int test) {
    if (test >= first_invasion) return at.invasions[test - first_invasion].growth();
    const Factors factors = factors_of(at, test);
    return std::copysign(factors.least * factors.second, factors.phase.real());
}

double clearance(const OrbitStation& at, int test) {
    // A growth is an integral and no difference, so it is far more precise.
    if (test >= first_invasion) return std::min(1.0, 100 * std::fabs(value_of_test(at, test)));
    return factors_of(at, test).least;
}

bool has_turning_pair(const OrbitStation& at) {
    const double least = clearance(at, reciprocal_pair);
    return std::ranges::any_of(at.multipliers, [&](Complex own) {
        return std::fabs(std::sin(own.imag())) > least_turn &&
               std::fabs(std::tanh(own.real())) < 2 * least + epsilon;
    });
}

}  // namespace chemosweep
