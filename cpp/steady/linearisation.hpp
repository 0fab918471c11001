#pragma once

#include <optional>

#include "linalg/dense.hpp"
#include "steady/smoothness.hpp"

namespace chemosweep {

// The blocks of the Jacobian on one face, each with its Routh-Hurwitz tests unless it is too large.
class Linearisation {
public:
    struct Block {
        StateSet invaders;
        int order;
        int first_entry;  // among the tape's outputs, where the tests follow the entries
        int tests;

        int first_test() const { return first_entry + (order * order); }
    };

    Linearisation(const System& system, int face);

    std::vector<Block> blocks;
    Tape tape;
};

struct Verdict {
    std::optional<bool> stable;  // nothing where linearisation cannot tell
    StateSet invaders = 0;       // the absent states that would grow if added
    bool proved = false;
    bool has_jacobian = true;
};

struct Spectrum {
    std::vector<Complex> eigenvalues;  // by falling real part
    int unstable = 0;
};

// Judges steady states of one face, each given by a box that encloses it.
class StabilityJudge {
public:
    StabilityJudge(const System& system, int face);

    void set_parameters(std::span<const double> values);
    Verdict judge(const Box& enclosure);
    Spectrum spectrum(const Point& point, const Box& enclosure);
    // The same, for each block of the Linearisation in turn.
    std::vector<std::vector<Eigenvalue>> block_spectra(const Point& point, const Box& enclosure);
    Smoothness& smoothness() { return smoothness_; }

private:
    std::optional<bool> by_hurwitz(const Linearisation::Block& block) const;
    std::optional<bool> by_eigenvalues(const Linearisation::Block& block, const Point& point);
    std::vector<Eigenvalue> eigenvalues_of(const Linearisation::Block& block) const;

    const Linearisation* linearisation_;
    int size_;
    Evaluator<Interval> over_box_;
    Evaluator<double> at_point_;
    Smoothness smoothness_;
};

}  // namespace chemosweep
