// Whether every mode of M x' = J x decays, with no eigenvalue computed.
//
// For any shift s > 0, Cayley's transform (s M - J)^-1 (s M + J) takes exactly the decaying modes into the
// unit circle, and so does a product C of such transforms. Shifts spread over the rates bring every mode well
// inside, however stiff the matrix, as in the ADI method. C is then squared until a norm below 1 shows that
// all its eigenvalues are inside, or a trace above its order shows that one is not.
#pragma once

#include "lanes/simd/elementary.hpp"
#include "lanes/simd/sparse.hpp"

namespace chemosweep::CHEMOSWEEP_ISA {

// Between two shifts, as a natural logarithm. A further shift costs about two squarings.
constexpr double shift_spacing = 7;
constexpr int most_shifts = 8;
// Each squaring doubles the rounding error, which must stay far below the margins.
constexpr int most_squarings = 26;
constexpr double inside_norm = 0.9, outside_trace = 1.1;

// Of matrices whose order is a multiple of 4.
inline void square_matrix(int order, int stride, const Vec* a, Vec* result) {
    constexpr int columns = width == 8 ? 4 : 2;  // as many sums as the registers hold
    for (int j = 0; j < order; j += columns) {
        for (int i = 0; i < order; i += 4) {
            Vec sum[4][columns] = {};
            for (int k = 0; k < order; ++k) {
#pragma GCC unroll 4
                for (int r = 0; r < 4; ++r) {
#pragma GCC unroll 4
                    for (int c = 0; c < columns; ++c)
                        sum[r][c] += a[(i + r) * stride + k] * a[k * stride + j + c];
                }
            }
#pragma GCC unroll 4
            for (int r = 0; r < 4; ++r) {
#pragma GCC unroll 4
                for (int c = 0; c < columns; ++c) result[(i + r) * stride + j + c] = sum[r][c];
            }
        }
    }
}

class DecayTest {
public:
    DecayTest(const LaneCode& code, const LaneSystem& system, const Lanes* mass, const Lanes* size, int v)
        : code_(&code),
          system_(&system),
          factors_(system, 0),
          n_(system.size),
          v_(v),
          mass_(mass),
          size_(size) {
        for (int i = 0; i < n_; ++i) {
            if (mass[system.unknowns[i]].at[0] != 0) moving_[count_++] = i;
        }
        padded_ = (count_ + 3) / 4 * 4;
        stride_ = padded_ + 1;  // odd, so that a column does not fall into one set of the cache
        power_ = factors_.spare();
        other_ = power_ + power_vectors(n_) / 2;
    }

    // Positive if all modes decay, negative if one grows, and 0 if that is too close to tell.
    Vec verdict() {
        if (count_ == 0) return splat(1);
        transform();
        Vec found{};
        Bits open = ~Bits{};
        for (int squaring = 0;; ++squaring) {
            Vec norm{};
            Vec trace{};
            for (int i = 0; i < count_; ++i) {
                Vec sum{};
                for (int j = 0; j < count_; ++j) sum += abs(power_[i * stride_ + j]);
                norm = max(norm, sum) + 0 * norm;
                trace += power_[i * stride_ + i];
            }
            open &= norm < 1e100;
            found = (open & (norm < inside_norm)) ? splat(1) : found;
            found = (open & (abs(trace) > outside_trace * count_)) ? splat(-1) : found;
            open &= found == 0;
            if (!any(open) || squaring == most_squarings) return found;
            // What has decayed must not become subnormal, which is slow.
            for (int k = 0; k < padded_ * stride_; ++k)
                power_[k] = (open & (abs(power_[k]) > 1e-100)) ? power_[k] : Vec{};
            square_matrix(padded_, stride_, power_, other_);
            Vec* const next = other_;
            other_ = power_;
            power_ = next;
        }
    }

private:
    Vec mass(int row) const { return parts(mass_[system_->unknowns[row]])[v_]; }
    Vec size(int row) const { return parts(size_[system_->unknowns[row]])[v_]; }

    void factor(Vec shift) {
        factors_.factor(
            code_->outputs, v_, [&](int i) { return shift * parts(mass_[i])[v_]; },
            [&](int i) { return parts(size_[i])[v_]; });
    }

    Vec fastest_rate() const {
        for (int i = 0; i < n_; ++i) other_[i] = Vec{};
        for (int k = 0; k < system_->entry_count; ++k) {
            const MatrixEntry entry = system_->entries[k];
            other_[entry.row] += abs(parts(*code_->outputs[entry.output])[v_]) * size(entry.column);
        }
        Vec rate{};
        for (int k = 0; k < count_; ++k)
            rate = max(rate, other_[moving_[k]] / (mass(moving_[k]) * size(moving_[k])));
        return rate;
    }

    // By inverse iteration.
    Vec slowest_rate() {
        factor(Vec{});
        Vec length = splat(1);
        for (int i = 0; i < n_; ++i) other_[i] = size(i) * (1 + 0.37 * (i % 5));
        for (int round = 0; round < 3; ++round) {
            const Vec unit = reciprocal(length);
            for (int i = 0; i < n_; ++i) other_[i] *= mass(i) * unit;
            factors_.solve(other_, 1, 1);
            length = Vec{};
            for (int k = 0; k < count_; ++k)
                length = max(length, abs(other_[moving_[k]]) * rough_reciprocal(size(moving_[k])));
        }
        return reciprocal(length);
    }

    // Leaves C in `power_`, in units of each unknown's size.
    void transform() {
        const Vec slowest = slowest_rate();
        const Vec span = log(max(fastest_rate() / slowest, splat(1)));
        int shifts = 1;
        while (shifts < most_shifts && any(span > shifts * shift_spacing)) ++shifts;
        for (int k = 0; k < padded_ * stride_; ++k) power_[k] = Vec{};
        for (int k = 0; k < count_; ++k) power_[k * stride_ + k] = size(moving_[k]);
        for (int number = 0; number < shifts; ++number) {
            const Vec shift = slowest * exp(span * ((number + 0.5) / shifts));
            factor(shift);
            for (int i = 0, k = 0; i < n_; ++i) {
                const bool moves = k < count_ && moving_[k] == i;
                const Vec weight = 2 * shift * mass(i);
                for (int j = 0; j < count_; ++j)
                    other_[i * stride_ + j] = moves ? weight * power_[k * stride_ + j] : Vec{};
                k += moves ? 1 : 0;
            }
            factors_.solve(other_, count_, stride_);
            for (int k = 0; k < count_; ++k) {
                const Vec unit = number + 1 == shifts ? reciprocal(size(moving_[k])) : splat(1);
                for (int j = 0; j < count_; ++j)
                    power_[k * stride_ + j] =
                        (other_[moving_[k] * stride_ + j] - power_[k * stride_ + j]) * unit;
            }
        }
    }

    const LaneCode* code_;
    const LaneSystem* system_;
    Factors factors_;
    int n_, v_;
    const Lanes* mass_;
    const Lanes* size_;
    int moving_[max_unknowns];  // the rows that have a mass
    int count_ = 0, padded_ = 0, stride_ = 0;
    Vec* power_ = nullptr;
    Vec* other_ = nullptr;
};

inline void test_decay(const LaneCode& code, const LaneSystem& system, const Lanes* mass, const Lanes* size,
                       Lanes& verdict, std::uint32_t lanes) {
    for (int v = 0; v < vectors; ++v) {
        if (holds_any(lanes, v)) parts(verdict)[v] = DecayTest(code, system, mass, size, v).verdict();
    }
}

}  // namespace chemosweep::CHEMOSWEEP_ISA
