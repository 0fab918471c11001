#pragma once

#include "tape/tape.hpp"

namespace chemosweep {

// Expressions that a user gave beside the model, such as a start. The tape's inputs are the states
// and then the parameters.
struct Formulas {
    Tape tape;

    int size() const { return static_cast<int>(tape.outputs.size()); }
};

}  // namespace chemosweep
