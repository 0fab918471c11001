#pragma once

#include "base/monitor.hpp"
#include "cycle/periodic_orbit.hpp"
#include "linalg/dense.hpp"
#include "ode/flow.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// The flow on one face with the totals taken out, for one point at a time. The last input of each
// tape is the free parameter.
class OrbitField : public Coordinates {
public:
    // As the free parameter: mu in the added term -mu (u - centre). The centre follows the parameters.
    static constexpr int damping = -2;

    OrbitField(const System& system, int face, int free = -1)
        : OrbitField(system, face, free, FlowAlgebra(system, face, true, true)) {}

    StateSet present;
    std::vector<int> absent;
    std::vector<std::vector<int>> invading_blocks;  // of `absent`
    Tape linear;      // the slopes, then their Jacobian with a last column for the free parameter
    Tape all_states;  // of the whole model
    Tape invasion;    // the Jacobian of the absent states

private:
    OrbitField(const System& system, int face, int free, FlowAlgebra&& algebra);
};

// Newton's method for a periodic orbit. Each interval is condensed to a map between its ends, and
// the cyclic system of those maps is solved with pivoting, so unstable orbits are no harder than
// stable ones (Doedel, Keller and Kernevez 1991).
class Collocation {
public:
    // The orbit must lie on the plane through `through` with normal `direction`, in the inner product
    // of dot(). Without one, the parameter stays as it is.
    struct Plane {
        const PeriodicOrbit* through;
        const PeriodicOrbit* direction;
    };

    Collocation(const OrbitField& field, std::span<const double> parameters, const Monitor& monitor);

    // On the orbit's mesh. Returns the iterations used, or 0 if it failed or shrank to a point.
    // With a plane, `tangent` receives the direction of the branch, on the plane's positive side.
    int correct(PeriodicOrbit& orbit, const Plane* plane = nullptr, PeriodicOrbit* tangent = nullptr);
    // Corrects and adapts the mesh in turn, to about nine digits.
    bool converge(PeriodicOrbit& orbit);

    // The size of a 100 % change in each coordinate of this orbit.
    Point units(const PeriodicOrbit& orbit) const;
    // The largest swing of any coordinate, in those units.
    double amplitude(const PeriodicOrbit& orbit) const;

    // How a small displacement at the start of an interval arrives at its end.
    Matrix transition(const PeriodicOrbit& orbit, int interval);
    // The same for a block of the absent states, as exp(log_scale) times the matrix.
    Matrix invasion_transition(const PeriodicOrbit& orbit, int interval, const std::vector<int>& block,
                               double& log_scale);

    void set_free_parameter(double value) { free_value_ = value; }
    Point slope(const double* u);
    Point states(const Point& u);
    Point invasion_rates(const Point& u);  // by state
    const OrbitField& field() const { return *field_; }

private:
    void run(Evaluator<double>& evaluator, const double* u) const;
    Matrix condense(const PeriodicOrbit& orbit, int interval);

    const OrbitField* field_;
    const Monitor* monitor_;
    int n_;
    double free_value_ = 0;
    Evaluator<double> linear_, states_, invasion_;
};

// Over the mesh points, the period and the parameter; `direction` carries the weights.
double dot(const PeriodicOrbit& direction, const PeriodicOrbit& orbit);

}  // namespace chemosweep
