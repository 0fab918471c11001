#pragma once

// Orbits through the kinks and jumps of a model.

#include "cycle/orbit_field.hpp"
#include "cycle/periodic_orbit.hpp"

namespace chemosweep {

// Puts a point of the mesh just before each crossing of a switch, so that the field is smooth on every
// interval.
void align_with_switches(PeriodicOrbit& orbit, FieldReader& reader);

// Where the field jumps. A displaced orbit crosses earlier by `lead` times its displacement, which has an
// entry for each coordinate and free parameter, and gains `jump` for that time (Aizerman and Gantmakher
// 1958).
struct Saltation {
    int interval;  // that ends there
    Point lead, jump;
};

std::vector<Saltation> saltations(const PeriodicOrbit& orbit, FieldReader& reader, const Point& unit,
                                  int free);

}  // namespace chemosweep
