#pragma once

#include <functional>

#include "base/monitor.hpp"
#include "continuation/curve_functions.hpp"
#include "continuation/parameter_range.hpp"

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

    // The point of the curve at a seed, if it lies on it. `scale` gives the size of each unknown that is
    // known from elsewhere, and 0 for the others.
    std::optional<CurvePoint> start_at(const Vector& seed, const Point& scale);
    // The whole curve through the latest start, with a point at each zero of a test function.
    Curve trace(const CurvePoint& start);
    bool covers(const Curve& curve, const Vector& z);
    // The zero of a function that has opposite signs at two neighbouring points.
    CurvePoint locate(const CurvePoint& a, const CurvePoint& b, const Function& function);
    // The point of the curve at this share of the way between two neighbouring ones.
    std::optional<CurvePoint> between(const CurvePoint& a, const CurvePoint& b, double share);

private:
    enum class Ending : std::uint8_t { edge, closed, lost };

    Ending follow(std::vector<CurvePoint>& points);
    std::optional<CurvePoint> step_from(const CurvePoint& from, double& length);
    std::optional<CurvePoint> turn_corner(const CurvePoint& from);
    Vector any_heading(Vector unit) const;
    bool add_events(std::vector<CurvePoint>& points, CurvePoint to);
    void find_zeros(const CurvePoint& a, const CurvePoint& b, int test, std::vector<CurvePoint>& zeros);
    bool is_noise(const CurvePoint& point, int test) {
        return functions_.is_noise(test, point.z, point.unit);
    }
    bool passes_through(const CurvePoint& a, const CurvePoint& b, const Vector& z);

    Matrix& bordered(const Vector& z, const Vector& normal, const Vector& unit);
    int correct(Vector& z, const Vector& normal, const Vector& unit);
    std::optional<CurvePoint> describe(const Vector& z, const Vector& heading, Vector unit = {});
    Vector units_at(const Vector& z) const;
    void adapt_scales(const CurvePoint& at);

    const CurveEquations* equations_;
    std::vector<ParameterRange> ranges_;
    const Monitor* monitor_;
    int n_;
    Vector floor_share_;  // of the largest value so far, below which an unknown counts as small
    Vector largest_;
    CurveFunctions functions_;
    // Kept from call to call only to spare their allocation.
    Matrix system_;
    Vector before_;
};

}  // namespace chemosweep
