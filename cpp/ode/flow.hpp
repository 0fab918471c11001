#pragma once

#include "lanes/matrix.hpp"
#include "lanes/program.hpp"
#include "steady/face_equations.hpp"

namespace chemosweep {

// The differential equations on one face as expressions of the integration coordinates.
//
// A species with a per-capita rate is carried as its logarithm. It then cannot turn negative or be
// rounded to extinction, and its error is relative however rare it becomes.
class FlowAlgebra : public Workbench {
public:
    // With `reduced`, the states that totals determine are not coordinates. With `all_positive`, no
    // species is ever 0, as on a cycle, so those that others feed are logarithms too.
    FlowAlgebra(const System& system, int face, bool reduced, bool all_positive = false);

    // Turns the algebraic equations into differential ones, as `reduced` does by itself.
    void differentiate_constraints(bool restoring);

    int algebraic;                 // the last coordinates, whose slopes are their equations until then
    std::vector<int> coordinates;  // the state of each
    StateSet logarithmic = 0;      // by coordinate
    Exprs variables;
    Exprs slopes;
    Exprs slopes_by_states;  // the same, where each variable stands for its state
    Exprs all_states;        // of the whole model
    // The rates of the same coordinates when all of them are plain states.
    Exprs plain_slopes;
};

// A choice of coordinates, and the way from states to them.
struct Coordinates {
    explicit Coordinates(const FlowAlgebra& algebra)
        : size(static_cast<int>(algebra.coordinates.size())),
          model_states(static_cast<int>(algebra.all_states.size())),
          algebraic(algebra.algebraic),
          states(algebra.coordinates),
          logarithmic(algebra.logarithmic) {}

    Point from_states(const Point& all) const;
    // From other coordinates, without a detour through a state that might underflow. The states
    // that those lack are taken from `all`.
    Point from(const Coordinates& other, const Point& u, const Point& all = {}) const;

    int size;
    int model_states;
    int algebraic;
    std::vector<int> states;
    StateSet logarithmic;
};

// The flow compiled for the integrators. Totals are left to conserve themselves.
class Flow : public Coordinates {
public:
    // In a `deep` flow every species is a logarithm, and the rates are computed from the coordinates. A
    // Motion then holds those in place of its states. Algebraic equations need the stiff method.
    Flow(const System& system, int face, bool deep = false)
        : Flow(system, FlowAlgebra(system, face, false, deep), deep) {}

    Point to_states(const Point& u) const;

    // The coordinates that the equations keep from turning negative, for parameters in these ranges.
    StateSet never_negative(std::span<const Interval> parameters) const;

    // For a method that cannot solve algebraic equations.
    const LaneProgram& explicit_rates() const { return algebraic > 0 ? differentiated_ : rates; }

    bool is_deep;
    StateSet species = 0;  // by coordinate
    StateSet nonnegative = 0;
    LaneProgram rates;      // the slopes, from the states
    LaneProgram jacobian;   // from the coordinates
    MatrixPattern pattern;  // of that

private:
    Flow(const System& system, FlowAlgebra&& algebra, bool deep);

    LaneProgram differentiated_;
    Tape rates_at_zero_;  // of each state, where that state is 0
};

class Forcing;

// The flows of a system, built on demand from any thread.
class Flows {
public:
    explicit Flows(const System& system);
    Flows(const Flows&) = delete;
    Flows& operator=(const Flows&) = delete;
    ~Flows();

    const System& system() const { return *system_; }
    const Flow& on(int face) const { return flows_[face].get(*system_, face); }
    const Flow& deep(int face) const { return deep_[face].get(*system_, face, true); }
    const Forcing& forcing() const;
    // The smallest invariant face that holds the point.
    int face_of(const Point& x) const;

private:
    const System* system_;
    std::vector<Lazy<Flow>> flows_, deep_;
    Lazy<Forcing> forcing_;
};

}  // namespace chemosweep
