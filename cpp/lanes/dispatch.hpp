#pragma once

#include <string>
#include <vector>

#include "lanes/kernels.hpp"

namespace chemosweep {

// The kernels in use: at first those that CHEMOSWEEP_SIMD names, or else the widest the CPU runs.
const Kernels& active_kernels();

// Kernels that compute the first lane and skip most others, for a single trajectory.
const Kernels& single_lane_kernels();

// The instruction sets that this build has and this CPU runs, fastest first.
std::vector<std::string> instruction_sets();

// A name may end in "-interpreted", which changes nothing.
void use_instruction_set(const std::string& name);

}  // namespace chemosweep
