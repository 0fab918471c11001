#pragma once

#include "base/named_enum.hpp"
#include "continuation/arclength.hpp"
#include "continuation/hopf.hpp"
#include "continuation/parameter_range.hpp"
#include "cycle/cycle_shape.hpp"
#include "cycle/floquet.hpp"

namespace chemosweep {

CHEMOSWEEP_NAMED_ENUM(CycleEnding, hopf, unbounded_period, range, extinction, unbounded_amplitude, failed,
                      period_doubling, cycle_branch, closed, cascade, unstable)

struct CycleStation {
    PeriodicOrbit orbit;
    OrbitChange tangent{};  // of length 1
    Multipliers multipliers{};
    double noise = 0;  // in the logarithm of a multiplier near 1
    // On a curve of bifurcations: the direction among cycles that leaves it, and the slope of its test along
    // that.
    OrbitChange across{};
    double slope = 0;
};

// A free parameter that changes along a path.
struct MovingParameter {
    MovingParameter(int index, const ParameterRange& range);
    MovingParameter(int index, double least_unit, double most_unit, double least_size)
        : slot(index), floor(least_unit), cap(most_unit), size_floor(least_size) {}

    // What counts as a change of 100 % for the length of a step, and for an error.
    double unit(double value) const { return std::min(stretch * std::fabs(value - origin) + floor, cap); }
    double size(double value) const { return std::fabs(value) + size_floor; }

    int slot;
    double floor, cap, size_floor;
    double origin = 0, stretch = 1;
};

// A steady state with a pair of eigenvalues on the imaginary axis, in the coordinates of an OrbitField.
struct CriticalFocus {
    CriticalFocus(const Coordinates& field, const Point& states, ComplexVector in_states, double angular);

    Point centre;
    ComplexVector eigenvector;
    double frequency;
};

// A path of cycles. What is watched and recorded along it is left to a subclass.
class CycleProblem : public ContinuationProblem<CycleStation> {
public:
    CycleProblem(const CycleProblem&) = delete;
    CycleProblem& operator=(const CycleProblem&) = delete;
    ~CycleProblem() override { solver_->spreading = true; }

protected:
    // The meshes are kept fine enough to give the parameters to this `accuracy`, as a share of their size.
    CycleProblem(Collocation& solver, std::vector<MovingParameter> moving, double accuracy);

    // Each makes `latest_` the first station, and returns the length of the first step.
    // A small cycle about a focus.
    std::optional<double> leave(const CriticalFocus& focus, const FreeValues& free);
    // The cycle at this distance from a guess, along its tangent.
    std::optional<double> enter(CycleStation guess, double distance = 0);
    // This cycle, heading to higher values of the first moving parameter or, with a negative sign, to lower
    // ones.
    std::optional<double> enter_along(PeriodicOrbit orbit, double sign);

    // Why the path ends here, if it does. It has come close enough to its limit once the parameters would
    // move by less than this share of their size, and to a Hopf point once its amplitude is also below
    // `small`.
    std::optional<CycleEnding> ending(const CycleStation& from, const CycleStation& to, double precision,
                                      double small) const;
    // The same, for a path that no step can continue.
    CycleEnding last_ending() const;
    // The amplitude, relative to the largest size that each coordinate has had.
    double smallness(const PeriodicOrbit& orbit) const;

    // Corrects a guess within the plane across its tangent, and fills in the rest. Returns the iterations
    // used, or 0.
    virtual int solve(CycleStation& at, const Vector& weights);
    std::optional<CycleStation> step(const CycleStation& from, double length);
    // The station at which a moving parameter has this value, between two at which it lies to either side.
    std::optional<CycleStation> at_value(const CycleStation& a, const CycleStation& b, int slot,
                                         double value);
    // The same station on a mesh that is twice as fine.
    std::optional<CycleStation> refined(const CycleStation& at);

    const CycleStation& depart(double& length) override;
    std::optional<Step> attempt(const CycleStation& from, double length) override;
    std::optional<CycleStation> between(const CycleStation& a, const CycleStation& b, double share) override;
    double progress(const CycleStation& from, const CycleStation& at) override;
    int tests() const override { return 0; }
    double value(const CycleStation& /*at*/, int /*test*/) override { return 0; }
    bool counts(const CycleStation& /*a*/, const CycleStation& /*b*/, int /*test*/) override { return true; }

    // Of the inner product, over the entries at the anchors.
    Vector weights_at(const PeriodicOrbit& orbit) const;
    // For a guess: across its tangent, across its `across` if it has one, and one for each parameter at rest.
    std::vector<OrbitPlane> planes_of(const CycleStation& at, const Vector& weights) const;
    // Scales a change of the orbit to length 1, and returns the length that it had.
    double normalise(const PeriodicOrbit& orbit, OrbitChange& change) const;
    void read_multipliers(CycleStation& at, Collocation::Planes planes);
    // Moves `latest_` to a better mesh, if its own has become poor.
    void adapt_mesh();

    void start_afresh() {
        crawled_ = 0;
        solver_->spreading = true;
    }
    bool is_stuck() const { return crawled_ > 100; }

    Collocation* solver_;
    std::vector<MovingParameter> moving_;
    CycleStation latest_;
    Point highest_;  // so far: the peak of each logarithm, and the size of each other coordinate

private:
    void calibrate();
    double moved(const PeriodicOrbit& from, const PeriodicOrbit& to) const;

    double accuracy_;
    double fineness_ = 1, noise_ = 0;
    double shortest_period_ = infinity;
    double stall_ =
        infinity;  // of the latest step: how far the parameters moved for each e-fold of the period
    int steps_ = 0, iterations_ = 0, crawled_ = 0;
    bool stiff_ = true;
};

double weighted_inner(const Vector& weights, const Vector& a, const Vector& b);
// The coordinates at which the states all but stand still, if there are any: a saddle or a saddle-node on the
// orbit.
// At that speed they would move by less than this share of their swing in a whole period.
std::optional<Point> resting_place(const OrbitField& field, const PeriodicOrbit& orbit, double share = 1e-3);
// Whether a doubled cycle has passed through the one that it doubles. The two must have the same anchors.
bool halves_exchange(const PeriodicOrbit& a, const PeriodicOrbit& b);
// Changes sign where a multiplier passes 1 or -1, or two of them have the product 1. Each lies between -1
// and 1.
double unit_test(const Multipliers& multipliers, double unit);
double pair_test(const Multipliers& multipliers);
// The least distance of a complex multiplier from the unit circle, as a logarithm.
double nearest_rotation(const Multipliers& multipliers);

}  // namespace chemosweep
