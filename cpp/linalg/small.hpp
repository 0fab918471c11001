#pragma once

// Dense algebra on the stack for the inner loops of the search, where Eigen's dynamic sizes cost
// more than the arithmetic.

#include <array>

#include "base/limits.hpp"
#include "tape/interval.hpp"

namespace chemosweep {

using Point = std::array<double, max_states>;
using Box = std::array<Interval, max_states>;
using Square = std::array<Point, max_states>;

// Inverts the leading n x n block in place. False if it is singular or not finite.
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
double max_norm(int n, const Point& x);

}  // namespace chemosweep
