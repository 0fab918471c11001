#pragma once

// Linear systems, one per lane.

#include "lanes/simd/vector.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

constexpr int max_order = 16;

// The order of a system: known at compile time for small ones, which then stay in registers.
template <int Fixed>
struct Order {
    static constexpr int capacity = Fixed > 0 ? Fixed : max_order;
    int dynamic;

    int operator()() const { return Fixed > 0 ? Fixed : dynamic; }
};

template <class Action>
void with_order(int n, const Action& action) {
    switch (n) {
        case 1: action(Order<1>{n}); break;
        case 2: action(Order<2>{n}); break;
        case 3: action(Order<3>{n}); break;
        case 4: action(Order<4>{n}); break;
        default: action(Order<0>{n}); break;
    }
}

[[gnu::always_inline]] inline void swap_where(Bits mask, Vec& a, Vec& b) {
    const Vec first = a;
    a = mask ? b : first;
    b = mask ? first : b;
}

// Gaussian elimination with partial pivoting, each lane choosing its own pivots. The matrix is
// followed by `sides` right-hand columns, which are replaced by the solutions.
template <int Rows, int Columns>
[[gnu::always_inline]] inline void solve(int n, int sides, Vec (&a)[Rows][Columns]) {
    const int columns = n + sides;
#pragma GCC unroll 4
    for (int k = 0; k < n; ++k) {
#pragma GCC unroll 4
        for (int row = k + 1; row < n; ++row) {
            const Bits larger = abs(a[row][k]) > abs(a[k][k]);
#pragma GCC unroll 8
            for (int j = k; j < columns; ++j) swap_where(larger, a[k][j], a[row][j]);
        }
        const Vec inverse = reciprocal(a[k][k]);
#pragma GCC unroll 8
        for (int j = k + 1; j < columns; ++j) a[k][j] *= inverse;
#pragma GCC unroll 4
        for (int row = k + 1; row < n; ++row) {
#pragma GCC unroll 8
            for (int j = k + 1; j < columns; ++j) a[row][j] -= a[row][k] * a[k][j];
        }
    }
#pragma GCC unroll 4
    for (int k = n - 1; k > 0; --k) {
#pragma GCC unroll 4
        for (int row = 0; row < k; ++row) {
#pragma GCC unroll 4
            for (int j = n; j < columns; ++j) a[row][j] -= a[row][k] * a[k][j];
        }
    }
}

template <int Rows, int Columns>
[[gnu::always_inline]] inline void load_matrix(int n, const Lanes* const* entries, int v,
                                               Vec (&a)[Rows][Columns]) {
#pragma GCC unroll 4
    for (int i = 0; i < n; ++i) {
#pragma GCC unroll 4
        for (int j = 0; j < n; ++j) a[i][j] = parts(*entries[i * n + j])[v];
    }
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
