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

// The attractors at one set of parameters. `start` is as for ParameterSpace. With `exhaustive`, the search
// for every steady state is tried too.
FoundAttractors find_attractors(const Flows& flows, const std::vector<double>& parameters, const Point& start,
                                const Formulas& conditions, bool exhaustive, int threads, Monitor& monitor);

}  // namespace chemosweep
