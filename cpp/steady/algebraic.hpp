#pragma once

#include <memory>

#include "steady/face_search.hpp"

namespace chemosweep {

// Finds the algebraic unknowns that go with given differential states. One per thread. For a model that
// has none it does nothing.
class AlgebraicSolver {
public:
    AlgebraicSolver(const System& system, const Monitor& monitor);

    void set_parameters(std::span<const double> values);

    // Every solution within the bounds. The algebraic unknowns in `x` are not read.
    FaceRoots solutions(const Point& x);
    // Writes them into `x`. False unless there is exactly one.
    bool complete(Point& x);
    // Removes the error of integration from them. False if they have left their bounds, or lost their root.
    bool polish(Point& x);

private:
    const Monitor* monitor_;
    int first_;  // of the unknowns among the states
    std::unique_ptr<FaceSearch> search_;
    std::vector<double> given_;  // the differential states, then the parameters
};

}  // namespace chemosweep
