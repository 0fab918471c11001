#pragma once

// The collocation equations of a periodic orbit, with one interval of its mesh in each lane.

#include "lanes/simd/interpreter.hpp"
#include "lanes/simd/linear.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

// A row is swapped in only if it beats the pivot by this factor, so that most columns need no swap.
constexpr double pivot_threshold = 4;

// The equations of the intervals in one vector: I - h (A x J), and then the right-hand columns.
[[gnu::always_inline]] inline void assemble_stages(int n, const LaneCode& code, const CollocationBlock& block,
                                                   int part, Vec* a, int columns) {
    constexpr int per_stage = collocation_intervals / width;
    const int inputs = n + block.free;
    const auto at = [&](const Lanes& lanes, int stage) { return parts(lanes)[stage * per_stage + part]; };
    const Vec h = at(*block.durations, 0);
    for (int i = 0; i < n; ++i) {
        const double inverse = 1 / block.unit[i];
        for (int stage = 0; stage < collocation_stages; ++stage) {
            Vec* const row = a + (stage * n + i) * columns;
            Vec* const right = row + collocation_stages * n;
            Vec weights[collocation_stages];
            for (int other = 0; other < collocation_stages; ++other)
                weights[other] = h * (block.weights[stage * collocation_stages + other] * inverse);
            const auto integral = [&](int output) {
                Vec sum{};
                for (int other = 0; other < collocation_stages; ++other)
                    sum += weights[other] * at(*code.outputs[output], other);
                return sum;
            };
            for (int j = 0; j < n; ++j) {
                for (int other = 0; other < collocation_stages; ++other)
                    row[other * n + j] =
                        weights[other] * (at(*code.outputs[n + i * inputs + j], other) * -block.unit[j]);
                right[j] = splat(i == j ? 1 : 0);
            }
            row[stage * n + i] += 1;
            right[n] = integral(i);
            for (int j = n; j < inputs; ++j) right[j + 1] = integral(n + i * inputs + j);
            right[inputs + 1] = (at(block.starts[i], 0) - at(code.registers[i], stage)) * inverse + right[n];
        }
    }
}

// Gaussian elimination with threshold pivoting. The solutions replace the right-hand columns.
[[gnu::always_inline]] inline void eliminate_stages(int rows, Vec* a, int columns) {
    for (int k = 0; k < rows; ++k) {
        Vec* const pivot = a + k * columns;
        for (int row = k + 1; row < rows; ++row) {
            Vec* const other = a + row * columns;
            if (bits_above(abs(other[k]), pivot_threshold * abs(pivot[k])) == 0) continue;
            const Bits larger = abs(other[k]) > pivot_threshold * abs(pivot[k]);
            for (int j = k; j < columns; ++j) swap_where(larger, pivot[j], other[j]);
        }
        const Vec inverse = reciprocal(pivot[k]);
        for (int j = k + 1; j < columns; ++j) pivot[j] *= inverse;
        for (int row = k + 1; row < rows; ++row) {
            Vec* const other = a + row * columns;
            const Vec factor = other[k];
            if (bits_above(abs(factor), Vec{}) == 0) continue;
#pragma GCC unroll 4
            for (int j = k + 1; j < columns; ++j) other[j] -= factor * pivot[j];
        }
    }
    for (int row = rows - 2; row >= 0; --row) {
        Vec* const own = a + row * columns;
        for (int j = rows; j < columns; ++j) {
            Vec sum = own[j];
#pragma GCC unroll 4
            for (int k = row + 1; k < rows; ++k) sum -= own[k] * a[k * columns + j];
            own[j] = sum;
        }
    }
}

inline void condense_intervals(const LaneCode& code, const CollocationBlock& block) {
    run(code);
    Vec* const a = parts(*block.work);
    const int rows = collocation_stages * block.size;
    const int sides = block.size + block.free + 2;
    const int columns = rows + sides;
    for (int part = 0; part * width < block.intervals; ++part) {
        assemble_stages(block.size, code, block, part, a, columns);
        eliminate_stages(rows, a, columns);
        double* result = block.result + part * width * rows * sides;
        for (int lane = 0; lane < width && part * width + lane < block.intervals; ++lane) {
            for (int row = 0; row < rows; ++row) {
                for (int j = rows; j < columns; ++j) *result++ = a[row * columns + j][lane];
            }
        }
    }
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
