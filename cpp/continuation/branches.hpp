#pragma once

#include <map>

#include "continuation/curve_tracer.hpp"
#include "continuation/hopf.hpp"
#include "continuation/special_point.hpp"
#include "steady/equilibria.hpp"

namespace chemosweep {

struct Branch {
    int face;
    Curve curve;
};

struct Branches {
    std::vector<Branch> branches;
    std::vector<SpecialPoint> points;  // by the parameter's value
    bool unfinished = false;           // some search ran out of work
};

// Finds every branch of steady states over one parameter. One per thread.
//
// Faces are taken from the smallest up. A branch can only begin at an end of the range, at a
// bifurcation of a smaller face, or nowhere (an isola), so the global search runs at the ends, between
// and beside the bifurcations found so far, and on a lattice. Each root on no branch yet starts one.
class BranchFinder {
public:
    struct Lattice {
        int even, crowded;
    };

    BranchFinder(const System& system, const Monitor& monitor);

    Branches find(std::vector<double> parameters, const ParameterRange& range, Lattice lattice);
    // The range without any end at which the steady states are degenerate.
    ParameterRange usable(std::vector<double> parameters, ParameterRange range);

    // Positioned at a point of a curve, whose kind is left for the caller to set.
    SpecialPoint point_at(const CurveEquations& equations, const CurvePoint& at,
                          std::vector<double> parameters) const;
    HopfAnalyser& analyser(const SpecialPoint& point);
    SteadySolver& solver() { return solver_; }

private:
    std::vector<double> seed_values(const Branches& found, int face, const ParameterRange& range,
                                    Lattice lattice) const;
    void add_points(Branches& found, const CurveEquations& equations, const Curve& curve,
                    const std::vector<double>& parameters);
    bool is_leading(const SpecialPoint& point);

    const System* system_;
    const Monitor* monitor_;
    SteadySolver solver_;
    std::map<std::pair<int, int>, CurveEquations> equations_;  // by face and parameter
    std::map<int, HopfAnalyser> analysers_;
};

// For each point of a branch. A bifurcation counts as stable if either side of it is.
std::vector<bool> stability_along(const System& system, const Branch& branch, std::vector<double> parameters,
                                  int free);

}  // namespace chemosweep
