#pragma once

// Dense algebra on the stack for the inner loops of the search, where Eigen's dynamic sizes cost
// more than the arithmetic.

#include <array>

#include "base/small_array.hpp"
#include "base/state_set.hpp"
#include "tape/interval.hpp"

namespace chemosweep {

// One number, or one interval, for each state or unknown.
using Point = SmallArray<double, small_states>;
using Box = SmallArray<Interval, small_states>;

template <class T>
class SquareOf {
public:
    SquareOf() = default;
    explicit SquareOf(int order) : order_(order), entries_(order * order) {}
    std::span<T> operator[](int row) {
        return {entries_.data() + (row * order_), entries_.data() + ((row + 1) * order_)};
    }
    std::span<const T> operator[](int row) const {
        return {entries_.data() + (row * order_), entries_.data() + ((row + 1) * order_)};
    }

private:
    int order_ = 0;
    SmallArray<T, small_states * small_states> entries_;
};

using Square = SquareOf<double>;
using IntervalMatrix = SquareOf<Interval>;

inline Box box_at(const Point& x) { return {x.begin(), x.end()}; }

// Inverts in place. False if it is singular or not finite.
bool invert(int n, Square& matrix);

// The combinations of rows that make a matrix triangular under complete pivoting, with the columns
// weighted. Each is placed at the column of its pivot. They exist also for a singular matrix.
Square eliminating_combinations(int n, Square matrix, const Point& weights);

// Whether a matrix whose off-diagonal entries are not positive is a regular M-matrix, with a margin
// that covers rounding. The answer does not depend on the scaling of rows or columns.
bool is_m_matrix(int n, Square& matrix);

bool contains(int n, const Box& outer, const Box& inner);
bool overlap(int n, const Box& a, const Box& b);
Box hull(int n, Box a, const Box& b);
Point centre(int n, const Box& box);
double max_norm(int n, std::span<const double> x);

}  // namespace chemosweep
