#pragma once

#include "lanes/simd/interpreter.hpp"
#include "lanes/simd/linear.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

inline void newton_step(const LaneCode& code, RelativeScale scale, Lanes& length, Lanes& norm) {
    run(code);
    with_order(scale.size, [&]<int Fixed>(Order<Fixed> order) {
        constexpr int capacity = Order<Fixed>::capacity;
        const int n = order();
        for (int v = 0; v < vectors; ++v) {
            Vec a[capacity][capacity + 1];
            load_matrix(n, code.outputs + n, v, a);
            for (int i = 0; i < n; ++i) a[i][n] = parts(*code.outputs[i])[v];
            solve(n, 1, a);
            Vec biggest = splat(1e-30);
            for (int i = 0; i < n; ++i) {
                Vec& x = parts(code.registers[i])[v];
                x -= a[i][n];
                biggest = max(biggest, abs(x));
            }
            // The largest ratio is found by cross-multiplying, which leaves one division.
            Vec top{};
            Vec bottom = splat(1);
            Vec poison{};
            for (int i = 0; i < n; ++i) {
                const Vec size = abs(parts(code.registers[i])[v]) + scale.floor[i] * biggest;
                const Bits larger = abs(a[i][n]) * bottom > top * size;
                top = larger ? abs(a[i][n]) : top;
                bottom = larger ? size : bottom;
                poison += 0 * size;
            }
            parts(length)[v] = divide(top, bottom) + poison;
            parts(norm)[v] = biggest;
        }
    });
}

inline void inverse_bound(const LaneCode& code, int n, Lanes* bound) {
    run(code);
    for (int v = 0; v < vectors; ++v) {
        Vec a[max_order][2 * max_order];
        load_matrix(n, code.outputs + n, v, a);
        for (int i = 0; i < n; ++i) {
            for (int j = 0; j < n; ++j) a[i][n + j] = i == j ? parts(*code.outputs[i])[v] : Vec{};
        }
        solve(n, n, a);
        for (int i = 0; i < n; ++i) {
            Vec sum{};
            for (int j = 0; j < n; ++j) sum += abs(a[i][n + j]);
            parts(bound[i])[v] = sum;
        }
    }
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
