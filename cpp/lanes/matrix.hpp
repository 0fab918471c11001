#pragma once

#include <vector>

#include "lanes/kernels.hpp"
#include "tape/graph.hpp"

namespace chemosweep {

// Where a square matrix of expressions is not zero, in an order of elimination that keeps it sparse.
struct MatrixPattern {
    MatrixPattern() = default;
    // Of these rows and columns, or of all. The entries are a program's outputs from `first_output` on.
    explicit MatrixPattern(const Exprs& matrix, int first_output = 0, std::vector<int> indices = {});

    std::vector<int> unknowns;  // in that order
    std::vector<MatrixEntry> entries;
};

// One thread's room to factor a matrix in the lanes. The pattern must outlive it.
class LaneMatrix {
public:
    // Unless `kept`, each vector of lanes overwrites the factors of the one before.
    LaneMatrix(const MatrixPattern& pattern, bool kept);
    LaneMatrix(const LaneMatrix&) = delete;
    LaneMatrix& operator=(const LaneMatrix&) = delete;
    ~LaneMatrix() = default;

    LaneSystem& system() { return system_; }
    // For another pattern, in the same room if it fits.
    LaneSystem& system(const MatrixPattern& pattern);

private:
    bool kept_;
    std::vector<Lanes> work_;
    std::vector<std::int16_t> steps_;
    LaneSystem system_{};
};

}  // namespace chemosweep
