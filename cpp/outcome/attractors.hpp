#pragma once

#include "base/monitor.hpp"
#include "base/status.hpp"
#include "ode/flow.hpp"
#include "outcome/outcome.hpp"

namespace chemosweep {

struct FoundAttractors {
    std::vector<Attractor> attractors;  // in the order of their identities
    std::vector<Identity> identities;
    bool complete = false;       // the list of stable steady states is proved
    Status status = Status::ok;  // of whatever was met and could not be decided
    bool ambiguous = false;      // the algebraic equations had several solutions at a start
    int trials = 0;
};

// The exhaustive search is used only where it is within reach. Without trials, it only ranks its stable
// states.
struct SearchMeans {
    bool exhaustive, trials;
};

// The attractors at one set of parameters. `start` is as for ParameterSpace.
FoundAttractors find_attractors(const Flows& flows, const std::vector<double>& parameters, const Point& start,
                                const Formulas& conditions, SearchMeans means, int threads, Monitor& monitor);

}  // namespace chemosweep
