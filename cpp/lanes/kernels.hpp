#pragma once

// The code that is compiled once per instruction set, and the table through which it is reached.
//
// This header is seen by those builds, so it holds plain data only. An inline function shared with
// the rest of the core could be linked in its AVX-512 form and then run on a CPU without it.

#include <cstdint>

#include "tape/lane_op.hpp"

namespace chemosweep {

// Independent problems that advance side by side. Wide enough to hide the interpreter's dispatch,
// and narrow enough for a tape's registers to stay in the first-level cache.
constexpr int lane_count = 32;

struct alignas(64) Lanes {
    double at[lane_count];
};

// Which operand, if any, is the result of the instruction before.
enum class Chained : std::uint8_t { none, a, b, c };

struct LaneInstruction {
    LaneOp op;
    std::int32_t result, a, b, c;  // byte offsets into the registers
    std::int32_t selector = 0;     // for the interpreter: 4 * op + Chained; -1 ends a passage
    std::uint8_t operation = 0;    // for LaneOp::scalar: its place in the table of operations
};

using ScalarFunction = double (*)(double, double, double);
ScalarFunction scalar_function(std::uint8_t operation);

// Consecutive steps: either as machine code or for the interpreter.
struct Passage {
    void (*machine_code)(Lanes* registers);
    const LaneInstruction* steps;
};

// A compiled tape with its registers: first the inputs, then the parameters.
struct LaneCode {
    const Passage *begin, *end;
    Lanes* registers;
    const Lanes* const* outputs;
};

// How far apart two points are: the largest |a - b| / (|a| + floor * max|a|) over the components.
struct RelativeScale {
    int size;
    const double* floor;
};

// One coordinate of the trajectories in flight.
struct Coordinate {
    Lanes u;
    Lanes slope;
    Lanes x;          // the state that it stands for
    Lanes proposed;   // u at the end of the step being tried
    Lanes stages[6];  // kept for dense output
    Lanes absolute_tolerance;
    double relative_tolerance;
    double lowest;     // a step that ends below this is rejected
    bool logarithmic;  // u is log x, rather than x
};

// Trajectories in flight, each with its own time and step size.
struct LaneFlight {
    int size;
    bool coarse;          // exp(u) need have ten digits only
    double switch_after;  // this many steps that suit the other method ask for attention
    Coordinate* coordinates;
    Lanes* work;  // size * size rows
    Lanes t, h;
    Lanes strictness;  // takes the sum of squared errors to a measure that must not exceed 1
    Lanes t_end;       // no step passes it
    Lanes steps;       // tried so far
    Lanes checkpoint;  // this many steps ask for attention
    Lanes last_error;  // the binary logarithm of the squared error of the last accepted step
    Lanes unsuited;    // how many recent steps would have suited the other method
    Lanes taken;       // the step just made, or 0 if it was rejected
};

// Beyond these a state has diverged, or the step size has collapsed.
constexpr double runaway_state = 1e30;
constexpr double stalled_step = 1e-80;

// One method of integration: see ode/methods/.
struct Integrator {
    const char* name;
    bool needs_jacobian;
    // One attempted step in every lane, which returns a bit for each that asks for attention. The rates'
    // code maps x to the slopes, and the Jacobian's takes u.
    std::uint32_t (*step)(const LaneCode& rates, const LaneCode& jacobian, LaneFlight& flight);
    // Dense output. At the share theta of a step of length h that changed u by `change`, u lies
    // theta (1 - theta) times this above the chord.
    double (*bend)(const Coordinate& own, int lane, double h, double change, double theta);
};

struct Kernels {
    const char* name;
    int machine_code_bytes;  // the vectors for which arithmetic is translated; 0 to interpret it

    void (*run)(const LaneCode& code);

    // A bit for each lane whose value exceeds the threshold.
    std::uint32_t (*above)(const Lanes& values, double threshold);

    void (*logarithm)(Lanes& values);

    // result = sum of weights[k] * terms[k], over `size` consecutive rows of each term.
    void (*combine)(int size, int count, const double* weights, const Lanes* const* terms, Lanes* result);

    // The code's inputs are x, and its outputs begin with g(x) and the row-major Jacobian. Runs it,
    // makes a Newton step in place, and reports its relative length and the largest |x|.
    void (*newton_step)(const LaneCode& code, RelativeScale scale, Lanes& length, Lanes& norm);

    // With outputs as above: bound = |Jacobian^-1| g.
    void (*inverse_bound)(const LaneCode& code, int size, Lanes* bound);

    const Integrator* integrators;
    int integrator_count;

    // The lanes with |T (x - c)| < 1. `shape` holds c, then the lower triangle of T by rows. If it is
    // `shared`, only its first lane is read, which spares the cache.
    std::uint32_t (*in_ellipsoid)(const LaneFlight& flight, const Lanes* shape, bool shared);
};

}  // namespace chemosweep
