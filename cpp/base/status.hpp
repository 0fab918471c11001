#pragma once

#include <array>
#include <cstdint>

namespace chemosweep {

// Why a cell or a start has no answer.
enum class Status : std::int8_t {
    ok = 0,
    on_bifurcation = -1,
    not_isolated = -2,
    unfinished = -3,
    undecided = -4,
    diverged = -5,
    outside_domain = -6,
};

// By minus their code.
constexpr std::array status_names{"ok",        "on_bifurcation", "not_isolated",  "unfinished",
                                  "undecided", "diverged",       "outside_domain"};
static_assert(status_names.size() == 1 - static_cast<int>(Status::outside_domain));

constexpr std::int16_t code_of(Status status) { return static_cast<std::int16_t>(status); }

}  // namespace chemosweep
