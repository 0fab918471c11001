#pragma once

#include <optional>

#include "base/monitor.hpp"
#include "basin/lyapunov_metric.hpp"
#include "ode/flow.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// |T (x - centre)| < 1 with T lower triangular, in the coordinates of a Flow but as plain states.
struct Ellipsoid {
    std::vector<double> shape;  // the centre, then T by rows

    bool contains(int size, const Point& x) const;
};

// The rates on one face and their Jacobian, in plain states with the totals taken out.
struct PlainField {
    PlainField(const System& system, int face);

    int size;
    std::vector<int> states;     // of each coordinate
    std::vector<int> positions;  // of each among the coordinates of the face's Flow
    int flow_size;
    StateSet species = 0;  // by coordinate
    Tape linear;
    Tape curvature;  // the second derivatives, by rate and two states
};

// Finds an ellipsoid in which every trajectory tends to a given steady state. One per thread.
//
// With P from Lyapunov's equation, z = T (x - centre) turns the level sets of x'Px into spheres. In a
// core the flow is proved to contract. Beyond it |z| is proved to fall: first by a bound on the
// curvature, then box by box from the inside out, until a box fails or the budget is spent.
class TrapBuilder {
public:
    TrapBuilder(const PlainField& field, const Monitor& monitor);

    // `steady` and `scale`, the typical size of each state, are states of the whole model. Nothing
    // if the steady state is not proved to attract within the face.
    std::optional<Ellipsoid> build(std::span<const double> parameters, const Point& steady,
                                   const Point& scale, int budget);

private:
    double choose_metric(Point scale, int budget);
    double inner_radius();
    double curvature_bound(double radius, const IntervalMatrix& linear, double drift);
    Box bounding_box(double radius) const;
    Box states_of(const Box& z) const;
    IntervalMatrix whitened_jacobian() const;
    Box whitened_rates() const;
    bool contracts(double radius);
    std::optional<bool> falls(const Box& z);
    double widen(double core, int budget);

    const PlainField* field_;
    const Monitor* monitor_;
    int n_;
    Evaluator<Interval> over_box_, curvature_;
    Point centre_{};
    LyapunovMetric metric_{};
};

}  // namespace chemosweep
