#include "outcome/unrest.hpp"

#include <algorithm>
#include <deque>

namespace chemosweep {
namespace {

// Along each axis of the whole diagram, by the number of axes.
constexpr std::array coarse_points{1, 128, 24, 8}, fine_points{1, 1024, 96, 24};
// The starts of a sample, by their number: the model's own, a scattered one, and one of few species.
constexpr std::array<std::uint64_t, 3> sample_starts{0, 9, 2};
// Beside a Hopf curve a cycle is small and slow to reach, so the lattice keeps this many cells away.
constexpr int least_depth = 3;

// What a user most needs to know of a cell comes first.
Status graver(Status a, Status b) {
    constexpr std::array order{Status::on_bifurcation, Status::undecided,      Status::not_isolated,
                               Status::diverged,       Status::outside_domain, Status::unfinished};
    return std::ranges::find(order, a) <= std::ranges::find(order, b) ? a : b;
}

}  // namespace

Unrest examine_trials(const StableGrid& grid, std::span<const Trial> trials,
                      std::span<const Wandering> left) {
    const System& system = grid.space().system();
    const Flow& flow = grid.space().flows().on(system.whole_face());
    Unrest found;
    for (const Wandering& own : left) found.status = graver(found.status, own.status);
    for (const Trial& trial : trials) {
        if (trial.stage == Trial::Stage::failed) found.status = graver(found.status, trial.status);
        if (trial.stage == Trial::Stage::resting) {
            Status status = Status::not_isolated;
            for (const RootFate fate : {RootFate::doubtful, RootFate::no_jacobian}) {
                grid.for_nodes(trial.cell, fate, [&](int node) {
                    const Point x = grid.states(node);
                    if (!is_beside(flow, trial.motion, x, grid.scale)) return;
                    status = fate == RootFate::doubtful ? Status::on_bifurcation : Status::ok;
                    enrol(found.attractors, {AttractorKind::equilibrium,
                                             system.present_on(grid.nodes()[node].face),
                                             std::nullopt,
                                             {x.begin(), x.end()},
                                             {}});
                });
            }
            found.status = graver(found.status, status);
        }
    }
    return found;
}

Identity identity_of(const Attractor& attractor, FormulaReader& conditions,
                     std::span<const double> parameters) {
    const std::vector<Point> points =
        attractor.extent ? attractor.extent->points : std::vector{attractor.point()};
    return {attractor.present, attractor.kind, conditions.first_that_holds(points, parameters)};
}

UnrestMap::UnrestMap(StableGrid& grid, StableSearch& search, const MotionGrid& motion,
                     MotionSearch& motion_search, FormulaReader& conditions, Frame frame)
    : grid_(&grid),
      search_(&search),
      motion_(&motion),
      motion_search_(&motion_search),
      conditions_(&conditions),
      frame_(frame) {}

void UnrestMap::complete(const std::vector<Status>& status) {
    for (std::vector<int> cells;; sample(cells)) {
        wanted_.resize(status.size());
        for (int cell = 0; cell < std::ssize(status); ++cell)
            wanted_[cell] = static_cast<char>(grid_->is_open(cell) && status[cell] == Status::ok &&
                                              grid_->is_empty(cell) && motion_->is_empty(cell));
        if (std::ranges::count(wanted_, 1) == 0) return;
        cells = next_samples();
        if (cells.empty()) return;
    }
}

int UnrestMap::nearest_on_lattice(int cell, int points) const {
    const CellGrid& cells = grid_->grid();
    CellGrid::Index index{};
    for (int k = 0; k < cells.dimensions(); ++k) {
        const int stride = std::max(1, frame_.size[k] / points);
        const int whole = frame_.origin[k] + cells.position(cell, k);
        index[k] = std::clamp(((whole + (stride / 2)) / stride * stride) - frame_.origin[k], 0,
                              cells.axes()[k].size() - 1);
    }
    return cells.cell_at(index);
}

// How many steps each wanted cell is from one that is not.
std::vector<int> UnrestMap::depths() const {
    std::vector<int> depth(wanted_.size(), INT32_MAX);
    std::deque<int> queue;
    for (int cell = 0; cell < std::ssize(wanted_); ++cell) {
        if (wanted_[cell] == 0) depth[queue.emplace_back(cell)] = 0;
    }
    for (; !queue.empty(); queue.pop_front()) {
        grid_->grid().for_neighbours(queue.front(), [&](int other) {
            if (depth[other] == INT32_MAX) depth[queue.emplace_back(other)] = depth[queue.front()] + 1;
        });
    }
    return depth;
}

// An undecided sample says nothing of the cells around it, so it fills only those that no other reaches.
void UnrestMap::fill_from_samples() {
    source_.assign(wanted_.size(), -1);
    for (const auto& [cell, answer] : answers_) source_[cell] = cell;
    for (const bool decided : {true, false}) {
        std::deque<int> queue;
        for (const auto& [cell, answer] : answers_) {
            if (wanted_[cell] != 0 && (answer.status != Status::undecided) == decided) queue.push_back(cell);
        }
        for (; !queue.empty(); queue.pop_front()) {
            grid_->grid().for_neighbours(queue.front(), [&](int other) {
                if (wanted_[other] != 0 && source_[other] < 0)
                    source_[queue.emplace_back(other)] = source_[queue.front()];
            });
        }
    }
}

std::vector<int> UnrestMap::next_samples() {
    const CellGrid& cells = grid_->grid();
    const std::vector<int> depth = depths();
    std::set<int> chosen;
    const auto choose = [&](int cell) {
        if (wanted_[cell] != 0 && !answers_.contains(cell)) chosen.insert(cell);
    };
    const int coarse = coarse_points[cells.dimensions()];
    const bool every_cell = std::ranges::max(frame_.size) < 2 * coarse;
    for (int cell = 0; cell < cells.cells(); ++cell) {
        if (every_cell || (depth[cell] >= least_depth && nearest_on_lattice(cell, coarse) == cell))
            choose(cell);
    }
    if (!chosen.empty()) return {chosen.begin(), chosen.end()};

    fill_from_samples();
    std::vector<char> seen(wanted_.size());
    for (int cell = 0; cell < cells.cells(); ++cell) {
        if (wanted_[cell] == 0 || seen[cell] != 0) continue;
        if (source_[cell] >= 0) {
            cells.for_neighbours(cell, [&](int other) {
                const bool both_decided = wanted_[other] != 0 && at(cell).status != Status::undecided &&
                                          at(other).status != Status::undecided;
                if (both_decided && at(cell) != at(other))
                    choose(nearest_on_lattice(cell, fine_points[cells.dimensions()]));
            });
            continue;
        }
        // A piece that no sample reaches gets one at its deepest cell.
        std::vector<int> piece{cell};
        seen[cell] = 1;
        for (std::size_t next = 0; next < piece.size(); ++next) {
            cells.for_neighbours(piece[next], [&](int other) {
                if (wanted_[other] != 0 && std::exchange(seen[other], 1) == 0) piece.push_back(other);
            });
        }
        choose(std::ranges::max(piece, {}, [&](int member) { return depth[member]; }));
    }
    return {chosen.begin(), chosen.end()};
}

void UnrestMap::sample(const std::vector<int>& cells) {
    std::vector<Trial> trials;
    std::vector<std::size_t> first{0};
    for (const int cell : cells) {
        for (const std::uint64_t number : sample_starts) {
            if (std::optional<Trial> trial = search_->numbered_trial(cell, number))
                trials.push_back(std::move(*trial));
        }
        first.push_back(trials.size());
    }
    search_->run(trials);
    search_->follow_ends();
    // Any that keep moving most often show one attractor, which spreads to the cells of the others.
    std::vector<Wandering> left;
    std::vector<Trial> restless;
    std::ranges::copy_if(trials, std::back_inserter(restless),
                         [](const Trial& trial) { return trial.stage == Trial::Stage::restless; });
    for (std::size_t count = sample_starts.size(); !restless.empty(); count *= 4) {
        count = std::min(count, restless.size());
        std::ranges::move(motion_search_->resume(std::span(restless).last(count)), std::back_inserter(left));
        motion_search_->follow_ends();
        restless.resize(restless.size() - count);
        std::erase_if(restless, [&](const Trial& trial) {
            return !grid_->is_empty(trial.cell) || !motion_->is_empty(trial.cell);
        });
    }
    std::ranges::stable_sort(left, {}, &Wandering::cell);
    for (std::size_t k = 0; k < cells.size(); ++k) {
        if (!grid_->is_empty(cells[k]) || !motion_->is_empty(cells[k])) continue;
        const Unrest found =
            examine_trials(*grid_, std::span(trials).subspan(first[k], first[k + 1] - first[k]),
                           std::ranges::equal_range(left, cells[k], {}, &Wandering::cell));
        const std::vector<double> parameters = grid_->space().parameters_at(grid_->grid().place(cells[k]));
        Answer& answer = answers_[cells[k]];
        for (const Attractor& attractor : found.attractors)
            answer.outcome.push_back(identity_of(attractor, *conditions_, parameters));
        std::ranges::sort(answer.outcome);
        if (answer.outcome.empty() || found.status == Status::on_bifurcation)
            answer.status = found.status != Status::ok
                                ? found.status
                                : (first[k] == first[k + 1] ? Status::outside_domain : Status::undecided);
    }
}

}  // namespace chemosweep
