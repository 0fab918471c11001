#pragma once

#include <vector>

#include "motion/attractor.hpp"
#include "tape/evaluator.hpp"
#include "tape/formulas.hpp"

namespace chemosweep {

// What tells a stable state from others that hold the same species: its level, from the lowest up, in one
// state.
struct Rank {
    int state = -1;  // none, if it needs no telling apart
    int level = 0, levels = 0;

    auto operator<=>(const Rank&) const = default;
};

// An attractor as far as its name goes.
struct Identity {
    StateSet present;
    AttractorKind kind = AttractorKind::equilibrium;
    int condition = -1;  // the first of the model's that holds
    Rank rank{};
    int multiple = 0;  // under forcing, the periods after which a cycle repeats

    auto operator<=>(const Identity&) const = default;
};

// The attractors of one cell, sorted.
using Outcome = std::vector<Identity>;

// Evaluates formulas of the states and the parameters. One per thread.
class FormulaReader {
public:
    explicit FormulaReader(const Formulas& formulas)
        : count_(formulas.size()), values_(formulas.tape), inputs_(formulas.tape.inputs) {
        values_.set_parameters(std::span<const double>());
    }

    // `extra` is a further input, if the formulas have one.
    const Evaluator<double>& at(const Point& states, std::span<const double> parameters, double extra = 0) {
        inputs_.back() = extra;
        std::ranges::copy(parameters, std::ranges::copy(states, inputs_.begin()).out);
        values_.run(inputs_.data());
        return values_;
    }

    // The first formula that is positive at all the points, or -1.
    int first_that_holds(std::span<const Point> points, std::span<const double> parameters) {
        for (int k = 0; k < count_; ++k) {
            if (std::ranges::all_of(points, [&](const Point& x) { return at(x, parameters)[k] > 0; }))
                return k;
        }
        return -1;
    }

    bool empty() const { return count_ == 0; }

private:
    int count_;
    Evaluator<double> values_;
    std::vector<double> inputs_;
};

}  // namespace chemosweep
