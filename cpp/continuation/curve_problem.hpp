#pragma once

#include <functional>

#include "base/monitor.hpp"
#include "continuation/arclength.hpp"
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

// A branch of steady states, or a curve of their bifurcations. Lengths are relative to each unknown's own
// size, so a curve is resolved alike at 1e-6 and at 1e4.
class CurveProblem final : public ContinuationProblem<CurvePoint> {
public:
    using Function = std::function<double(const CurvePoint&)>;

    CurveProblem(const System& system, const CurveEquations& equations, std::span<const double> parameters,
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
    std::optional<CurvePoint> between(const CurvePoint& a, const CurvePoint& b, double share) override;

private:
    enum class Ending : std::uint8_t { edge, closed, lost };

    const CurvePoint& depart(double& length) override;
    std::optional<Step> attempt(const CurvePoint& from, double length) override;
    std::optional<CurvePoint> recover(const CurvePoint& from, double& length) override;
    Arrival arrive(const CurvePoint& from, CurvePoint& to) override;
    bool record(std::vector<Event> events, CurvePoint to) override;
    std::optional<CurvePoint> estimate(const CurvePoint& a, const CurvePoint& b, double share) override;
    double progress(const CurvePoint& from, const CurvePoint& at) override;
    int tests() const override { return static_cast<int>(equations_->tests.size()); }
    double value(const CurvePoint& at, int test) override { return at.tests[test]; }
    bool is_limit(int test) const override { return equations_->tests[test].ends_curve(); }
    bool counts(const CurvePoint& a, const CurvePoint& b, int test) override;
    std::optional<CurvePoint> dip(const CurvePoint& a, const CurvePoint& b, int test) override;
    std::optional<CurvePoint> singular_zero(const CurvePoint& a, const CurvePoint& b, int test) override;

    Ending extend();
    Vector any_heading(Vector unit) const;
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
    // Of the curve being traced, and of the step being examined.
    std::vector<CurvePoint> points_;
    bool may_close_ = false, closed_ = false;
    bool crossing_ = false, past_corner_ = false;
    // Kept from call to call only to spare their allocation.
    Matrix system_;
    Vector before_;
};

}  // namespace chemosweep
