#pragma once

#include "periodic/orbit_corrector.hpp"

namespace chemosweep {

// A multiplier is 1, one is -1, or two have the product 1. One test for each invasion follows these.
enum OrbitTest : std::uint8_t { unit_multiplier, flip, reciprocal_pair, first_invasion };

// It changes sign at the bifurcation, and is smooth there.
double value_of_test(const OrbitStation& at, int test);
// How far from the bifurcation the nearest multiplier is, up to 1.
double clearance(const OrbitStation& at, int test);
// Whether the pair that is nearest to a product of 1 is complex. A real one is a neutral saddle.
bool has_turning_pair(const OrbitStation& at);

// Below this clearance, the sign of a test is lost in the differences that give the multipliers.
constexpr double least_clearance = 1e-5;

}  // namespace chemosweep
