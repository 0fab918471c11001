#include "continuation/branches.hpp"

#include <numeric>

namespace chemosweep {
namespace {

bool same_place(const SpecialPoint& a, const SpecialPoint& b, const ParameterRange& range) {
    const double value = a.parameters[range.parameter];
    const double norm = max_norm(max_states, a.states) + 1e-3;
    return std::fabs(value - b.parameters[range.parameter]) < 1e-6 * range.unit(value) &&
           std::ranges::equal(
               a.states, b.states, [&](double x, double y) { return std::fabs(x - y) < 1e-4 * norm; });
}

}  // namespace

BranchFinder::BranchFinder(const System& system, const Monitor& monitor)
    : system_(&system), monitor_(&monitor), solver_(system, monitor) {}

ParameterRange BranchFinder::usable(std::vector<double> parameters, ParameterRange range) {
    for (const bool upper : {true, false}) {
        parameters[range.parameter] = upper ? range.high : range.low;
        const Status status = solver_.solve(parameters).status;
        if (status == Status::not_isolated || (status != Status::ok && parameters[range.parameter] == 0))
            range.avoid_end(upper);
    }
    return range;
}

std::vector<double> BranchFinder::seed_values(const Branches& found, int face, const ParameterRange& range,
                                              Lattice lattice) const {
    const StateSet present = system_->present_on(face);
    std::vector<double> events{range.low, range.high};
    std::vector<double> beside;
    for (const SpecialPoint& point : found.points) {
        if (point.kind != PointKind::transcritical ||
            system_->face_around(system_->present_on(point.face) | point.invaders) != face)
            continue;
        const double value = point.parameters[range.parameter];
        events.push_back(value);
        for (const double side : {-1e-3, 1e-3})
            beside.push_back(std::clamp(value + (side * range.unit(value)), range.low, range.high));
    }
    std::ranges::sort(events);
    std::vector<double> values =
        present == 0 ? Vector{std::midpoint(range.low, range.high) + (0.0137 * (range.high - range.low))}
                     : range.lattice(lattice.even, lattice.crowded);
    // From the middle outwards, since a branch is best started far from its ends.
    std::ranges::sort(values, {},
                      [&](double value) { return std::fabs(value - std::midpoint(range.low, range.high)); });
    for (std::size_t k = 1; k < events.size() && events.size() > 2; ++k)
        values.push_back(std::lerp(events[k - 1], events[k], 0.47));
    values.insert(values.end(), beside.begin(), beside.end());
    return values;
}

Branches BranchFinder::find(std::vector<double> parameters, const ParameterRange& range, Lattice lattice) {
    Branches found;
    for (int face = 0; face < system_->faces(); ++face) {
        const auto first_branch = std::ssize(found.branches);
        const CurveEquations* equations = nullptr;
        std::optional<CurveTracer> tracer;
        std::vector<double> values = seed_values(found, face, range, lattice);
        for (std::size_t k = 0; k < values.size(); ++k) {
            parameters[range.parameter] = values[k];
            const FaceRoots roots = solver_.roots(face, parameters);
            found.unfinished |= roots.status == Status::unfinished;
            if (roots.status == Status::unfinished && k > 2) break;
            for (const Root& root : roots.roots) {
                if (!root.simple) continue;
                if (!tracer) {
                    equations = &equations_
                                     .try_emplace({face, range.parameter}, *system_, face,
                                                  std::vector{range.parameter})
                                     .first->second;
                    tracer.emplace(*system_, *equations, parameters, std::vector{range}, *monitor_);
                }
                Vector z(root.x.begin(), root.x.begin() + equations->states);
                z.push_back(values[k]);
                const auto covers = [&](const Branch& branch) { return tracer->covers(branch.curve, z); };
                if (std::any_of(found.branches.begin() + first_branch, found.branches.end(), covers))
                    continue;
                std::optional<Curve> curve = tracer->trace(z);
                if (!curve) continue;
                const std::size_t known = found.points.size();
                add_points(found, *equations, *curve, parameters);
                // Another branch of this same face passes through a crossing.
                for (std::size_t j = known; j < found.points.size(); ++j) {
                    if (found.points[j].kind != PointKind::branch) continue;
                    const double value = found.points[j].parameters[range.parameter];
                    for (const double side : {-1e-3, 1e-3})
                        values.push_back(
                            std::clamp(value + (side * range.unit(value)), range.low, range.high));
                }
                found.branches.push_back({face, std::move(*curve)});
            }
        }
    }
    std::vector<SpecialPoint> distinct;
    for (const SpecialPoint& point : found.points) {
        const auto twin = [&](const SpecialPoint& other) {
            return other.kind == PointKind::branch && same_place(point, other, range);
        };
        const bool repeated = point.kind == PointKind::branch && std::ranges::any_of(distinct, twin);
        // The side branch of a pitchfork turns at the crossing, and that is no fold.
        if (!repeated && !(point.kind == PointKind::fold && std::ranges::any_of(found.points, twin)))
            distinct.push_back(point);
    }
    std::ranges::stable_sort(distinct, {},
                             [&](const SpecialPoint& point) { return point.parameters[range.parameter]; });
    found.points = std::move(distinct);
    return found;
}

SpecialPoint BranchFinder::point_at(const CurveEquations& equations, const CurvePoint& at,
                                    std::vector<double> parameters) const {
    for (std::size_t k = 0; k < equations.free.size(); ++k)
        parameters[equations.free[k]] = at.z[equations.first_parameter() + k];
    Point unknowns{};
    std::copy_n(at.z.begin(), equations.states, unknowns.begin());
    SpecialPoint point{PointKind::branch, equations.face, std::move(parameters),
                       system_->equations(equations.face).to_states(unknowns), at.unit};
    if (at.event >= 0) point.test = equations.tests[at.event];
    point.invaders = point.test.invaders | (equations.defining ? equations.defining->invaders : 0);
    if (equations.first_parameter() > equations.states)
        point.frequency = std::sqrt(std::max(at.z[equations.states], 0.0));
    return point;
}

HopfAnalyser& BranchFinder::analyser(const SpecialPoint& point) {
    HopfAnalyser& found = analysers_.try_emplace(point.face, *system_, point.face).first->second;
    found.move_to(point.states, point.parameters);
    return found;
}

void BranchFinder::add_points(Branches& found, const CurveEquations& equations, const Curve& curve,
                              const std::vector<double>& parameters) {
    for (const CurvePoint& at : curve.points) {
        if (at.event < 0 || equations.tests[at.event].ends_curve()) continue;
        SpecialPoint point = point_at(equations, at, parameters);
        if (point.test.kind == TestFunction::invasion) {
            point.kind = PointKind::transcritical;
            if (!is_leading(point)) continue;
        } else if (point.test.kind == TestFunction::singular) {
            point.kind = at.crossing ? PointKind::branch : PointKind::fold;
        } else {
            HopfAnalyser& hopf = analyser(point);
            const std::vector<double> frequencies = hopf.frequencies();
            if (frequencies.empty()) continue;
            point.kind = PointKind::hopf;
            point.frequency = frequencies.front();
            point.l1 = hopf.first_lyapunov_coefficient(point.frequency);
        }
        found.points.push_back(point);
    }
}

// Of a block of several absent states, only the leading eigenvalue has a direction with none negative.
bool BranchFinder::is_leading(const SpecialPoint& point) {
    const Linearisation& linearisation = system_->linearisation(point.face);
    const Linearisation::Block& block = linearisation.blocks[point.test.block];
    Evaluator<double> tests(linearisation.tape);
    tests.set_parameters(point.parameters);
    tests.run(system_->equations(point.face).to_unknowns(point.states).data());
    for (int k = 0; k + 1 < block.tests; ++k) {
        if (tests[block.first_test() + k] < 0) return false;
    }
    return true;
}

std::vector<bool> stability_along(const System& system, const Branch& branch, std::vector<double> parameters,
                                  int free) {
    const Linearisation& linearisation = system.linearisation(branch.face);
    Evaluator<double> tests(linearisation.tape);
    const std::vector<CurvePoint>& points = branch.curve.points;
    std::vector<bool> stable(points.size());
    // Each stretch is judged at its middle, which no bifurcation is at.
    for (std::size_t k = 0; k < points.size(); ++k) {
        const CurvePoint& next = points[std::min(k + 1, points.size() - 1)];
        const bool between_events = points[k].event >= 0 && next.event >= 0 && k + 1 < points.size();
        if (points[k].event >= 0 && !between_events) continue;
        Vector z = points[k].z;
        for (std::size_t i = 0; i < z.size() && between_events; ++i) z[i] = std::midpoint(z[i], next.z[i]);
        parameters[free] = z.back();
        tests.set_parameters(parameters);
        tests.run(z.data());
        bool positive = true;
        for (const Linearisation::Block& block : linearisation.blocks) {
            for (int j = 0; j < block.tests; ++j) positive &= tests[block.first_test() + j] > 0;
        }
        if (!positive) continue;
        stable[k] = true;
        if (k > 0 && points[k - 1].event >= 0 && !between_events) stable[k - 1] = true;
        if (k + 1 < points.size() && next.event >= 0) stable[k + 1] = true;
    }
    return stable;
}

}  // namespace chemosweep
