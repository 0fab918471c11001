#pragma once

#include <functional>

#include "continuation/arclength.hpp"
#include "continuation/hopf.hpp"
#include "cycle/collocation.hpp"
#include "cycle/floquet.hpp"

namespace chemosweep {

CHEMOSWEEP_NAMED_ENUM(CycleEnding, hopf, unbounded_period, range, extinction, unbounded_amplitude, failed)

struct CycleStation {
    PeriodicOrbit orbit;
    PeriodicOrbit tangent;
    mutable std::optional<Multipliers> multipliers{};  // once they have been asked for
};

// The cycles born at a Hopf point. What is watched and recorded along them is left to a subclass.
class CycleProblem : public ContinuationProblem<CycleStation> {
protected:
    // `unit` is what counts as a change of 100 % in the free parameter, at a given value.
    CycleProblem(Collocation& solver, std::function<double(double)> unit);

    // Makes `latest_` a small cycle about the steady state `centre`, in the field's coordinates, along its
    // critical eigenvector. Returns the length of the first step.
    std::optional<double> leave(const Point& centre, const ComplexVector& eigenvector, double frequency,
                                double parameter);
    // Why the branch cannot go on from here, if it cannot.
    std::optional<CycleEnding> ending(const CycleStation& from, const CycleStation& to) const;

    Collocation* solver_;
    CycleStation latest_;

private:
    const CycleStation& depart(double& length) override;
    std::optional<Step> attempt(const CycleStation& from, double length) override;
    std::optional<CycleStation> between(const CycleStation& a, const CycleStation& b, double share) override;
    double progress(const CycleStation& from, const CycleStation& at) override;

    std::optional<CycleStation> step(const CycleStation& from, double length, int& iterations);
    PeriodicOrbit weighted(PeriodicOrbit direction, const PeriodicOrbit& at) const;

    static double swing_of(const PeriodicOrbit& orbit);

    std::function<double(double)> parameter_unit_;
    Point centre_{};
    double first_period_ = 0;
    double first_swing_ = 0;
    int steps_ = 0;
};

// An eigenvector in plain states as one in the field's coordinates.
ComplexVector in_coordinates(const Coordinates& field, const Point& states, ComplexVector eigenvector);

}  // namespace chemosweep
