#pragma once

#include "ode/flow.hpp"

namespace chemosweep {

// The rates on one face and their derivatives, in plain states with the totals taken out.
struct PlainField {
    PlainField(const System& system, int face);

    int size;
    std::vector<int> states;     // of each coordinate
    std::vector<int> positions;  // of each among the coordinates of the face's Flow
    int flow_size;
    StateSet species = 0;  // by coordinate
    Tape rates;
    Tape linear;     // the rates, then their Jacobian by rows
    Tape curvature;  // the second derivatives, by rate and two states
};

}  // namespace chemosweep
