#include "linalg/hurwitz.hpp"

#include <bit>
#include <cmath>
#include <map>
#include <set>

#include "base/state_set.hpp"

namespace chemosweep {
namespace {

// Laplace's expansion of det(zI - A), row by row. No two of its terms are equal and opposite by algebra,
// so a fast rate does not drown a slow one, and intervals stay tight.
class Minors {
public:
    Minors(const Exprs& matrix, Graph& graph) : matrix_(&matrix), graph_(&graph), n_(order_of(matrix)) {}

    StateSet all_columns() const { return states_below(n_); }

    // Their number can double with each row. Up to 2 n^2 they cost about as much as Berkowitz's method.
    bool are_few() const {
        std::set<StateSet> level{all_columns()};
        for (int row = 0, count = 0; row < n_; ++row) {
            count += static_cast<int>(level.size());
            if (count > 2 * n_ * n_) return false;
            std::set<StateSet> next;
            for (const StateSet columns : level) {
                for (int j = 0; j < n_; ++j) {
                    if (contains(columns, j) && counts(row, j)) next.insert(columns & ~only(j));
                }
            }
            level = std::move(next);
        }
        return true;
    }

    // The minor of the last rows and these columns, as coefficients from the highest power down.
    const Exprs& of(StateSet columns) {
        if (const auto found = known_.find(columns); found != known_.end()) return found->second;
        const int size = columns.count();
        const int row = n_ - size;
        Exprs sum(size + 1, size == 0 ? graph_->one() : graph_->zero());
        bool negative = true;
        for (int j = 0; j < n_; ++j) {
            if (!contains(columns, j)) continue;
            negative = !negative;
            if (!counts(row, j)) continue;
            const Exprs& minor = of(columns & ~only(j));
            for (int k = 0; k < size; ++k) {
                const Expr term = negative ? -minor[k] : minor[k];
                if (j == row) sum[k] = sum[k] + term;
                sum[k + 1] = sum[k + 1] - ((*matrix_)[(row * n_) + j] * term);
            }
        }
        return known_[columns] = sum;
    }

private:
    bool counts(int row, int column) const {
        return row == column || !(*matrix_)[(row * n_) + column].is_zero();
    }

    const Exprs* matrix_;
    Graph* graph_;
    int n_;
    std::map<StateSet, Exprs> known_;
};

// Berkowitz (1984): no division, so no pivot to choose, and zeros of the matrix cost nothing.
Exprs by_berkowitz(const Exprs& matrix, Graph& graph) {
    const int n = order_of(matrix);
    Exprs polynomial{graph.one()};
    // From the last row up: a substrate, which couples to every species, tends to come first.
    for (int k = n - 1; k >= 0; --k) {
        const auto row_times = [&](int row, const Exprs& vector) {
            Expr sum = graph.zero();
            for (int j = k + 1; j < n; ++j) sum = sum + (matrix[(row * n) + j] * vector[j]);
            return sum;
        };
        Exprs factors{graph.one(), -matrix[(k * n) + k]};
        Exprs column(n);
        for (int i = k + 1; i < n; ++i) column[i] = matrix[(i * n) + k];
        for (int power = k + 1; power < n; ++power) {
            factors.push_back(-row_times(k, column));
            Exprs next(n);
            for (int i = k + 1; i < n; ++i) next[i] = row_times(i, column);
            column = next;
        }
        Exprs product(factors.size(), graph.zero());
        for (std::size_t i = 0; i < product.size(); ++i) {
            for (std::size_t j = 0; j <= i && j < polynomial.size(); ++j) {
                product[i] = product[i] + (factors[i - j] * polynomial[j]);
            }
        }
        polynomial = product;
    }
    return polynomial;
}

}  // namespace

int order_of(const Exprs& matrix) { return static_cast<int>(std::lround(std::sqrt(matrix.size()))); }

std::vector<std::vector<int>> irreducible_blocks(const Exprs& matrix) {
    const int n = order_of(matrix);
    std::vector<StateSet> reach(n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) reach[i] |= i == j || !matrix[(i * n) + j].is_zero() ? only(j) : 0;
    }
    for (int via = 0; via < n; ++via) {
        for (int i = 0; i < n; ++i) reach[i] |= contains(reach[i], via) ? reach[via] : 0;
    }
    std::vector<std::vector<int>> blocks;
    for (int i = 0; i < n; ++i) {
        std::vector<int> block;
        for (int j = 0; j < n; ++j) {
            if (reach[i] == reach[j]) block.push_back(j);
        }
        if (block.front() == i) blocks.push_back(block);
    }
    return blocks;
}

Exprs submatrix(const Exprs& matrix, const std::vector<int>& indices) {
    const int n = order_of(matrix);
    Exprs part;
    for (const int row : indices) {
        for (const int column : indices) part.push_back(matrix[(row * n) + column]);
    }
    return part;
}

Exprs characteristic_polynomial(const Exprs& matrix, Graph& graph) {
    Minors minors(matrix, graph);
    return minors.are_few() ? minors.of(minors.all_columns()) : by_berkowitz(matrix, graph);
}

Exprs hurwitz_tests(const Exprs& polynomial) {
    const Exprs& c = polynomial;
    const int n = static_cast<int>(c.size()) - 1;
    Exprs tests(c.begin() + 1, c.end() - 1);
    // Lienard-Chipart: beside the coefficients, one Hurwitz determinant suffices up to order 4.
    if (n == 3) tests.push_back((c[1] * c[2]) - c[3]);
    if (n == 4) tests.push_back((((c[1] * c[2]) - c[3]) * c[3]) - (c[1] * c[1] * c[4]));
    if (n > 4) {
        // Routh's array, in place: entry k + 1 becomes the first of row k + 1.
        Exprs routh = c;
        for (int k = 1; k + 1 < n; ++k) {
            const Expr ratio = routh[k - 1] / routh[k];
            for (int j = k + 1; j < n; j += 2) routh[j] = routh[j] - (ratio * routh[j + 1]);
            tests.push_back(routh[k + 1]);
        }
    }
    tests.push_back(c.back());
    return tests;
}

}  // namespace chemosweep
