#pragma once

#include <optional>

#include "cycle/collocation.hpp"

namespace chemosweep {

// A multiplier this close to the unit circle cannot be placed inside or outside it.
constexpr double multiplier_margin = 1e-7;

// The Floquet multipliers of a cycle as their logarithms, which may be far beyond the range of a double.
struct Multipliers {
    std::vector<Complex> within;  // of the motion within the face, without the trivial one; the largest first
    std::vector<Complex> invading;  // of the absent states
    Vector growth;                  // the largest of each invading block
    StateSet invaders = 0;
    bool consistent = true;  // their product is what the trace says (Liouville), where that can be told

    double largest() const;
    // How close any of them is to the unit circle.
    double clearance() const;
    int unstable_within() const;
    std::optional<bool> stable() const;
    // The multipliers themselves, by falling modulus.
    std::vector<Complex> values() const;
};

// Read off the solver's latest iteration, which must have been on this orbit. Multipliers far inside the
// unit circle may come out too large, and with `leading_only` all but the largest may be rounding.
Multipliers floquet_multipliers(Collocation& solver, const PeriodicOrbit& orbit, bool leading_only = false);
// All of them, on a mesh that resolves each mode whose multiplier does not underflow.
Multipliers resolved_multipliers(Collocation& solver, PeriodicOrbit orbit);

// The logarithm of each of these absent states at each node, as they grow together while rare. It is made
// periodic, which it is by itself where they neither grow nor decay.
std::vector<Point> invader_profile(Collocation& solver, const PeriodicOrbit& orbit,
                                   const std::vector<int>& indices);

}  // namespace chemosweep
