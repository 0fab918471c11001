#pragma once

#include <functional>

#include "base/monitor.hpp"
#include "continuation/curve_equations.hpp"
#include "continuation/parameter_range.hpp"
#include "linalg/dense.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

struct CurvePoint {
    Vector z, tangent, unit;  // the unknowns, their direction, and the scale of each
    Vector tests, slopes;
    int orientation = 0;  // changes sign where another branch crosses
    int event = -1;       // the test that is zero here
    bool crossing = false;
    bool past_corner = false;  // the first point after a kink
};

struct Curve {
    std::vector<CurvePoint> points;
    bool complete = true;  // it closes, or both its ends are at an edge of the domain
};

// Pseudo-arclength continuation (Keller 1977). Lengths are relative to each unknown's own size, so
// a curve is resolved alike at 1e-6 and at 1e4.
class CurveTracer {
public:
    using Function = std::function<double(const CurvePoint&)>;

    CurveTracer(const System& system, const CurveEquations& equations, std::span<const double> parameters,
                std::vector<ParameterRange> ranges, const Monitor& monitor);

    // The whole curve through a point, with a point at each zero of a test function. `unit` gives the
    // scale of the states, where one is known from another curve.
    std::optional<Curve> trace(const Vector& seed, const Vector& unit = {});
    bool covers(const Curve& curve, const Vector& z);
    // The zero of a function that has opposite signs at two neighbouring points.
    CurvePoint locate(const CurvePoint& a, const CurvePoint& b, const Function& function);

private:
    enum class Ending : std::uint8_t { edge, closed, lost };

    Ending follow(std::vector<CurvePoint>& points);
    std::optional<CurvePoint> step_from(const CurvePoint& from, double& length);
    std::optional<CurvePoint> turn_corner(const CurvePoint& from);
    bool has_kink_between(const Vector& a, const Vector& b);
    Vector any_heading(Vector unit) const;
    bool add_events(std::vector<CurvePoint>& points, const CurvePoint& to);
    void find_zeros(const CurvePoint& a, const CurvePoint& b, int test, std::vector<CurvePoint>& zeros);
    bool is_noise(const CurvePoint& point, int test);
    bool passes_through(const CurvePoint& a, const CurvePoint& b, const Vector& z);

    Matrix bordered(const Vector& z, const Vector& normal, const Vector& unit);
    int correct(Vector& z, const Vector& normal, const Vector& unit);
    std::optional<CurvePoint> describe(const Vector& z, const Vector& heading);
    std::optional<CurvePoint> between(const CurvePoint& a, const CurvePoint& b, double share);
    Vector units_at(const Vector& z) const;

    const CurveEquations* equations_;
    std::vector<ParameterRange> ranges_;
    const Monitor* monitor_;
    int n_;
    Vector floor_share_;  // of the largest value so far, below which an unknown counts as small
    Vector largest_;
    Evaluator<double> linear_, watch_;
    Evaluator<Interval> watch_box_;
};

}  // namespace chemosweep
