#pragma once

// The code that is compiled once per instruction set, and the table through which it is reached.
//
// This header is seen by those builds, so it holds plain data only. An inline function shared with
// the rest of the core could be linked in its AVX-512 form and then run on a CPU without it.

#include <cstdint>

namespace chemosweep {

// Independent problems that advance side by side. Wide enough to hide the interpreter's dispatch,
// and narrow enough for a tape's registers to stay in the first-level cache.
constexpr int lane_count = 32;

struct alignas(64) Lanes {
    double at[lane_count];
};

enum class LaneOp : std::uint8_t {
    add,
    sub,
    mul,
    div,
    mul_add,           // a*b + c
    mul_sub,           // a*b - c
    sub_mul,           // c - a*b
    sum_times,         // (a + b)*c
    difference_times,  // (a - b)*c
    neg,
    abs,
    min,  // b if either is NaN
    max,
    select,  // a >= 0 ? b : c
    sqrt,
    exp,
    coarse_exp,  // to ten digits
    log,
    pow,
    tanh,
    sin,
    cos,
};

// Which operand, if any, is the result of the instruction before.
enum class Chained : std::uint8_t { none, a, b, c };

struct LaneInstruction {
    LaneOp op;
    std::int32_t result, a, b, c;  // byte offsets into the registers
    std::int32_t selector = 0;     // 4 * op + Chained; -1 ends a program
};

// A compiled tape with its registers: first the inputs, then the parameters.
struct LaneCode {
    const LaneInstruction* begin;
    Lanes* registers;
    const Lanes* const* outputs;
};

// How far apart two points are: the largest |a - b| / (|a| + floor * max|a|) over the components.
struct RelativeScale {
    int size;
    const double* floor;
};

// Trajectories in flight, each with its own time and step size. Arrays have one row per coordinate.
struct LaneFlight {
    int size;
    const double* relative_tolerance;
    const double* lowest;  // a step that ends below this is rejected
    double switch_after;   // this many steps that suit the other method ask for attention
    Lanes* absolute_tolerance;
    Lanes* u;        // the coordinates
    Lanes* slope;    // their rates
    Lanes* x;        // the states that they stand for
    Lanes* stages;   // 7 blocks of rows, kept for dense output
    Lanes* inverse;  // size * size rows of work space
    Lanes t, h;
    Lanes strictness;  // multiplies the squared error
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

struct Kernels {
    const char* name;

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

    // One attempted step in every lane. The rates' code maps u to the slopes and then the states.
    // Both return a bit for each lane that asks for attention.
    std::uint32_t (*dormand_prince)(const LaneCode& rates, LaneFlight& flight);
    std::uint32_t (*rosenbrock)(const LaneCode& rates, const LaneCode& jacobian, LaneFlight& flight);

    // The lanes with |T (x - c)| < 1. `shape` holds c, then the lower triangle of T by rows.
    std::uint32_t (*in_ellipsoid)(int size, const Lanes* x, const Lanes* shape);
};

}  // namespace chemosweep
