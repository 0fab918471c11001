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
    std::int32_t selector = 0;     // for the interpreter: 4 * op + Chained; -1 ends the steps
    std::uint8_t operation = 0;    // for LaneOp::scalar: its place in the table of operations
};

using ScalarFunction = double (*)(double, double, double);
ScalarFunction scalar_function(std::uint8_t operation);

// A compiled tape with its registers: first the inputs, then the parameters.
struct LaneCode {
    const LaneInstruction* steps;
    Lanes* registers;
    const Lanes* const* outputs;
};

// How far apart two points are: the largest |a - b| / (|a| + floor * max|a|) over the components.
struct RelativeScale {
    int size;
    const double* floor;
};

constexpr int max_unknowns = 192;

// An entry of a sparse matrix, at its place in the order of elimination.
struct MatrixEntry {
    std::int32_t output;  // of the code that computes it
    std::int16_t row, column;
};

// A sparse matrix in every lane, with room for its factors: see lanes/matrix.hpp.
struct LaneSystem {
    int size, entry_count;
    const MatrixEntry* entries;
    const int* unknowns;  // the caller's number of each, in the order of elimination
    Lanes* work;
    std::int16_t* steps;
};

// The room that one vector of lanes needs. They are static, so that each build has its own.
static constexpr int factor_vectors(int size) { return size * (size + 2); }
static constexpr int factor_steps(int size) { return size * (size + 12); }
static constexpr int power_vectors(int size) { return 2 * (size + 4) * (size + 4); }

// Some intervals of the mesh of a periodic orbit. The lanes hold the first node of each, then the second, and
// so on.
constexpr int collocation_stages = 4, collocation_intervals = lane_count / collocation_stages;

struct CollocationBlock {
    int size, free, intervals;  // the coordinates, the free parameters, and the intervals that are wanted
    const double* weights;      // of the method, by rows
    const double* unit;         // of each coordinate
    const Lanes *durations, *starts;  // in the lanes of the first node
    Lanes* work;
    double* result;  // see Collocation::Linearised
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
    int algebraic;         // the last coordinates; for a stiff method their slopes are equations to keep at 0
    std::uint32_t wanted;  // the lanes whose steps matter; a method may skip others
    bool coarse;           // exp(u) need have ten digits only
    double switch_after;   // this many steps that suit the other method ask for attention
    Coordinate* coordinates;
    LaneSystem* sparse;  // if a stiff method is to factor its matrix there, and not invert it in `work`
    Lanes* work;         // size rows, or size * size for that inverse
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

    // With outputs as above, for a system of any size, in the vectors that hold one of these lanes. `size` is
    // that of each unknown. The step is not taken.
    void (*sparse_newton_step)(const LaneCode& code, const LaneSystem& system, const Lanes* size, Lanes* step,
                               std::uint32_t lanes);
    // Adds each step to x where `taken` is positive, and gives the longest, relative to size + |x|.
    void (*take_steps)(int size, Lanes* x, const Lanes* step, const Lanes* scale, const Lanes& taken,
                       Lanes& length);
    // After the code has run: positive where all modes of mass x' = J x decay, negative where one grows, and
    // 0 where that is too close to tell. A mass that is 0 in one lane must be so in all.
    void (*test_decay)(const LaneCode& code, const LaneSystem& system, const Lanes* mass, const Lanes* size,
                       Lanes& verdict, std::uint32_t lanes);

    // The code's inputs are the nodes, and its outputs the slopes and their Jacobian, which has a further
    // column for each free parameter. Runs it, and solves the linearised collocation equations of each
    // interval.
    void (*condense_intervals)(const LaneCode& code, const CollocationBlock& block);

    const Integrator* integrators;
    int integrator_count;

    // The lanes with |T (x - c)| < 1. `shape` holds c, then the lower triangle of T by rows. If it is
    // `shared`, only its first lane is read, which spares the cache.
    std::uint32_t (*in_ellipsoid)(const LaneFlight& flight, const Lanes* shape, bool shared);
};

}  // namespace chemosweep
