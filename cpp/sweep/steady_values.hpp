#pragma once

#include "sweep/diagram.hpp"
#include "tape/formulas.hpp"

namespace chemosweep {

// One stable steady state in each cell: the states present, and its rank among the stable ones of that
// face by the first state in which they differ.
using Layer = std::pair<StateSet, int>;

// An observer that writes a formula's value at each stable steady state into values[layer][cell]. The
// formula's inputs are the states, the parameters and, with `recovery`, one over the slowest rate of decay.
FaceObserver steady_value_observer(const System& system, const Formulas& formula, bool recovery,
                                   const std::vector<Layer>& layers, std::span<double> values);

}  // namespace chemosweep
