#include "lanes/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/state_set.hpp"

namespace chemosweep {
namespace {

static_assert(max_unknowns == max_states + max_algebraic);

// Each pivot in turn is that with the least product of the entries in its row and column (Markowitz 1957).
std::vector<int> fill_reducing_order(std::vector<StateSet> rows) {
    const int n = static_cast<int>(rows.size());
    std::vector<StateSet> columns(n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) columns[j] |= contains(rows[i], j) ? only(i) : 0;
    }
    std::vector<int> order(n);
    std::iota(order.begin(), order.end(), 0);
    StateSet left = states_below(n);
    for (auto next = order.begin(); next != order.end(); ++next) {
        const auto best = std::ranges::min_element(next, order.end(), {}, [&](int k) {
            return (rows[k] & left & ~only(k)).count() * (columns[k] & left & ~only(k)).count();
        });
        std::rotate(next, best, best + 1);
        const int pivot = *next;
        left &= ~only(pivot);
        for (int k = 0; k < n; ++k) {
            if (contains(columns[pivot], k)) rows[k] |= rows[pivot];
            if (contains(rows[pivot], k)) columns[k] |= columns[pivot];
        }
    }
    return order;
}

}  // namespace

MatrixPattern::MatrixPattern(const Exprs& matrix, int first_output, std::vector<int> indices) {
    const auto width = static_cast<int>(std::lround(std::sqrt(matrix.size())));
    if (indices.empty()) {
        indices.resize(width);
        std::iota(indices.begin(), indices.end(), 0);
    }
    const int n = static_cast<int>(indices.size());
    std::vector<StateSet> rows(n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j)
            rows[i] |= matrix[(indices[i] * width) + indices[j]].is_zero() ? 0 : only(j);
    }
    for (const int k : fill_reducing_order(rows)) unknowns.push_back(indices[k]);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) {
            const int place = (unknowns[i] * width) + unknowns[j];
            if (!matrix[place].is_zero())
                entries.push_back(
                    {first_output + place, static_cast<std::int16_t>(i), static_cast<std::int16_t>(j)});
        }
    }
}

LaneMatrix::LaneMatrix(const MatrixPattern& pattern, bool kept) : kept_(kept) { system(pattern); }

LaneSystem& LaneMatrix::system(const MatrixPattern& pattern) {
    const int n = static_cast<int>(pattern.unknowns.size());
    // A vector holds at least two lanes, and at most eight.
    const std::size_t rows =
        kept_ ? factor_vectors(n) : ((factor_vectors(n) + power_vectors(n)) / (lane_count / 8)) + 1;
    work_.resize(std::max(work_.size(), rows));
    steps_.resize(std::max<std::size_t>(steps_.size(), factor_steps(n) * (kept_ ? lane_count / 2 : 1)));
    system_ = {n,
               static_cast<int>(pattern.entries.size()),
               pattern.entries.data(),
               pattern.unknowns.data(),
               work_.data(),
               steps_.data()};
    return system_;
}

}  // namespace chemosweep
