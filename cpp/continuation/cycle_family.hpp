#pragma once

#include <deque>
#include <set>

#include "continuation/branches.hpp"
#include "continuation/cycle_branch.hpp"

namespace chemosweep {

// All the branches of cycles over one parameter that can be reached from Hopf points and from given cycles:
// through period doublings, crossings of branches, invasions and extinctions. One per thread.
class CycleFamily {
public:
    // `described` is as for BranchOfCycles.
    CycleFamily(const System& system, std::vector<double> parameters, const ParameterRange& range,
                bool described, const Monitor& monitor);

    void start_from_hopf_points(const std::vector<SpecialPoint>& steady, BranchFinder& finder);
    // The orbit's first free value is that of the range's parameter. It starts a branch unless it lies on
    // one.
    void start_from(int face, const PeriodicOrbit& orbit);

    // An event of a branch as a point.
    SpecialPoint point_of(int face, const CycleEvent& event);
    // Each once.
    std::vector<SpecialPoint> points();

    // A cascade has no end. It is followed so far where it is stable, and one step elsewhere.
    int most_doublings = 4;
    std::deque<CycleBranch> branches;
    std::vector<Remark> remarks;

private:
    // A place at which a further branch may begin.
    struct Junction {
        int branch, event;
        int doublings;  // that led to the branch
    };

    Collocation& solver(int face) { return solvers_.on(face, parameters_); }
    bool is_covered(int face, const PeriodicOrbit& orbit);
    CycleBranch& add(CycleBranch branch, int doublings);
    void follow_seed(int face, const PeriodicOrbit& orbit);
    void follow_junctions();
    void switch_within_face(const Junction& junction);
    void invade(const Junction& junction);
    void follow_beyond(const CycleBranch& branch, int end);
    void close_at_known_points();
    void remark(int face, double parameter, const char* text);

    const System* system_;
    std::vector<double> parameters_;
    ParameterRange range_;
    bool described_;
    Collocations solvers_;
    std::deque<Junction> junctions_;
    std::deque<std::pair<int, PeriodicOrbit>> seeds_;
    std::vector<SpecialPoint> hopf_points_;
    std::set<std::pair<const CycleBranch*, int>> closed_ends_;
};

}  // namespace chemosweep
