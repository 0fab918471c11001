// Large linear systems, one per lane: LU with threshold pivoting, which skips whatever is zero in every
// lane of a vector. Each lane chooses its own pivots, so its result does not depend on the others.
#pragma once

#include "lanes/simd/interpreter.hpp"
#include "lanes/simd/linear.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

// The diagonal stays the pivot unless another entry is this much larger, which keeps the order's sparsity.
constexpr double diagonal_preference = 16;

inline bool any_nonzero(Vec x) { return bits_above(abs(x), Vec{}) != 0; }
inline bool any(Bits mask) { return any_nonzero(mask ? splat(1) : Vec{}); }

inline bool holds_any(std::uint32_t lanes, int v) {
    return ((lanes >> (v * width)) & ((1U << width) - 1)) != 0;
}

// The factors of one vector of lanes. For each pivot, `steps` lists three sets, each after its size: the
// rows that some lane swaps in, the rows below that are not zero, and the columns likewise.
class Factors {
public:
    Factors(const LaneSystem& system, int slot)
        : system_(&system),
          n_(system.size),
          a_(parts(*system.work) + slot * factor_vectors(n_)),
          pivot_(a_ + n_ * n_),
          weight_(pivot_ + n_),
          steps_(system.steps + slot * factor_steps(n_)) {}

    // Beyond those of slot 0.
    Vec* spare() const { return a_ + factor_vectors(n_); }

    // Factors diagonal - J. Both functions take the caller's number of an unknown; `size` weighs it in the
    // choice of pivots. An entry that is not finite counts as 0 if `forgiving`.
    template <class Diagonal, class Size>
    void factor(const Lanes* const* outputs, int v, const Diagonal& diagonal, const Size& size,
                bool forgiving = false) {
        const int n = n_;
        const int* unknown = system_->unknowns;
        for (int k = 0; k < n * n; ++k) a_[k] = Vec{};
        for (int i = 0; i < n; ++i) {
            a_[i * n + i] = diagonal(unknown[i]);
            pivot_[i] = size(unknown[i]);
            weight_[i] = abs(a_[i * n + i]) * pivot_[i] + 1e-300;
        }
        for (int k = 0; k < system_->entry_count; ++k) {
            const MatrixEntry entry = system_->entries[k];
            Vec value = parts(*outputs[entry.output])[v];
            if (forgiving) value = abs(value) < __builtin_inf() ? value : Vec{};
            a_[entry.row * n + entry.column] -= value;
            weight_[entry.row] += abs(value) * pivot_[entry.column];
        }
        for (int i = 0; i < n; ++i) weight_[i] = rough_reciprocal(weight_[i]);
        std::int16_t* step = steps_;
        for (int k = 0; k < n; ++k) step = eliminate(k, step);
    }

    // Replaces `columns` right-hand sides, whose rows are `stride` apart and in the order of elimination.
    [[gnu::always_inline]] void solve(Vec* x, int columns, int stride) const {
        const int n = n_;
        const std::int16_t* upper[max_unknowns];
        const std::int16_t* step = steps_;
        for (int k = 0; k < n; ++k) {
            Vec* const own = x + k * stride;
            for (int left = *step++; left > 0; --left) {
                const int row = *step++;
                const Bits chosen = pivot_[k] == row;
                for (int c = 0; c < columns; ++c) swap_where(chosen, own[c], x[row * stride + c]);
            }
            for (int left = *step++; left > 0; --left) {
                const int row = *step++;
                const Vec multiplier = a_[row * n + k];
                for (int c = 0; c < columns; ++c) x[row * stride + c] -= multiplier * own[c];
            }
            upper[k] = step;
            step += 1 + *step;
        }
        for (int k = n - 1; k >= 0; --k) {
            int c = 0;
            for (; c + 4 <= columns; c += 4) substitute<4>(k, upper[k], x + c, stride);
            for (; c < columns; ++c) substitute<1>(k, upper[k], x + c, stride);
        }
    }

private:
    template <int Columns>
    [[gnu::always_inline]] void substitute(int k, const std::int16_t* upper, Vec* x, int stride) const {
        Vec sum[Columns];
        for (int c = 0; c < Columns; ++c) sum[c] = x[k * stride + c];
        for (int m = 1; m <= upper[0]; ++m) {
            for (int c = 0; c < Columns; ++c) sum[c] -= a_[k * n_ + upper[m]] * x[upper[m] * stride + c];
        }
        for (int c = 0; c < Columns; ++c) x[k * stride + c] = sum[c] * a_[k * n_ + k];
    }

    // Leaves the reciprocal of the pivot on the diagonal.
    std::int16_t* eliminate(int k, std::int16_t* step) {
        const int n = n_;
        Vec* const top = a_ + k * n;
        std::int16_t rows[max_unknowns];
        int count = 0;
        for (int row = k + 1; row < n; ++row) {
            rows[count] = static_cast<std::int16_t>(row);
            count += any_nonzero(a_[row * n + k]) ? 1 : 0;
        }
        Vec best = diagonal_preference * abs(top[k]) * weight_[k];
        Vec chosen = splat(k);
        for (int m = 0; m < count; ++m) {
            const Vec size = abs(a_[rows[m] * n + k]) * weight_[rows[m]];
            chosen = size > best ? splat(rows[m]) : chosen;
            best = max(size, best);
        }
        pivot_[k] = chosen;
        std::int16_t& swaps = *step++ = 0;
        for (int m = 0; m < count && any_nonzero(chosen - k); ++m) {
            const Bits mask = chosen == rows[m];
            if (!any(mask)) continue;
            for (int j = k; j < n; ++j) swap_where(mask, top[j], a_[rows[m] * n + j]);
            swap_where(mask, weight_[k], weight_[rows[m]]);
            *step++ = rows[m];
            ++swaps;
        }
        *step++ = static_cast<std::int16_t>(count);
        for (int m = 0; m < count; ++m) *step++ = rows[m];

        std::int16_t* const columns = step + 1;
        int filled = 0;
        for (int j = k + 1; j < n; ++j) {
            columns[filled] = static_cast<std::int16_t>(j);
            filled += any_nonzero(top[j]) ? 1 : 0;
        }
        *step = static_cast<std::int16_t>(filled);
        // A NaN passes for a zero above, so the diagonal carries it to the solution.
        const Vec inverse = top[k] = reciprocal(top[k]) + 0 * weight_[k];
        for (int m = 0; m < count; ++m) {
            Vec* const row = a_ + rows[m] * n;
            const Vec multiplier = row[k] *= inverse;
            for (int c = 0; c < filled; ++c) row[columns[c]] -= multiplier * top[columns[c]];
        }
        return columns + filled;
    }

    const LaneSystem* system_;
    int n_;
    Vec* a_;
    Vec* pivot_;
    Vec* weight_;
    std::int16_t* steps_;
};

inline void sparse_newton_step(const LaneCode& code, const LaneSystem& system, const Lanes* size, Lanes* step,
                               std::uint32_t lanes) {
    run(code);
    Factors factors(system, 0);
    Vec* const x = factors.spare();
    for (int v = 0; v < vectors; ++v) {
        if (!holds_any(lanes, v)) continue;
        factors.factor(code.outputs, v, [](int) { return Vec{}; }, [&](int i) { return parts(size[i])[v]; });
        for (int i = 0; i < system.size; ++i) x[i] = parts(*code.outputs[system.unknowns[i]])[v];
        factors.solve(x, 1, 1);
        for (int i = 0; i < system.size; ++i) parts(step[system.unknowns[i]])[v] = x[i];
    }
}

inline void take_steps(int size, Lanes* x, const Lanes* step, const Lanes* scale, const Lanes& taken,
                       Lanes& length) {
    for (int v = 0; v < vectors; ++v) {
        Vec longest{};
        for (int i = 0; i < size; ++i) {
            const Vec change = parts(taken)[v] > 0 ? parts(step[i])[v] : Vec{};
            const Vec now = parts(x[i])[v] += change;
            longest =
                max(longest, abs(change) * rough_reciprocal(parts(scale[i])[v] + abs(now))) + 0 * longest;
        }
        parts(length)[v] = longest;
    }
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
