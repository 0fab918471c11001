#include "periodic/haven_grid.hpp"

#include <set>

#include "base/parallel.hpp"

namespace chemosweep {
namespace {

// In the units of the levels: an orbit this close to a prediction is the one predicted, one within the second
// distance continues it, and two within the third are one.
constexpr double as_predicted = 0.03, next_on_branch = 0.5, same_in_cell = 1e-3;
// Their trials share the lanes, so this number must not depend on the threads.
constexpr int cells_per_task = 8;
// Beside an orbit, irregular motion may be a long transient.
constexpr VoyageRules wary_rules{4096, 1024};

bool has_irregular(const Havens& havens) { return std::ranges::any_of(havens, &Haven::is_irregular); }
bool has_orbit(const Havens& havens) { return !std::ranges::all_of(havens, &Haven::is_irregular); }

}  // namespace

HavenGrid::HavenGrid(HavenSearch& search, CellGrid grid, int precision)
    : search_(&search), map_(&search.map), grid_(std::move(grid)), precision_(precision) {
    cells.reserve(grid_.cells());
    for (int cell = 0; cell < grid_.cells(); ++cell)
        cells.push_back({search.setting_at(grid_.place(cell)), {}});
}

void HavenGrid::tidy(int cell) {
    std::erase_if(cells[cell].havens, [](const Haven& haven) { return !haven.attracts(); });
    if (cells[cell].marched < cells[cell].havens.size()) fresh_.push_back(cell);
}

void HavenGrid::sail(std::vector<Voyage>& voyages, const std::vector<int>& places, const VoyageRules& rules) {
    make_voyages(*map_, voyages, rules);
    for (std::size_t k = 0; k < voyages.size(); ++k) {
        Cell& cell = cells[places[k]];
        const auto status = static_cast<Status>(std::min(voyages[k].fate, 0));
        if (status != Status::ok && cell.status != Status::on_bifurcation) cell.status = status;
    }
    for (const int cell : places) tidy(cell);
    march();
}

void HavenGrid::plant(int cell, const Point& states, int multiple) {
    Trip trip = trip_from(*map_, cells[cell].setting, states);
    if (multiple > 0) {
        const std::optional<Orbit> guess = unrolled(*map_, trip, multiple);
        if (!guess || find_haven(*map_, cells[cell].havens, *guess, same_in_cell) >= 0) return;
        Attempt attempt{*guess, trip.setting, precision_};
        solve_orbits(*map_, {&attempt, 1});
        if (attempt.attracts() && find_haven(*map_, cells[cell].havens, attempt.orbit, same_in_cell) < 0)
            cells[cell].havens.emplace_back(std::move(attempt));
        return tidy(cell);
    }
    cells[cell].tried_irregular = true;
    planted_.push_back({trip_beside(*map_, cells[cell].setting, {trip.face, {trip.levels}, trip.size}),
                        &cells[cell].havens});
    planted_cells_.push_back(cell);
}

int HavenGrid::scatter(int trials, const ParameterSpace& space, int threads, Monitor& monitor) {
    const int tasks = (grid_.cells() + cells_per_task - 1) / cells_per_task;
    // The later trials disturb what the first have found, and stop early at it.
    for (const auto& [first, last] : {std::pair(0, 2), std::pair(2, trials)}) {
        run_workers(tasks, threads, monitor, [&, first = first, last = last](WorkQueue& queue) {
            HavenSearch search(space, {}, map_->scale(), monitor);
            for (std::int64_t task = 0; queue.take(task);) {
                std::vector<Voyage> voyages;
                for (int number = first; number < last; ++number) {
                    for (auto cell = static_cast<int>(task * cells_per_task);
                         cell < std::min<int>((task + 1) * cells_per_task, grid_.cells()); ++cell)
                        search.add_inoculum(voyages, number == 0 ? 0 : (cell * (trials + 1)) + number,
                                            grid_.place(cell), cells[cell].setting, cells[cell].havens);
                }
                make_voyages(search.map, voyages, quick_rules);
            }
        });
        for (int cell = 0; cell < grid_.cells(); ++cell) tidy(cell);
        march();
    }
    return trials * grid_.cells();
}

// By the polynomial through the orbit and up to two that lie behind it.
std::pair<Orbit, int> HavenGrid::predict(int cell, const Orbit& orbit, int direction) {
    const auto value_at = [&](int own) { return grid_.place(own)[direction / 2]; };
    std::array<const Orbit*, 3> orbits{&orbit};
    std::array<double, 3> values{value_at(cell)};
    int count = 1;
    for (int behind = neighbour(cell, direction ^ 1); behind >= 0 && count < 3;
         behind = neighbour(behind, direction ^ 1)) {
        const int index = find_haven(*map_, cells[behind].havens, *orbits[count - 1], next_on_branch);
        if (index < 0) break;
        const Orbit& found = cells[behind].havens[index].orbit();
        if (orbit.multiple() > 1 &&
            distance(*map_, orbit.face, orbit.size, found.levels[0], orbits[count - 1]->levels[0]) >
                distance(*map_, found, orbits[count - 1]->levels[0]))
            break;
        orbits[count] = &found;
        values[count++] = value_at(behind);
    }
    const double wanted = value_at(neighbour(cell, direction));
    const std::vector<int>& section = map_->section(orbit.face);
    Vector change(orbit.levels.size() * section.size());
    for (int k = 1; k < count; ++k) {
        double weight = 1;
        for (int other = 0; other < count; ++other)
            weight *= other == k ? 1 : (wanted - values[other]) / (values[k] - values[other]);
        for (std::size_t entry = 0; entry < change.size(); ++entry) {
            const int state = section[entry % section.size()];
            const std::size_t j = entry / section.size();
            change[entry] += weight * (orbits[k]->levels[j][state] - orbit.levels[j][state]) /
                             map_->unit(state, orbit.size);
        }
    }
    Orbit guess = orbit;
    move(*map_, guess, change);
    return {std::move(guess), count - 1};
}

std::vector<HavenGrid::Move> HavenGrid::plan_moves(std::vector<Attempt>& attempts) {
    std::vector<Move> moves;
    std::multimap<int, std::size_t> planned;  // by the cell
    for (const int cell : std::exchange(fresh_, {})) {
        for (std::size_t& index = cells[cell].marched; index < cells[cell].havens.size(); ++index) {
            const Haven& haven = cells[cell].havens[index];
            const double within = std::max(as_predicted, 1.5 * haven.pace);
            for (int direction = 0; direction < grid_.directions() && !haven.is_irregular(); ++direction) {
                const int to = neighbour(cell, direction);
                if (to < 0 || find_haven(*map_, cells[to].havens, haven.orbit(), within) >= 0) continue;
                if (is_filled_with(to, haven.orbit())) continue;
                open(to, moves, attempts);
                auto [guess, order] = predict(cell, haven.orbit(), direction);
                if (find_haven(*map_, cells[to].havens, guess, within) >= 0) continue;
                std::size_t slot = moves.size();
                for (auto [entry, end] = planned.equal_range(to); entry != end; ++entry) {
                    const Orbit& rival = attempts[entry->second].orbit;
                    if (rival.face == guess.face && rival.multiple() == guess.multiple() &&
                        distance(*map_, rival, guess.levels[0]) < within)
                        slot = entry->second;
                }
                const Move move{cell, static_cast<int>(index), to, order};
                if (slot == moves.size()) {
                    planned.emplace(to, slot);
                    moves.push_back(move);
                    attempts.push_back({std::move(guess), &cells[to].setting, precision_});
                } else if (order > moves[slot].order) {
                    moves[slot] = move;
                    attempts[slot].orbit = std::move(guess);
                }
            }
        }
    }
    return moves;
}

void HavenGrid::make_moves(std::span<const Move> moves, std::span<Attempt> attempts) {
    std::vector<Point> guesses;
    guesses.reserve(attempts.size());
    for (const Attempt& attempt : attempts) guesses.push_back(attempt.orbit.levels[0]);
    solve_orbits(*map_, attempts);
    for (std::size_t k = 0; k < moves.size(); ++k) {
        Attempt& attempt = attempts[k];
        Cell& cell = cells[moves[k].to];
        if (attempt.verdict == Attempt::neutral ||
            (attempt.verdict == Attempt::stable && attempt.invaders == 0 && attempt.doubtful != 0))
            cell.status = Status::on_bifurcation;
        if (!attempt.attracts()) {
            ends_.push_back(moves[k]);
        } else if (find_haven(*map_, cell.havens, attempt.orbit, same_in_cell) < 0) {
            Haven& haven = cell.havens.emplace_back(std::move(attempt));
            // A leap to another branch is not predicted, and so sets no pace.
            const double pace =
                distance(*map_, haven.orbit(), cells[moves[k].from].havens[moves[k].haven].orbit().levels[0]);
            if (distance(*map_, haven.orbit(), guesses[k]) < pace / 3) haven.pace = pace;
            fresh_.push_back(moves[k].to);
        }
    }
}

void HavenGrid::march() {
    while (!fresh_.empty()) {
        std::vector<Attempt> attempts;
        const std::vector<Move> moves = plan_moves(attempts);
        make_moves(moves, attempts);
    }
}

// Only where a cell has fewer attractors than the one before it. Empty cells have their own search.
void HavenGrid::follow_ends() {
    while (!ends_.empty()) {
        std::vector<Voyage> voyages;
        std::vector<int> places;
        std::set<std::array<int, 3>> tried;
        for (const Move& end : std::exchange(ends_, {})) {
            Cell& cell = cells[end.to];
            const Havens& before = cells[end.from].havens;
            if (cell.havens.empty() || cell.havens.size() >= before.size() ||
                cell.status == Status::on_bifurcation)
                continue;
            const Orbit& orbit = before[end.haven].orbit();
            if (!tried.insert({end.to, orbit.face, orbit.multiple()}).second) continue;
            voyages.push_back({trip_beside(*map_, cell.setting, orbit), &cell.havens});
            places.push_back(end.to);
        }
        sail(voyages, places, wary_rules);
    }
}

bool HavenGrid::spread_irregular() {
    std::vector<Move> moves;
    std::vector<Attempt> attempts;
    std::vector<Voyage> voyages;
    std::vector<int> places;
    for (int cell = 0; cell < grid_.cells(); ++cell) {
        for (const Haven& haven : cells[cell].havens) {
            if (!haven.is_irregular()) continue;
            grid_.for_neighbours(cell, [&](int to) {
                Cell& other = cells[to];
                if (has_irregular(other.havens) || std::exchange(other.tried_irregular, true)) return;
                open(to, moves, attempts);
                voyages.push_back({trip_beside(*map_, other.setting, haven.orbit()), &other.havens});
                places.push_back(to);
            });
        }
    }
    make_moves(moves, attempts);
    sail(voyages, places, wary_rules);
    return !voyages.empty();
}

// Each starts from an attractor of the nearest cell that has one, and of the next if that fails.
void HavenGrid::fill_empty(int stride) {
    std::vector<int> source(grid_.cells(), -1);
    std::vector<int> queue;
    for (int cell = 0; cell < grid_.cells(); ++cell) {
        source[cell] = cells[cell].havens.empty() ? cells[cell].like : cell;
        if (source[cell] >= 0) queue.push_back(cell);
    }
    for (std::size_t next = 0; next < queue.size(); ++next) {
        grid_.for_neighbours(queue[next], [&](int other) {
            if (source[other] >= 0) return;
            source[other] = source[queue[next]];
            queue.push_back(other);
        });
    }
    std::vector<Voyage> voyages;
    std::vector<int> places;
    for (int cell = 0; cell < grid_.cells(); ++cell) {
        Cell& own = cells[cell];
        bool chosen = own.havens.empty() && (own.like < 0 || own.opened) && own.status == Status::ok;
        for (int axis = 0; axis < grid_.dimensions(); ++axis)
            chosen &= grid_.position(cell, axis) % stride == 0;
        if (!chosen) continue;
        if (source[cell] >= 0) {
            voyages.push_back(
                {trip_beside(*map_, own.setting, cells[source[cell]].havens.back().orbit()), &own.havens});
        } else {
            search_->add_inoculum(voyages, 0, grid_.place(cell), own.setting, own.havens);
        }
        places.resize(voyages.size(), cell);
    }
    sail(voyages, places, quick_rules);
}

// Irregular motion that was only glanced at must last longer where an orbit has since turned up beside it.
void HavenGrid::check_transients() {
    std::vector<Voyage> voyages;
    std::vector<int> places;
    for (int cell = 0; cell < grid_.cells(); ++cell) {
        Cell& own = cells[cell];
        if (!has_orbit(own.havens)) continue;
        const auto is_young = [](const Haven& haven) {
            return haven.is_irregular() && haven.age < wary_rules.irregular_periods;
        };
        for (const Haven& haven : own.havens) {
            if (is_young(haven))
                voyages.push_back({trip_beside(*map_, own.setting, haven.orbit()), &own.havens});
        }
        places.resize(voyages.size(), cell);
        own.tried_irregular |= has_irregular(own.havens);
        own.marched -= std::erase_if(own.havens, is_young);
    }
    sail(voyages, places, wary_rules);
}

void HavenGrid::complete() {
    march();
    sail(planted_, planted_cells_, quick_rules);
    for (const int stride : {16, 4, 2, 1}) {
        fill_empty(stride);
        follow_ends();
    }
    check_transients();
    while (spread_irregular()) follow_ends();
    follow_ends();
    for (Cell& cell : cells) {
        if (cell.opened || !cell.havens.empty()) cell.like = -1;
        if (cell.like >= 0) continue;
        if (cell.status != Status::on_bifurcation && !cell.havens.empty()) cell.status = Status::ok;
        if (cell.status == Status::ok && cell.havens.empty()) cell.status = Status::outside_domain;
    }
}

}  // namespace chemosweep
