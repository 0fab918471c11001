#pragma once

#include <stdexcept>

namespace chemosweep {

constexpr int max_states = 128;
constexpr int max_algebraic = 64;

// Up to these sizes every face can be listed, and every matrix lies on the stack.
constexpr int small_states = 16;
constexpr int small_species = 12;

// A search for every steady state that could not end in any reasonable time.
struct OutOfReach : std::runtime_error {
    using std::runtime_error::runtime_error;
};

}  // namespace chemosweep
