#include "steady/linearisation.hpp"

#include "linalg/hurwitz.hpp"

namespace chemosweep {

Linearisation::Linearisation(const System& system, int face) {
    FaceAlgebra algebra(system, face);
    Exprs outputs;
    for (const FaceAlgebra::Block& block : algebra.blocks()) {
        const Exprs tests = hurwitz_tests(characteristic_polynomial(block.matrix, algebra.graph));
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
      at_point_(linearisation_->tape) {}

void StabilityJudge::set_parameters(std::span<const double> values) {
    over_box_.set_parameters(values);
    at_point_.set_parameters(values);
}

Verdict StabilityJudge::judge(const Box& enclosure) {
    over_box_.run(enclosure.data());
    if (over_box_.hazards().kinked) return {};
    Verdict verdict{true, 0, true};
    bool undecided = false;
    bool unstable = false;
    bool proved_unstable = false;
    for (const Linearisation::Block& block : linearisation_->blocks) {
        for (int entry = block.first_entry; entry < block.first_test(); ++entry) {
            if (!over_box_[entry].finite()) return {};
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
    verdict.proved = (verdict.proved || proved_unstable) && !over_box_.hazards().discontinuous;
    return verdict;
}

std::optional<bool> StabilityJudge::by_hurwitz(const Linearisation::Block& block) const {
    bool all_positive = true;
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

Spectrum StabilityJudge::spectrum(const Point& point, const Box& enclosure) {
    over_box_.run(enclosure.data());
    at_point_.run(point.data());
    Spectrum result;
    for (const Linearisation::Block& block : linearisation_->blocks) {
        int unstable = 0;
        for (const Eigenvalue& eigenvalue : eigenvalues_of(block)) {
            result.eigenvalues.push_back(eigenvalue.value);
            unstable += eigenvalue.value.real() > eigenvalue.error ? 1 : 0;
        }
        result.unstable += std::max(unstable, by_hurwitz(block) == false ? 1 : 0);
    }
    std::ranges::sort(result.eigenvalues, {}, [](Complex z) {
        return std::isnan(z.real()) ? std::pair(infinity, 0.0) : std::pair(-z.real(), -z.imag());
    });
    return result;
}

}  // namespace chemosweep
