#pragma once

#include <optional>

#include "linalg/dense.hpp"
#include "steady/face_equations.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// A point that solves the equations to rounding, where Newton's method cannot certify a root.
struct SingularRoot {
    Point x;
    Box zone;  // beyond it, the equations can again be told from zero
    bool isolated;
};

// Tells a multiple root, such as a fold, from a continuum of roots and from a near miss.
class SingularRootFinder {
public:
    explicit SingularRootFinder(const FaceEquations& equations);

    void set_parameters(std::span<const double> values);
    std::optional<SingularRoot> examine(const Box& box);
    // For a box too small to cut, which holds a pole, a jump or the edge of a function's domain.
    std::optional<SingularRoot> examine_edge(const Box& box);
    bool is_smooth(const Box& zone);

private:
    bool is_beside_pole(const Box& box);
    bool is_solution(const Point& x, double slack);
    Matrix scaled_jacobian(const Point& x, const Point& scale, Vector& residual, const Vector* normal);
    bool settle(Point& x, const Point& scale, const Vector* normal, double slack);
    bool walk(SingularRoot& root, const Point& scale, const Vector& direction, double& reach);

    int n_;
    Evaluator<double> at_point_;
    Evaluator<Interval> enclosure_;
    Evaluator<Interval> over_box_;
};

}  // namespace chemosweep
