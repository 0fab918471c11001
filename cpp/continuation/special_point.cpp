#include "continuation/special_point.hpp"

namespace chemosweep {

SpecialPoint point_on(const System& system, const CurveEquations& equations, const CurvePoint& at,
                      std::vector<double> parameters) {
    for (std::size_t k = 0; k < equations.free.size(); ++k)
        parameters[equations.free[k]] = at.z[equations.first_parameter() + k];
    const auto to_states = [&](const Vector& values) {
        const Point unknowns(values.begin(), values.begin() + equations.states);
        return system.equations(equations.face).to_states(unknowns);
    };
    SpecialPoint point{PointKind::branch, equations.face, std::move(parameters), to_states(at.z),
                       to_states(at.unit)};
    if (at.event >= 0) point.test = equations.tests[at.event];
    point.invaders = point.test.invaders | (equations.defining ? equations.defining->invaders : 0);
    if (equations.holds(TestFunction::opposite))
        point.frequency = std::sqrt(std::max(at.z[equations.states], 0.0));
    return point;
}

bool same_states(const SpecialPoint& a, const SpecialPoint& b) {
    constexpr double share = 1e-3;  // of each state's scale; two branches cross to about its square
    for (int i = 0; i < a.scale.size(); ++i) {
        if (std::fabs(a.states[i] - b.states[i]) > share * std::max(a.scale[i], b.scale[i])) return false;
    }
    return true;
}

}  // namespace chemosweep
