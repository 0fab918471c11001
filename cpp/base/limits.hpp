#pragma once

#include <cstdint>

namespace chemosweep {

constexpr int max_states = 16;

// A set of states, one bit each.
using StateSet = std::uint32_t;

constexpr bool contains(StateSet set, int state) { return ((set >> state) & 1U) != 0; }

}  // namespace chemosweep
