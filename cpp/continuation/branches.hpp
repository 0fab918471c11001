#pragma once

#include <map>

#include "continuation/curve_problem.hpp"
#include "continuation/hopf.hpp"
#include "continuation/special_point.hpp"
#include "steady/equilibria.hpp"

namespace chemosweep {

struct Branch {
    int face;
    Curve curve;
    std::vector<bool> stable{};  // at each point, if the branch was checked
};

struct Branches {
    std::vector<Branch> branches;
    std::vector<SpecialPoint> points;  // by the parameter's value
    std::vector<Remark> remarks;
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

    // Unless `checked`, the points are fit only to be seeds: see BranchCheck.
    Branches find(std::vector<double> parameters, const ParameterRange& range, Lattice lattice,
                  bool checked = true);
    // Adds the branch through a stable state, unless it is there. Of the invasions it lists those that change
    // stability.
    void follow_stable(Branches& found, std::vector<double> parameters, const ParameterRange& range, int face,
                       std::span<const double> unknowns, double value);
    // Sorts the points, and lists each once.
    void tidy(Branches& found, const ParameterRange& range) const;
    // Whether every steady state can be listed. It is known once usable() has been called.
    bool within_reach() const { return within_reach_; }
    // The range without any end at which the steady states are degenerate.
    ParameterRange usable(std::vector<double> parameters, ParameterRange range);

    HopfAnalyser& analyser(const SpecialPoint& point);
    SteadySolver& solver() { return solver_; }

private:
    struct Seed {
        Vector z;
        bool simple;
    };

    std::vector<double> seed_values(const Branches& found, int face, const ParameterRange& range,
                                    Lattice lattice) const;
    void search_face(Branches& found, int face, const ParameterRange& range, Lattice lattice);
    void follow_seeds(Branches& found, int face, const ParameterRange& range, std::vector<Seed> seeds);
    std::vector<Seed> seeds_at(Branches& found, int face, const ParameterRange& range, const Vector& values);
    void add_branch(Branches& found, const CurveEquations& equations, CurveProblem& problem, Curve curve);
    std::optional<SpecialPoint> classify(const CurveEquations& equations, const CurvePoint& at);
    bool is_leading(const SpecialPoint& point);

    const System* system_;
    const Monitor* monitor_;
    SteadySolver solver_;
    std::vector<double> parameters_;
    bool checked_ = true;
    bool within_reach_;
    std::map<std::pair<int, int>, CurveEquations> equations_;  // by face and parameter
    std::map<int, HopfAnalyser> analysers_;
};

}  // namespace chemosweep
