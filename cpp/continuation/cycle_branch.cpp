#include "continuation/cycle_branch.hpp"

#include <numbers>

namespace chemosweep {
namespace {

constexpr std::array watched{PointKind::cycle_fold, PointKind::period_doubling, PointKind::torus};
// A test that stays below the tolerance of the mesh changes sign by rounding.
constexpr double least_test = 1e-7;
// How close a multiplier must come. One at 1 is double with the trivial one, and so has half the digits.
constexpr double on_circle = 1e-4, at_real_unit = 1e-2;
// The relative miss in parameter and period within which a branch ends at a known Hopf point.
constexpr double same_hopf = 0.1;

// Changes sign where a multiplier passes 1 or -1, or a pair of them has the product 1.
double cycle_test(PointKind kind, const std::vector<Complex>& multipliers) {
    Complex product = 1;
    const auto include = [&](Complex factor) { product *= factor / (1 + std::abs(factor)); };
    for (std::size_t i = 0; i < multipliers.size(); ++i) {
        if (kind != PointKind::torus) include(multipliers[i] + (kind == PointKind::cycle_fold ? -1.0 : 1.0));
        for (std::size_t j = 0; j < i && kind == PointKind::torus; ++j)
            include((multipliers[i] * multipliers[j]) - 1.0);
    }
    return product.real();
}

// Whether a multiplier really is where the test says, which rounding can feign when others are huge.
bool is_critical(PointKind kind, const std::vector<Complex>& multipliers) {
    return std::ranges::any_of(multipliers, [&](Complex value) {
        if (kind == PointKind::torus)
            return std::fabs(std::abs(value) - 1) < on_circle && std::fabs(value.imag()) > on_circle;
        return std::abs(value - (kind == PointKind::cycle_fold ? 1.0 : -1.0)) < at_real_unit;
    });
}

// The cycle of no amplitude at a Hopf point.
CycleSummary at_hopf(const SpecialPoint& hopf, int parameter, CycleSummary neighbour) {
    const double period = 2 * std::numbers::pi / hopf.frequency;
    return {hopf.parameters[parameter],       period,          hopf.states, hopf.states,
            std::move(neighbour.multipliers), neighbour.stable};
}

class BranchOfCycles final : public CycleProblem {
public:
    // Adds what it finds to `points`.
    BranchOfCycles(Collocation& solver, SpecialPoint hopf, const ParameterRange& range,
                   std::vector<SpecialPoint>& points)
        : CycleProblem(solver, [range](double value) { return 2.5 * range.unit(value); }),
          hopf_(std::move(hopf)),
          range_(range),
          points_(&points),
          branch_{solver.field().present, {}, CycleEnding::failed} {}

    CycleBranch trace(const ComplexVector& eigenvector) {
        const auto& field = solver_->field();
        const std::optional<double> length =
            leave(field.from_states(hopf_.states), in_coordinates(field, hopf_.states, eigenvector),
                  hopf_.frequency, hopf_.parameters[range_.parameter]);
        if (!length) return branch_;
        branch_.cycles.assign(2, summary_of(latest_));
        branch_.cycles[0] = at_hopf(hopf_, range_.parameter, branch_.cycles[0]);
        follow(*this, *length);
        return branch_;
    }

private:
    const Multipliers& multipliers_of(const CycleStation& at) {
        if (!at.multipliers) at.multipliers = floquet_multipliers(*solver_, at.orbit);
        return *at.multipliers;
    }
    CycleSummary summary_of(const CycleStation& at) {
        return summarise(*solver_, at.orbit, multipliers_of(at));
    }

    int tests() const override { return watched.size(); }
    double value(const CycleStation& at, int test) override {
        return cycle_test(watched[test], multipliers_of(at).within);
    }
    bool counts(const CycleStation& a, const CycleStation& b, int test) override {
        if (watched[test] == PointKind::cycle_fold && a.tangent.parameter * b.tangent.parameter > 0)
            return false;
        return value(a, test) * value(b, test) < 0 &&
               std::max(std::fabs(value(a, test)), std::fabs(value(b, test))) >= least_test;
    }
    bool confirms(const CycleStation& zero, int test) override {
        return is_critical(watched[test], multipliers_of(zero).within);
    }

    Arrival arrive(const CycleStation& from, CycleStation& to) override {
        const double edge = std::clamp(to.orbit.parameter, range_.low, range_.high);
        if (edge == to.orbit.parameter) {
            const std::optional<CycleEnding> end = ending(from, to);
            branch_.ending = end.value_or(CycleEnding::failed);
            return end ? Arrival::last : Arrival::go_on;
        }
        branch_.ending = CycleEnding::range;
        auto at_edge =
            locate(*this, from, to, [&](const CycleStation& at) { return at.orbit.parameter - edge; });
        if (!at_edge) return Arrival::refused;
        to = std::move(*at_edge);
        to.orbit.parameter = edge;
        return Arrival::last;
    }

    bool record(std::vector<Event> events, CycleStation to) override {
        for (const auto& [at, test] : events) {
            SpecialPoint point{watched[test], hopf_.face, hopf_.parameters, solver_->states(at.orbit.at(0))};
            point.parameters[range_.parameter] = at.orbit.parameter;
            point.frequency = 2 * std::numbers::pi / at.orbit.period;
            points_->push_back(point);
            branch_.cycles.push_back(summary_of(at));
            branch_.cycles.back().stable =
                multipliers_of(latest_).stable() == true || multipliers_of(to).stable() == true;
        }
        branch_.cycles.push_back(summary_of(to));
        latest_ = std::move(to);
        return true;
    }

    SpecialPoint hopf_;
    ParameterRange range_;
    std::vector<SpecialPoint>* points_;
    CycleBranch branch_;
};

}  // namespace

CycleSummary summarise(Collocation& solver, const PeriodicOrbit& orbit, const Multipliers& multipliers) {
    const CycleShape shape = shape_of(solver, orbit);
    std::vector<Complex> all = multipliers.within;
    all.insert(all.end(), multipliers.invading.begin(), multipliers.invading.end());
    std::ranges::stable_sort(
        all, {}, [](Complex value) { return std::isnan(std::abs(value)) ? 0 : -std::abs(value); });
    return {orbit.parameter, orbit.period, shape.minimum, shape.maximum, all, multipliers.stable()};
}

std::vector<CycleBranch> cycle_branches(const System& system, BranchFinder& finder,
                                        const ParameterRange& range, std::vector<SpecialPoint>& points,
                                        const Monitor& monitor) {
    std::vector<SpecialPoint> waiting = points;
    std::erase_if(waiting, [](const SpecialPoint& point) {
        return point.kind != PointKind::hopf || point.invaders != 0;
    });
    std::vector<CycleBranch> branches;
    while (!waiting.empty()) {
        const SpecialPoint hopf = waiting.front();
        waiting.erase(waiting.begin());
        const ComplexVector eigenvector = finder.analyser(hopf).eigenvector({0, hopf.frequency});
        const OrbitField field(system, hopf.face, range.parameter);
        Collocation solver(field, hopf.parameters, monitor);
        CycleBranch& branch =
            branches.emplace_back(BranchOfCycles(solver, hopf, range, points).trace(eigenvector));
        if (branch.cycles.empty()) branch.cycles.push_back(at_hopf(hopf, range.parameter, {}));
        // The multiplier that leaves 1 at a Hopf point is too close to it at first to be placed.
        for (std::size_t k = branch.cycles.size() - 1; k > 0; --k) {
            if (!branch.cycles[k - 1].stable) branch.cycles[k - 1].stable = branch.cycles[k].stable;
        }
        if (branch.ending != CycleEnding::hopf) continue;
        const CycleSummary last = branch.cycles.back();
        const auto miss = [&](const SpecialPoint& other) {
            const double away =
                std::fabs(other.parameters[range.parameter] - last.parameter) / range.unit(last.parameter);
            return other.face != hopf.face
                       ? infinity
                       : away + std::fabs((other.frequency * last.period / (2 * std::numbers::pi)) - 1);
        };
        const auto end = std::ranges::min_element(waiting, {}, miss);
        if (end == waiting.end() || miss(*end) > same_hopf) continue;
        branch.cycles.push_back(at_hopf(*end, range.parameter, last));
        waiting.erase(end);
    }
    std::ranges::stable_sort(points, {},
                             [&](const SpecialPoint& point) { return point.parameters[range.parameter]; });
    return branches;
}

}  // namespace chemosweep
