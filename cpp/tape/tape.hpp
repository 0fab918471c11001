#pragma once

#include <vector>

#include "tape/graph.hpp"
#include "tape/interval.hpp"

namespace chemosweep {

struct Instruction {
    Op op;
    int result, a, b, c;  // slots
};

// Expressions as a flat list of instructions, each writing a slot of its own. The slots begin with
// the inputs, then the parameters.
struct Tape {
    struct Constant {
        int slot;
        double value;
        bool exact;

        Interval enclosure() const { return exact ? Interval(value) : around(value, 0); }
    };

    Tape() = default;
    Tape(const Exprs& results, const Exprs& input_variables, const Exprs& parameter_variables);

    int inputs = 0;
    int parameters = 0;
    int slots = 0;
    std::vector<Constant> constants;
    std::vector<Instruction> prologue;  // reads no input, so it runs once per set of parameters
    std::vector<Instruction> body;
    std::vector<int> outputs;
    // By slot: it is read only through one side of a choice, so it needs no value where the other is taken.
    std::vector<char> guarded;
    bool has_guards = false;
};

}  // namespace chemosweep
