#pragma once

#include <cstdint>

namespace chemosweep {

// Why a cell or a start has no answer. Mirrors python/chemosweep/status.py.
enum class Status : std::int8_t {
    ok = 0,
    on_bifurcation = -1,
    not_isolated = -2,
    unfinished = -3,
    undecided = -4,
    diverged = -5,
    outside_domain = -6,
};

constexpr std::int16_t code_of(Status status) { return static_cast<std::int16_t>(status); }

}  // namespace chemosweep
