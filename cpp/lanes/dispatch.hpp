#pragma once

#include <string>
#include <vector>

#include "lanes/kernels.hpp"

namespace chemosweep {

// The kernels in use: at first those that CHEMOSWEEP_SIMD names, or else the widest the CPU runs.
const Kernels& active_kernels();

// Kernels that compute the first lane and skip most others, for a single trajectory.
const Kernels& single_lane_kernels();

// The instruction sets that this build has and this CPU runs, fastest first. A name that ends in
// "-interpreted" generates no machine code.
std::vector<std::string> instruction_sets();

void use_instruction_set(const std::string& name);

}  // namespace chemosweep
