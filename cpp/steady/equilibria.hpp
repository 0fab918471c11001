#pragma once

#include <map>
#include <memory>

#include "base/named_enum.hpp"
#include "steady/face_search.hpp"
#include "steady/linearisation.hpp"

namespace chemosweep {

struct SteadyState {
    int face;
    Root root;  // in the unknowns of the face
    Verdict verdict;
};

// What a search could not settle on one face.
struct Gap {
    int face;
    Status status;
    std::optional<Point> rejected{};  // a root of the face's equations that the written rates do not bear out
};

struct SteadyStates {
    std::vector<SteadyState> states;  // by face, the stable ones first
    Status status = Status::ok;
    bool proved = true;
    int boxes = 0;
    std::vector<Gap> gaps{};

    bool exhausted() const { return status == Status::unfinished && boxes > FaceSearch::max_boxes; }
};

// The global search and the test of stability, for any face of a system. One per thread.
class SteadySolver {
public:
    SteadySolver(const System& system, const Monitor& monitor);

    FaceRoots roots(int face, std::span<const double> parameters, int most_boxes = FaceSearch::max_boxes);
    SteadyStates solve_face(int face, std::span<const double> parameters,
                            int most_boxes = FaceSearch::max_boxes);
    // Throws OutOfReach beyond this much work, which is about a count of nanoseconds. By default only a large
    // model has such a limit.
    SteadyStates solve(std::span<const double> parameters, double work);
    SteadyStates solve(std::span<const double> parameters);
    // The steady state that a guess leads to, certified and judged, unless there is any doubt of it.
    // If another test has `seen_stable`, that stands where the eigenvalues' errors are too wide to say.
    std::optional<SteadyState> confirm(int face, std::span<const double> parameters, const Point& guess,
                                       bool seen_stable = false);
    StabilityJudge& judge(int face, std::span<const double> parameters);

private:
    FaceSearch& search(int face);

    const System* system_;
    const Monitor* monitor_;
    std::map<int, std::unique_ptr<FaceSearch>> searches_;
    std::map<int, std::unique_ptr<StabilityJudge>> judges_;
};

CHEMOSWEEP_NAMED_ENUM(Stability, stable, unstable, undecided)

// The steady states of an operating point, as the states present in each and its stability. Sorted, they
// are in the order in which they are printed.
using Signature = std::vector<std::pair<StateSet, Stability>>;

inline Stability stability_of(const Verdict& verdict) {
    if (!verdict.stable) return Stability::undecided;
    return *verdict.stable ? Stability::stable : Stability::unstable;
}

// False if the list holds it already.
bool add_if_new(std::vector<SteadyState>& states, const SteadyState& state);

// The range of each state that a search covers.
Box search_box(const System& system, std::span<const double> parameters);

}  // namespace chemosweep
