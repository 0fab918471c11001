#pragma once

#include "lanes/simd/elementary.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

// The result of the last instruction, which stays in hardware registers. Reading it back from memory
// would make each step of a chain wait for the store before it.
using Carried = Vec[vectors];

template <Chained From, class Function>
[[gnu::always_inline]] inline void apply(char* registers, const LaneInstruction& step, Vec* result,
                                         Carried& last, Function function) {
    const Vec* a = reinterpret_cast<const Vec*>(registers + step.a);
    const Vec* b = reinterpret_cast<const Vec*>(registers + step.b);
    const Vec* c = reinterpret_cast<const Vec*>(registers + step.c);
#pragma GCC unroll 16
    for (int v = 0; v < vectors; ++v) {
        last[v] = function(From == Chained::a ? last[v] : a[v], From == Chained::b ? last[v] : b[v],
                           From == Chained::c ? last[v] : c[v]);
    }
#pragma GCC unroll 16
    for (int v = 0; v < vectors; ++v) result[v] = last[v];
}

// Apart from the main loop, so that its constants and calls do not burden the common operations.
[[gnu::noinline]] inline void apply_rare(char* registers, const LaneInstruction& step) {
    const auto row = [&](std::int32_t offset) { return reinterpret_cast<Vec*>(registers + offset); };
    for (int v = 0; v < vectors; ++v) {
        const Vec a = row(step.a)[v];
        Vec& result = row(step.result)[v];
        switch (step.op) {
            case LaneOp::sqrt: result = sqrt(a); break;
            case LaneOp::log: result = log(a); break;
            case LaneOp::pow: result = pow(a, row(step.b)[v]); break;
            case LaneOp::tanh: result = tanh(a); break;
            case LaneOp::sin: result = sin(a); break;
            default: result = cos(a); break;
        }
    }
}

constexpr int selector(LaneOp op, Chained from) {
    return (4 * static_cast<int>(op)) + static_cast<int>(from);
}

#define CHEMOSWEEP_CASE(op, from, formula)                                                                   \
    case selector(LaneOp::op, Chained::from):                                                                \
        apply<Chained::from>(registers, step, result, last,                                                  \
                             [](Vec a, [[maybe_unused]] Vec b, [[maybe_unused]] Vec c) { return formula; }); \
        break;
#define CHEMOSWEEP_UNARY(op, formula) CHEMOSWEEP_CASE(op, none, formula) CHEMOSWEEP_CASE(op, a, formula)
#define CHEMOSWEEP_BINARY(op, formula) CHEMOSWEEP_UNARY(op, formula) CHEMOSWEEP_CASE(op, b, formula)
#define CHEMOSWEEP_TERNARY(op, formula) CHEMOSWEEP_BINARY(op, formula) CHEMOSWEEP_CASE(op, c, formula)

[[gnu::noinline]] inline void run(const LaneCode& code) {
    char* registers = reinterpret_cast<char*>(code.registers);
    const LaneInstruction* const end = code.end;
    Carried last = {};
    // Where speculative store bypass is disabled, as on many cloud machines, every load waits for the
    // addresses of all earlier stores. Reading each one instruction early keeps it off that chain.
    std::int64_t ahead = code.begin->result;
    for (const LaneInstruction* next = code.begin; next != end; ++next) {
        const LaneInstruction& step = *next;
        Vec* const result = reinterpret_cast<Vec*>(registers + ahead);
        ahead = next[1].result;
        switch (step.selector) {
            CHEMOSWEEP_BINARY(add, a + b)
            CHEMOSWEEP_BINARY(sub, a - b)
            CHEMOSWEEP_BINARY(mul, a * b)
            CHEMOSWEEP_BINARY(div, divide(a, b))
            CHEMOSWEEP_TERNARY(mul_add, a * b + c)
            CHEMOSWEEP_TERNARY(mul_sub, a * b - c)
            CHEMOSWEEP_TERNARY(sub_mul, c - a * b)
            CHEMOSWEEP_TERNARY(sum_times, (a + b) * c)
            CHEMOSWEEP_TERNARY(difference_times, (a - b) * c)
            CHEMOSWEEP_UNARY(neg, -a)
            CHEMOSWEEP_UNARY(abs, abs(a))
            CHEMOSWEEP_BINARY(min, min(a, b))
            CHEMOSWEEP_BINARY(max, max(a, b))
            CHEMOSWEEP_TERNARY(select, a >= 0 ? b : c)
            CHEMOSWEEP_UNARY(exp, exp(a))
            CHEMOSWEEP_UNARY(coarse_exp, coarse_exp(a))
            default: apply_rare(registers, step);
#pragma GCC unroll 16
                for (int v = 0; v < vectors; ++v) last[v] = result[v];
        }
    }
}

#undef CHEMOSWEEP_CASE
#undef CHEMOSWEEP_UNARY
#undef CHEMOSWEEP_BINARY
#undef CHEMOSWEEP_TERNARY

}  // namespace chemosweep::CHEMOSWEEP_ISA
