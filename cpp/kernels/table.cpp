// Compiled once for each instruction set.

#include "lanes/simd/collocation.hpp"
#include "lanes/simd/decay.hpp"
#include "lanes/simd/newton.hpp"
#include "lanes/simd/rows.hpp"
#include "ode/methods/rodas.hpp"
#include "ode/methods/tsitouras.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

// "auto" starts with the first, and changes to the second while the equations are stiff.
constexpr Integrator integrators[] = {tsitouras, rodas};

extern const Kernels kernels;
const Kernels kernels{CHEMOSWEEP_ISA_NAME,
                      run,
                      above,
                      logarithm,
                      combine,
                      newton_step,
                      inverse_bound,
                      sparse_newton_step,
                      take_steps,
                      test_decay,
                      condense_intervals,
                      integrators,
                      sizeof(integrators) / sizeof(Integrator),
                      in_ellipsoid};

}  // namespace chemosweep::CHEMOSWEEP_ISA
