#include "steady/linearisation.hpp"

#include "linalg/hurwitz.hpp"

namespace chemosweep {

Linearisation::Linearisation(const System& system, int face) {
    FaceAlgebra algebra(system, face);
    // The tests grow as the fourth power of the order, and a large model has many faces to pay that for.
    const int largest_tested = system.is_large() ? 6 : small_states;
    Exprs outputs;
    for (const FaceAlgebra::Block& block : algebra.blocks()) {
        const Exprs tests = order_of(block.matrix) > largest_tested
                                ? Exprs()
                                : hurwitz_tests(characteristic_polynomial(block.matrix, algebra.graph));
        blocks.push_back({block.invaders, order_of(block.matrix), static_cast<int>(outputs.size()),
                          static_cast<int>(tests.size())});
        outputs = joined(joined(outputs, block.matrix), tests);
    }
    tape = Tape(outputs, algebra.unknowns, algebra.parameters);
}

StabilityJudge::StabilityJudge(const System& system, int face)
    : linearisation_(&system.linearisation(face)),
      size_(linearisation_->tape.inputs),
      over_box_(linearisation_->tape),
      at_point_(linearisation_->tape),
      smoothness_(system, face) {}

void StabilityJudge::set_parameters(std::span<const double> values) {
    over_box_.set_parameters(values);
    at_point_.set_parameters(values);
    smoothness_.set_parameters(values);
}

Verdict StabilityJudge::judge(const Box& enclosure) {
    constexpr Verdict no_jacobian{std::nullopt, 0, false, false};
    const Regularity regularity = smoothness_.regularity(enclosure);
    if (regularity >= Regularity::kinked) return no_jacobian;
    over_box_.run(enclosure.data());
    Verdict verdict{true, 0, true};
    bool undecided = false;
    bool unstable = false;
    bool proved_unstable = false;
    for (const Linearisation::Block& block : linearisation_->blocks) {
        for (int entry = block.first_entry; entry < block.first_test(); ++entry) {
            if (!over_box_[entry].finite()) return no_jacobian;
        }
        std::optional<bool> stable = by_hurwitz(block);
        verdict.proved &= stable.has_value();
        proved_unstable |= stable == false;
        if (!stable && block.order > 1) stable = by_eigenvalues(block, centre(size_, enclosure));
        undecided |= !stable;
        unstable |= stable == false;
        if (stable == false) verdict.invaders |= block.invaders;
    }
    verdict.stable = undecided && !unstable ? std::nullopt : std::optional(!unstable);
    verdict.proved = (verdict.proved || proved_unstable) && regularity == Regularity::smooth &&
                     !over_box_.hazards().discontinuous;
    return verdict;
}

std::optional<bool> StabilityJudge::by_hurwitz(const Linearisation::Block& block) const {
    bool all_positive = block.tests > 0;
    for (int test = block.first_test(); test < block.first_test() + block.tests; ++test) {
        if (over_box_[test].hi < 0) return false;
        all_positive &= over_box_[test].lo > 0;
    }
    return all_positive ? std::optional(true) : std::nullopt;
}

std::optional<bool> StabilityJudge::by_eigenvalues(const Linearisation::Block& block, const Point& point) {
    at_point_.run(point.data());
    bool all_negative = true;
    for (const Eigenvalue& eigenvalue : eigenvalues_of(block)) {
        if (eigenvalue.value.real() > eigenvalue.error) return false;
        all_negative &= eigenvalue.value.real() < -eigenvalue.error;
    }
    return all_negative ? std::optional(true) : std::nullopt;
}

std::vector<Eigenvalue> StabilityJudge::eigenvalues_of(const Linearisation::Block& block) const {
    Matrix matrix(block.order, block.order);
    Matrix uncertainty(block.order, block.order);
    for (int i = 0; i < block.order; ++i) {
        for (int j = 0; j < block.order; ++j) {
            const int entry = block.first_entry + (i * block.order) + j;
            matrix(i, j) = at_point_[entry];
            uncertainty(i, j) = (over_box_[entry] - at_point_[entry]).magnitude();
        }
    }
    return eigenvalues(matrix, uncertainty);
}

std::vector<std::vector<Eigenvalue>> StabilityJudge::block_spectra(const Point& point, const Box& enclosure) {
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    const bool singular = smoothness_.regularity(enclosure) == Regularity::singular;
    over_box_.run(enclosure.data());
    at_point_.run(point.data());
    std::vector<std::vector<Eigenvalue>> spectra;
    spectra.reserve(linearisation_->blocks.size());
    for (const Linearisation::Block& block : linearisation_->blocks) {
        // The blocks of the absent states take 0/0 for 0.
        spectra.push_back(singular && block.invaders != 0
                              ? std::vector(block.order, Eigenvalue{{nan, nan}, nan})
                              : eigenvalues_of(block));
    }
    return spectra;
}

Spectrum StabilityJudge::spectrum(const Point& point, const Box& enclosure) {
    const std::vector<std::vector<Eigenvalue>> spectra = block_spectra(point, enclosure);
    Spectrum result;
    for (std::size_t k = 0; k < spectra.size(); ++k) {
        int unstable = 0;
        for (const Eigenvalue& eigenvalue : spectra[k]) {
            result.eigenvalues.push_back(eigenvalue.value);
            unstable += eigenvalue.value.real() > eigenvalue.error ? 1 : 0;
        }
        const bool known = !std::isnan(spectra[k].front().error);
        result.unstable +=
            std::max(unstable, known && by_hurwitz(linearisation_->blocks[k]) == false ? 1 : 0);
    }
    std::ranges::sort(result.eigenvalues, {}, [](Complex z) {
        return std::isnan(z.real()) ? std::pair(infinity, 0.0) : std::pair(-z.real(), -z.imag());
    });
    return result;
}

}  // namespace chemosweep
