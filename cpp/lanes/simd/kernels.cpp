// Compiled once for each instruction set.

#include "lanes/simd/dormand_prince.hpp"
#include "lanes/simd/newton.hpp"
#include "lanes/simd/rosenbrock.hpp"
#include "lanes/simd/rows.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

extern const Kernels kernels;
const Kernels kernels{CHEMOSWEEP_ISA_NAME, run,           above,          logarithm,  combine,
                      newton_step,         inverse_bound, dormand_prince, rosenbrock, in_ellipsoid};

}  // namespace chemosweep::CHEMOSWEEP_ISA
