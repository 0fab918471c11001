#include "sweep/marcher.hpp"

#include <bit>

#include "base/vectorised.hpp"

namespace chemosweep {
namespace {

// A lost lane restarts from a living one at most this many columns away.
constexpr int revival_reach = 3;

}  // namespace

Marcher::Marcher(const Tile& tile, RootTable& table, LaneNewton& newton, int unknowns, const Monitor& monitor)
    : tile_(&tile),
      table_(&table),
      newton_(&newton),
      monitor_(&monitor),
      kernels_(&active_kernels()),
      n_(unknowns),
      history_((static_cast<std::size_t>(depth) * unknowns) + 1) {}

void Marcher::spread(int cell, const Point& root) {
    seeds_.assign(1, {Tile::row_of(cell), Tile::column_of(cell) / lane_count, root});
    while (!seeds_.empty()) {
        monitor_->check();
        const Seed seed = seeds_.back();
        seeds_.pop_back();
        march_strip(seed);
        for (auto& edge : edges_) {
            if (!edge.empty()) seeds_.push_back(edge[edge.size() / 2]);
            edge.clear();
        }
    }
}

void Marcher::march_strip(const Seed& seed) {
    strip_ = seed.strip;
    const int first = strip_ * lane_count;
    const int width = std::min(lane_count, tile_->columns() - first);
    real_lanes_ = ~0U >> (lane_count - width);
    for (int lane = 0; lane < lane_count; ++lane) {
        newton_->quick_parameter(tile_->column_parameter).at[lane] =
            tile_->column_values[first + std::min(lane, width - 1)];
    }
    for (int i = 0; i < n_; ++i) fill(newton_->quick_guess()[i], seed.guess[i]);
    known_rows_ = 0;
    if (!solve_row(seed.row, real_lanes_)) return;
    const std::vector<Lanes> start(history(0), history(0) + n_);
    const std::uint32_t alive = alive_[0];
    for (const int direction : {1, -1}) {
        std::ranges::copy(start, history(0));
        known_rows_ = 1;
        alive_[0] = alive;
        march_rows(seed.row, direction);
    }
}

void Marcher::march_rows(int from, int direction) {
    for (int row = from + direction; row >= 0 && row < tile_->rows(); row += direction) {
        predict(row, direction);
        if (!solve_row(row, alive_[0] | revive())) return;
    }
}

// Lagrange extrapolation. A lane with a shorter history than the others repeats its last root.
void Marcher::predict(int row, int direction) {
    const auto value = [&](int age) { return tile_->row_values[row - (direction * (age + 1))]; };
    std::array<double, depth> weights{};
    std::array<const Lanes*, depth> rows{};
    for (int age = 0; age < known_rows_; ++age) {
        double top = 1;
        double bottom = 1;
        for (int other = 0; other < known_rows_; ++other) {
            if (other == age) continue;
            top *= tile_->row_values[row] - value(other);
            bottom *= value(age) - value(other);
        }
        weights[age] = top / bottom;
        rows[age] = history(age);
    }
    Lanes* guess = newton_->quick_guess();
    kernels_->combine(n_, known_rows_, weights.data(), rows.data(), guess);
    for (std::uint32_t young = alive_[0] & ~alive_[known_rows_ - 1]; young != 0; young &= young - 1) {
        const int lane = std::countr_zero(young);
        for (int i = 0; i < n_; ++i) guess[i].at[lane] = rows[0][i].at[lane];
    }
}

// Gives every lost lane a living lane's guess, and returns those close enough to be waited for.
std::uint32_t Marcher::revive() {
    const std::uint32_t alive = alive_[0];
    std::uint32_t near = 0;
    Lanes* guess = newton_->quick_guess();
    for (std::uint32_t lost = ~alive; lost != 0; lost &= lost - 1) {
        const int lane = std::countr_zero(lost);
        const int up = std::countr_zero(alive >> lane);
        const int down = std::countl_zero(alive << (lane_count - 1 - lane));
        const int source = up < down ? lane + up : lane - down;
        for (int i = 0; i < n_; ++i) guess[i].at[lane] = guess[i].at[source];
        if (std::min(up, down) <= revival_reach) near |= 1U << lane;
    }
    return near & real_lanes_;
}

// False when the row gave nothing new.
CHEMOSWEEP_VECTORISED bool Marcher::solve_row(int row, std::uint32_t wanted) {
    if (tile_->row_parameter >= 0)
        fill(newton_->quick_parameter(tile_->row_parameter), tile_->row_values[row]);
    const LaneNewton::Result& found = newton_->quick(wanted);
    const std::uint32_t fresh =
        table_->add_lanes(Tile::cell(row, strip_ * lane_count), found, found.inside & real_lanes_);
    if (fresh == 0) return false;
    note_edges(row, fresh, found.x);
    newest_ = (newest_ + 1) % depth;
    Lanes* __restrict newest = history(0);
    for (int i = 0; i < n_; ++i) {
        for (int lane = 0; lane < lane_count; ++lane) newest[i].at[lane] = found.x[i].at[lane];
    }
    for (int age = depth - 1; age > 0; --age) alive_[age] = alive_[age - 1] & found.settled;
    alive_[0] = found.settled;
    known_rows_ = std::min(known_rows_ + 1, depth);
    return true;
}

void Marcher::note_edges(int row, std::uint32_t fresh, const Lanes* x) {
    for (const int side : {0, 1}) {
        const int lane = side * (lane_count - 1);
        const int strip = strip_ + (2 * side) - 1;
        if (!contains(fresh, lane) || strip < 0 || strip * lane_count >= tile_->columns()) continue;
        // Only where the next strip has fewer roots, and a few rows are enough to choose from.
        const int cell = Tile::cell(row, (strip_ * lane_count) + lane);
        if (table_->count(cell + (2 * side) - 1) >= table_->count(cell) ||
            (!edges_[side].empty() && row % 16 != 0))
            continue;
        Seed seed{row, strip, Point(n_)};
        for (int i = 0; i < n_; ++i) seed.guess[i] = x[i].at[lane];
        edges_[side].push_back(seed);
    }
}

}  // namespace chemosweep
