#pragma once

#include <memory>

#include "steady/face_search.hpp"
#include "steady/linearisation.hpp"

namespace chemosweep {

struct SteadyState {
    int face;
    Root root;  // in the unknowns of the face
    Verdict verdict;
};

struct SteadyStates {
    std::vector<SteadyState> states;  // by face, the stable ones first
    Status status = Status::ok;
    bool proved = true;
    int boxes = 0;
};

// The global search and the test of stability, for any face of a system. One per thread.
class SteadySolver {
public:
    SteadySolver(const System& system, const Monitor& monitor);

    FaceRoots roots(int face, std::span<const double> parameters);
    SteadyStates solve_face(int face, std::span<const double> parameters);
    SteadyStates solve(std::span<const double> parameters);
    StabilityJudge& judge(int face, std::span<const double> parameters);

private:
    const System* system_;
    const Monitor* monitor_;
    std::vector<std::unique_ptr<FaceSearch>> searches_;
    std::vector<std::unique_ptr<StabilityJudge>> judges_;
};

// The range of each state that a search covers.
Box search_box(const System& system, std::span<const double> parameters);

}  // namespace chemosweep
