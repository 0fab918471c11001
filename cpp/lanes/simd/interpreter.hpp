#pragma once

#include "lanes/simd/elementary.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

template <class Function>
[[gnu::always_inline]] inline void apply(char* registers, const LaneInstruction& step, Function function) {
    Vec* result = reinterpret_cast<Vec*>(registers + step.result);
    const Vec* a = reinterpret_cast<const Vec*>(registers + step.a);
    const Vec* b = reinterpret_cast<const Vec*>(registers + step.b);
    const Vec* c = reinterpret_cast<const Vec*>(registers + step.c);
#pragma GCC unroll 16
    for (int v = 0; v < vectors; ++v) result[v] = function(a[v], b[v], c[v]);
}

// Apart from the main loop, so that its constants and calls do not burden the cheap operations.
[[gnu::noinline]] inline void apply_elementary(char* registers, const LaneInstruction& step) {
    switch (step.op) {
        case LaneOp::sqrt: apply(registers, step, [](Vec a, Vec, Vec) { return sqrt(a); }); break;
        case LaneOp::exp: apply(registers, step, [](Vec a, Vec, Vec) { return exp(a); }); break;
        case LaneOp::log: apply(registers, step, [](Vec a, Vec, Vec) { return log(a); }); break;
        case LaneOp::pow: apply(registers, step, [](Vec a, Vec b, Vec) { return pow(a, b); }); break;
        case LaneOp::tanh: apply(registers, step, [](Vec a, Vec, Vec) { return tanh(a); }); break;
        case LaneOp::sin: apply(registers, step, [](Vec a, Vec, Vec) { return sin(a); }); break;
        default: apply(registers, step, [](Vec a, Vec, Vec) { return cos(a); }); break;
    }
}

[[gnu::noinline]] inline void run(const LaneCode& code) {
    char* registers = reinterpret_cast<char*>(code.registers);
    const LaneInstruction* const end = code.end;
    for (const LaneInstruction* next = code.begin; next != end; ++next) {
        const LaneInstruction& step = *next;
        switch (step.op) {
            case LaneOp::add: apply(registers, step, [](Vec a, Vec b, Vec) { return a + b; }); break;
            case LaneOp::sub: apply(registers, step, [](Vec a, Vec b, Vec) { return a - b; }); break;
            case LaneOp::mul: apply(registers, step, [](Vec a, Vec b, Vec) { return a * b; }); break;
            case LaneOp::div: apply(registers, step, [](Vec a, Vec b, Vec) { return a / b; }); break;
            case LaneOp::mul_add:
                apply(registers, step, [](Vec a, Vec b, Vec c) { return a * b + c; });
                break;
            case LaneOp::mul_sub:
                apply(registers, step, [](Vec a, Vec b, Vec c) { return a * b - c; });
                break;
            case LaneOp::sub_mul:
                apply(registers, step, [](Vec a, Vec b, Vec c) { return c - a * b; });
                break;
            case LaneOp::neg: apply(registers, step, [](Vec a, Vec, Vec) { return -a; }); break;
            case LaneOp::abs: apply(registers, step, [](Vec a, Vec, Vec) { return abs(a); }); break;
            case LaneOp::min: apply(registers, step, [](Vec a, Vec b, Vec) { return min(a, b); }); break;
            case LaneOp::max: apply(registers, step, [](Vec a, Vec b, Vec) { return max(a, b); }); break;
            case LaneOp::select:
                apply(registers, step, [](Vec a, Vec b, Vec c) { return a >= 0 ? b : c; });
                break;
            default: apply_elementary(registers, step); break;
        }
    }
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
