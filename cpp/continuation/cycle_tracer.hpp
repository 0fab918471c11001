#pragma once

#include <functional>

#include "continuation/hopf.hpp"
#include "cycle/collocation.hpp"

namespace chemosweep {

CHEMOSWEEP_NAMED_ENUM(CycleEnding, hopf, unbounded_period, range, extinction, unbounded_amplitude, failed)

// Follows the cycles born at a Hopf point by pseudo-arclength continuation.
class CycleTracer {
public:
    struct Station {
        PeriodicOrbit orbit;
        PeriodicOrbit tangent;
    };

    // `unit` is what counts as a change of 100 % in the free parameter, at a given value.
    CycleTracer(Collocation& solver, std::function<double(double)> unit)
        : solver_(&solver), parameter_unit_(std::move(unit)) {}

    // From the steady state `centre`, in the field's coordinates, and its critical eigenvector.
    std::optional<Station> leave(const Point& centre, const ComplexVector& eigenvector, double frequency,
                                 double parameter);
    // The next station. `from` may be moved to a better mesh, which the two then share.
    std::optional<Station> advance(Station& from);
    // Why the branch cannot go on from here, if it cannot.
    std::optional<CycleEnding> ending(const Station& from, const Station& to) const;
    // The zero of a function that has opposite signs at two successive stations.
    std::optional<Station> locate(const Station& from, const Station& to,
                                  const std::function<double(const Station&)>& function);

private:
    std::optional<Station> step(const Station& from, double length, int& iterations);
    PeriodicOrbit weighted(PeriodicOrbit direction, const PeriodicOrbit& at) const;

    static double swing_of(const PeriodicOrbit& orbit);

    Collocation* solver_;
    std::function<double(double)> parameter_unit_;
    Point centre_{};
    double first_period_ = 0;
    double first_swing_ = 0;
    double length_ = 0;
    int steps_ = 0;
};

// An eigenvector in plain states as one in the field's coordinates.
ComplexVector in_coordinates(const Coordinates& field, const Point& states, ComplexVector eigenvector);

}  // namespace chemosweep
