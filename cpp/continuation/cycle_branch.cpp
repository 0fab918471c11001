#include "continuation/cycle_branch.hpp"

#include <numbers>

namespace chemosweep {
namespace {

using Station = CycleTracer::Station;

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
            return std::fabs(std::abs(value) - 1) < 1e-4 && std::fabs(value.imag()) > 1e-4;
        return std::abs(value - (kind == PointKind::cycle_fold ? 1.0 : -1.0)) < 1e-2;
    });
}

// The cycle of no amplitude at a Hopf point.
CycleSummary at_hopf(const SpecialPoint& hopf, int parameter, CycleSummary neighbour) {
    const double period = 2 * std::numbers::pi / hopf.frequency;
    return {hopf.parameters[parameter],       period,          hopf.states, hopf.states,
            std::move(neighbour.multipliers), neighbour.stable};
}

class BranchOfCycles {
public:
    BranchOfCycles(const System& system, const SpecialPoint& hopf, const ParameterRange& range,
                   const Monitor& monitor)
        : hopf_(hopf),
          range_(range),
          field_(system, hopf.face, range.parameter),
          solver_(field_, hopf.parameters, monitor),
          tracer_(solver_, [range](double value) { return 2.5 * range.unit(value); }) {}

    CycleBranch follow(const ComplexVector& eigenvector, std::vector<SpecialPoint>& points) {
        CycleBranch branch{field_.present, {}, CycleEnding::failed};
        std::optional<Station> from =
            tracer_.leave(field_.from_states(hopf_.states), in_coordinates(field_, hopf_.states, eigenvector),
                          hopf_.frequency, hopf_.parameters[range_.parameter]);
        if (!from) return branch;
        Multipliers before = floquet_multipliers(solver_, from->orbit);
        branch.cycles.assign(2, summarise(solver_, from->orbit, before));
        branch.cycles[0] = at_hopf(hopf_, range_.parameter, branch.cycles[0]);
        while (std::optional<Station> to = tracer_.advance(*from)) {
            const double edge = std::clamp(to->orbit.parameter, range_.low, range_.high);
            std::optional<CycleEnding> ending = tracer_.ending(*from, *to);
            if (edge != to->orbit.parameter) {
                ending = CycleEnding::range;
                to = tracer_.locate(*from, *to, [&](const Station& at) { return at.orbit.parameter - edge; });
                if (!to) return {branch.present, branch.cycles, *ending};
                to->orbit.parameter = edge;
            }
            const Multipliers after = floquet_multipliers(solver_, to->orbit);
            add_points(*from, before, *to, after, branch, points);
            branch.cycles.push_back(summarise(solver_, to->orbit, after));
            if (ending) return {branch.present, branch.cycles, *ending};
            from = std::move(to);
            before = after;
        }
        return branch;
    }

private:
    void add_points(const Station& from, const Multipliers& before, const Station& to,
                    const Multipliers& after, CycleBranch& branch, std::vector<SpecialPoint>& points) {
        for (const PointKind kind : {PointKind::cycle_fold, PointKind::period_doubling, PointKind::torus}) {
            const double first = cycle_test(kind, before.within);
            const double second = cycle_test(kind, after.within);
            if (!(first * second < 0) || std::max(std::fabs(first), std::fabs(second)) < 1e-7) continue;
            if (kind == PointKind::cycle_fold && from.tangent.parameter * to.tangent.parameter > 0) continue;
            const std::optional<Station> at = tracer_.locate(from, to, [&](const Station& station) {
                return cycle_test(kind, floquet_multipliers(solver_, station.orbit).within);
            });
            if (!at) continue;
            const Multipliers multipliers = floquet_multipliers(solver_, at->orbit);
            if (!is_critical(kind, multipliers.within)) continue;
            SpecialPoint point{kind, hopf_.face, hopf_.parameters, solver_.states(at->orbit.at(0))};
            point.parameters[range_.parameter] = at->orbit.parameter;
            point.frequency = 2 * std::numbers::pi / at->orbit.period;
            points.push_back(point);
            branch.cycles.push_back(summarise(solver_, at->orbit, multipliers));
            branch.cycles.back().stable = before.stable() == true || after.stable() == true;
        }
    }

    SpecialPoint hopf_;
    ParameterRange range_;
    OrbitField field_;
    Collocation solver_;
    CycleTracer tracer_;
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
        CycleBranch& branch =
            branches.emplace_back(BranchOfCycles(system, hopf, range, monitor).follow(eigenvector, points));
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
        if (end == waiting.end() || miss(*end) > 0.1) continue;
        branch.cycles.push_back(at_hopf(*end, range.parameter, last));
        waiting.erase(end);
    }
    std::ranges::stable_sort(points, {},
                             [&](const SpecialPoint& point) { return point.parameters[range.parameter]; });
    return branches;
}

}  // namespace chemosweep
