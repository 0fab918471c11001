#pragma once

#include "periodic/orbit.hpp"

namespace chemosweep {

// How a trace of absent species that feed one another, or of a single one, fares over an orbit.
struct Invasion {
    StateSet species;
    std::vector<Complex> multipliers{};  // their logarithms; the first is real and the largest

    double growth() const { return multipliers.front().real(); }
};

struct InvasionQuery {
    const Orbit* orbit;
    const Setting* setting;
    std::vector<Invasion> invasions{};  // the same, and in the same order, for every orbit of a face
    bool failed = false;
};

void judge_invasions(PeriodMap& map, std::span<InvasionQuery> queries, double tolerance);

}  // namespace chemosweep
