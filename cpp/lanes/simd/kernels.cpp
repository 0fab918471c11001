// Compiled once for each instruction set.

#include "lanes/simd/newton.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

extern const Kernels kernels;
const Kernels kernels{CHEMOSWEEP_ISA_NAME, run, above, combine, newton_step, inverse_bound};

}  // namespace chemosweep::CHEMOSWEEP_ISA
