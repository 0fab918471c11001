#pragma once

#include <cstdint>

namespace chemosweep {

// The instructions of the SIMD lanes.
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
    log,
    pow,
    moment,  // of a, of the order b
    tanh,
    sin,
    cos,
    scalar,  // any other operation, lane by lane from its entry in the table
};

}  // namespace chemosweep
