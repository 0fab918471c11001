#pragma once

#include <optional>

#include "basin/trap_widening.hpp"

namespace chemosweep {

// |T (x - centre)| < 1 with T lower triangular, in the coordinates of a Flow but as plain states.
struct Ellipsoid {
    std::vector<double> shape;  // the centre, then T by rows

    bool contains(int size, const Point& x) const;
};

// Finds an ellipsoid in which every trajectory tends to a given steady state. One per thread.
//
// With P from Lyapunov's equation, z = T (x - centre) turns the level sets of x'Px into spheres. In a
// core the flow is proved to contract. Beyond it |z| is proved to fall: first by a bound on the
// curvature, then box by box from the inside out, as far as the effort goes.
class TrapBuilder {
public:
    TrapBuilder(const PlainField& field, Monitor& monitor);

    // `steady` and `scale`, the typical size of each state, are states of the whole model. Nothing
    // if the steady state is not proved to attract within the face.
    std::optional<Ellipsoid> build(std::span<const double> parameters, const Point& steady,
                                   const Point& scale, TrapEffort effort);

private:
    double choose_metric(Point scale, int budget);
    double inner_radius();
    double curvature_bound(double radius, const IntervalMatrix& linear, double drift);
    Box bounding_box(double radius) const;
    bool contracts(double radius);

    const PlainField* field_;
    Monitor* monitor_;
    int n_;
    Evaluator<Interval> over_box_, curvature_;
    Point centre_{};
    LyapunovMetric metric_{};
    double stiffness_ = 0;  // the fastest mode over the slowest decay
};

}  // namespace chemosweep
