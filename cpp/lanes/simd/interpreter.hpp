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
            case LaneOp::moment: result = moment(a, static_cast<int>(row(step.b)[v][0])); break;
            case LaneOp::tanh: result = tanh(a); break;
            case LaneOp::sin: result = wave<false>(a); break;
            case LaneOp::cos: result = wave<true>(a); break;
            default: {  // LaneOp::scalar: the others never come here
                const ScalarFunction function = scalar_function(step.operation);
                Vec values{};
                for (int k = 0; k < width; ++k)
                    values[k] = function(a[k], row(step.b)[v][k], row(step.c)[v][k]);
                result = values;
            }
        }
    }
}

// Each operation ends in a jump of its own to the next, which the processor predicts far better than
// the one shared jump of a switch (threaded code: Bell 1973). Labels as values need these macros.
// clang-format off
#define CHEMOSWEEP_NEXT                                         \
    result = reinterpret_cast<Vec*>(registers + ahead);         \
    ++step;                                                     \
    ahead = step[1].result;                                     \
    goto *handlers[step->selector + 1];
#define CHEMOSWEEP_CASE(op, from, formula)                      \
    op##_##from:                                                \
    apply<Chained::from>(registers, *step, result, last,        \
        [](Vec a, [[maybe_unused]] Vec b, [[maybe_unused]] Vec c) { return formula; }); \
    CHEMOSWEEP_NEXT
#define CHEMOSWEEP_1(op, formula) CHEMOSWEEP_CASE(op, none, formula) CHEMOSWEEP_CASE(op, a, formula)
#define CHEMOSWEEP_2(op, formula) CHEMOSWEEP_1(op, formula) CHEMOSWEEP_CASE(op, b, formula)
#define CHEMOSWEEP_3(op, formula) CHEMOSWEEP_2(op, formula) CHEMOSWEEP_CASE(op, c, formula)
#define CHEMOSWEEP_ROW_0 &&rare, &&rare, &&rare, &&rare
#define CHEMOSWEEP_ROW_1(op) &&op##_none, &&op##_a, &&rare, &&rare
#define CHEMOSWEEP_ROW_2(op) &&op##_none, &&op##_a, &&op##_b, &&rare
#define CHEMOSWEEP_ROW_3(op) &&op##_none, &&op##_a, &&op##_b, &&op##_c

[[gnu::noinline]] inline void interpret(const LaneInstruction* step, Lanes* rows) {
    // In the order of LaneOp, after the end marker.
    static const void* const handlers[] = {
        &&end, CHEMOSWEEP_ROW_2(add), CHEMOSWEEP_ROW_2(sub), CHEMOSWEEP_ROW_2(mul), CHEMOSWEEP_ROW_2(div),
        CHEMOSWEEP_ROW_3(mul_add), CHEMOSWEEP_ROW_3(mul_sub), CHEMOSWEEP_ROW_3(sub_mul),
        CHEMOSWEEP_ROW_3(sum_times), CHEMOSWEEP_ROW_3(difference_times), CHEMOSWEEP_ROW_1(neg),
        CHEMOSWEEP_ROW_1(abs), CHEMOSWEEP_ROW_2(min), CHEMOSWEEP_ROW_2(max), CHEMOSWEEP_ROW_3(select),
        CHEMOSWEEP_ROW_0, CHEMOSWEEP_ROW_1(exp), CHEMOSWEEP_ROW_0,
        CHEMOSWEEP_ROW_0, CHEMOSWEEP_ROW_0, CHEMOSWEEP_ROW_0, CHEMOSWEEP_ROW_0, CHEMOSWEEP_ROW_0, CHEMOSWEEP_ROW_0};
    static_assert(sizeof(handlers) / sizeof(handlers[0]) == 4 * static_cast<int>(LaneOp::scalar) + 5);

    char* const registers = reinterpret_cast<char*>(rows);
    Carried last = {};
    Vec* result = reinterpret_cast<Vec*>(registers + step->result);
    // Where speculative store bypass is disabled, as on many cloud machines, every load waits for the
    // addresses of all earlier stores. Reading each one instruction early keeps it off that chain.
    std::int64_t ahead = step[1].result;
    goto *handlers[step->selector + 1];

    CHEMOSWEEP_2(add, a + b)
    CHEMOSWEEP_2(sub, a - b)
    CHEMOSWEEP_2(mul, a * b)
    CHEMOSWEEP_2(div, divide(a, b))
    CHEMOSWEEP_3(mul_add, mul_add(a, b, c))
    CHEMOSWEEP_3(mul_sub, mul_add(a, b, -c))
    CHEMOSWEEP_3(sub_mul, mul_add(-a, b, c))
    CHEMOSWEEP_3(sum_times, (a + b) * c)
    CHEMOSWEEP_3(difference_times, (a - b) * c)
    CHEMOSWEEP_1(neg, -a)
    CHEMOSWEEP_1(abs, abs(a))
    CHEMOSWEEP_2(min, min(a, b))
    CHEMOSWEEP_2(max, max(a, b))
    CHEMOSWEEP_3(select, a >= 0 ? b : c)
    CHEMOSWEEP_1(exp, exp(a))
rare:
    apply_rare(registers, *step);
#pragma GCC unroll 16
    for (int v = 0; v < vectors; ++v) last[v] = result[v];
    CHEMOSWEEP_NEXT
end:
    return;
}
// clang-format on

[[gnu::always_inline]] inline void run(const LaneCode& code) { interpret(code.steps, code.registers); }

}  // namespace chemosweep::CHEMOSWEEP_ISA
