// Compiled once for each instruction set.

#include "lanes/simd/newton.hpp"
#include "lanes/simd/rosenbrock.hpp"
#include "lanes/simd/rows.hpp"
#include "lanes/simd/runge_kutta.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

extern const Kernels kernels;
const Kernels kernels{CHEMOSWEEP_ISA_NAME,
                      width > 2 ? CHEMOSWEEP_VECTOR_BYTES : 0,
                      run,
                      above,
                      logarithm,
                      combine,
                      newton_step,
                      inverse_bound,
                      runge_kutta,
                      rosenbrock,
                      in_ellipsoid};

}  // namespace chemosweep::CHEMOSWEEP_ISA
