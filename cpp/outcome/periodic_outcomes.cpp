#include "outcome/periodic_outcomes.hpp"

#include <bit>
#include <deque>
#include <numeric>

#include "periodic/haven_grid.hpp"

namespace chemosweep {
namespace {

constexpr int point_trials = 256, large_point_trials = 64;
// Of the survey along each axis, by the number of axes. Its cells share the first number of trials, within
// the other two for each.
constexpr std::array periodic_survey_points{1, 64, 13, 6};
constexpr int survey_trials = 1024, least_cell_trials = 6, most_cell_trials = 128;
// Along a side of a tile, an attractor is handed over once in so many cells.
constexpr int export_interval = 8;
// The least of the first lattice of a refinement, along each axis.
constexpr unsigned refined_intervals = 32;
// Periods of irregular motion over which a condition must hold, and orbits that are sampled together.
constexpr int named_periods = 16, sampled_at_once = lane_count;
constexpr double sampling_tolerance = 1e-8;
// A logarithm. A smaller multiplier is lost in the differences that give it.
constexpr double faintest_multiplier = -12;

using Visit = std::pair<const Orbit*, const Setting*>;

// Evaluates formulas along an orbit, each sample at its own time.
class SampleReader {
public:
    explicit SampleReader(const Formulas& formulas) : reader_(formulas), count_(formulas.size()) {}

    int first_that_holds(std::span<const Sample> samples, const Setting& setting) {
        for (int k = 0; k < count_; ++k) {
            if (std::ranges::all_of(samples, [&](const Sample& own) {
                    return own.weight == 0 || at(own, setting, 0)[k] > 0;
                }))
                return k;
        }
        return -1;
    }

    double mean(std::span<const Sample> samples, const Setting& setting, double recovery_time) {
        double sum = samples.empty() ? std::numeric_limits<double>::quiet_NaN() : 0;
        for (const Sample& own : samples)
            sum += own.weight > 0 ? own.weight * at(own, setting, recovery_time)[0] : 0;
        return sum;
    }

private:
    const Evaluator<double>& at(const Sample& sample, const Setting& setting, double extra) {
        parameters_ = setting.parameters;
        parameters_.back() = sample.time;
        return reader_.at(sample.states, parameters_, extra);
    }

    FormulaReader reader_;
    int count_;
    std::vector<double> parameters_;
};

// Orbits that would share a name are ranked by the first state that parts them about as well as any.
void rank_rivals(PeriodMap& map, const Havens& havens, std::vector<Identity>& identities) {
    for (std::size_t first = 0; first < havens.size(); ++first) {
        std::vector<std::size_t> rivals;
        for (std::size_t k = first; k < havens.size(); ++k) {
            if (identities[k] == identities[first] && identities[k].multiple == 1 &&
                identities[k].rank.state < 0)
                rivals.push_back(k);
        }
        if (rivals.size() < 2) continue;
        const auto value = [&](std::size_t k, int state) {
            return map.forcing().states_of(havens[k].orbit().levels[0])[state];
        };
        const std::vector<int>& section = map.section(havens[first].face());
        Vector parting;
        for (const int state : section) {
            const auto [low, high] =
                std::ranges::minmax(rivals, {}, [&](std::size_t k) { return value(k, state); });
            parting.push_back((value(high, state) - value(low, state)) /
                              (std::fabs(value(high, state)) + std::fabs(value(low, state)) + underflow));
        }
        const double best = std::ranges::max(parting);
        const int state = section[std::ranges::find_if(parting, [&](double own) { return own >= best / 2; }) -
                                  parting.begin()];
        std::ranges::sort(rivals, {}, [&](std::size_t k) { return value(k, state); });
        for (int level = 0; level < std::ssize(rivals); ++level)
            identities[rivals[level]].rank = {state, level, static_cast<int>(rivals.size())};
    }
}

// The identities of the havens of each cell.
std::vector<std::vector<Identity>> identify_havens(PeriodMap& map, std::span<const HavenGrid::Cell> cells,
                                                   const Formulas& conditions) {
    std::vector<std::vector<Identity>> identities(cells.size());
    std::deque<Orbit> shortened;
    std::vector<Visit> visits;
    std::vector<Identity*> named;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        identities[cell].reserve(cells[cell].havens.size());
        for (const Haven& haven : cells[cell].havens) {
            Identity& identity = identities[cell].emplace_back(
                Identity{map.system().present_on(haven.face()),
                         haven.is_irregular() ? AttractorKind::other : AttractorKind::cycle});
            identity.multiple = haven.is_irregular() ? 0 : haven.orbit().multiple();
            if (conditions.size() == 0) continue;
            if (haven.is_irregular()) shortened.emplace_back(haven.orbit()).levels.resize(named_periods);
            visits.emplace_back(haven.is_irregular() ? &shortened.back() : &haven.orbit(),
                                &cells[cell].setting);
            named.push_back(&identity);
        }
    }
    SampleReader reader(conditions);
    for (std::size_t first = 0; first < visits.size(); first += sampled_at_once) {
        const std::span own =
            std::span(visits).subspan(first, std::min<std::size_t>(sampled_at_once, visits.size() - first));
        for (std::size_t k = first;
             const std::vector<Sample>& samples : sample_orbits(map, own, rough_map.tolerance)) {
            named[k]->condition = reader.first_that_holds(samples, *visits[k].second);
            ++k;
        }
    }
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
        rank_rivals(map, cells[cell].havens, identities[cell]);
    return identities;
}

Seed seed_at(PeriodMap& map, const CellGrid::Index& index, const Identity& identity, const Haven& haven) {
    Point x = map.forcing().states_of(haven.orbit().levels.back());
    for (int state = 0; state < x.size(); ++state) {
        if (contains(identity.present & map.system().species(), state))
            x[state] = std::max(x[state], underflow);
    }
    return {index, identity, x, haven.is_irregular() ? -1.0 : haven.orbit().multiple()};
}

Place middle_of(const std::vector<Axis>& axes) {
    Place place{};
    for (std::size_t k = 0; k < axes.size(); ++k) place[k] = axes[k].values[axes[k].size() / 2];
    return place;
}

int refining_stride(const std::vector<Axis>& axes) {
    unsigned shortest = 16 * refined_intervals;
    for (const Axis& axis : axes)
        shortest = axis.size() > 1 ? std::min<unsigned>(shortest, axis.size()) : shortest;
    return static_cast<int>(std::bit_floor(std::max(1U, shortest / refined_intervals)));
}

void add_exports(HavenSearch& search, const HavenGrid& tile, const Block& block,
                 const std::vector<std::vector<Identity>>& identities, TileOutcomes& result) {
    const CellGrid& grid = tile.grid();
    for (int side = 0; side < grid.directions(); ++side) {
        std::map<Identity, int> waits;
        for (int cell = 0; cell < grid.cells(); ++cell) {
            if (grid.neighbour(cell, side) >= 0) continue;
            CellGrid::Index index{};
            for (int k = 0; k < grid.dimensions(); ++k) index[k] = block[k].first + grid.position(cell, k);
            for (std::size_t k = 0; k < identities[cell].size(); ++k) {
                const Haven& haven = tile.cells[cell].havens[k];
                // Irregular motion is dear, and may not last in the neighbour's eyes.
                const int count = waits[identities[cell][k]]++;
                if (haven.is_irregular() ? count == export_interval : count % export_interval == 0)
                    result.exports.push_back(seed_at(search.map, index, identities[cell][k], haven));
            }
        }
    }
}

double recovery_time_of(const Haven& haven, const Setting& setting) {
    const double decay = haven.found.slowest_decay();
    const bool is_lost = !haven.found.multipliers.empty() && decay < faintest_multiplier;
    return is_lost ? std::numeric_limits<double>::quiet_NaN()
                   : -haven.orbit().multiple() * setting.period() / decay;
}

void add_means(PeriodMap& map, const HavenGrid& tile, const std::vector<std::vector<Identity>>& identities,
               const Formulas& quantity, TileOutcomes& result) {
    result.width = 1;
    for (const Outcome& outcome : result.outcomes)
        result.slots = std::max(result.slots, static_cast<int>(outcome.size()));
    result.values.assign(result.codes.size() * result.slots, std::numeric_limits<double>::quiet_NaN());
    SampleReader reader(quantity);
    std::vector<Visit> visits;
    std::vector<std::pair<double*, double>> targets;  // and the recovery time
    const auto flush = [&] {
        for (std::size_t k = 0;
             const std::vector<Sample>& samples : sample_orbits(map, visits, sampling_tolerance)) {
            *targets[k].first = reader.mean(samples, *visits[k].second, targets[k].second);
            ++k;
        }
        visits.clear();
        targets.clear();
    };
    for (std::size_t cell = 0; cell < tile.cells.size(); ++cell) {
        const HavenGrid::Cell& own = tile.cells[cell];
        std::vector<int> order(result.codes[cell] < 0 ? 0 : own.havens.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [&](int k) { return identities[cell][k]; });
        for (std::size_t slot = 0; slot < order.size(); ++slot) {
            const Haven& haven = own.havens[order[slot]];
            if (haven.is_irregular()) continue;
            visits.emplace_back(&haven.orbit(), &own.setting);
            targets.emplace_back(&result.values[(cell * result.slots) + slot],
                                 recovery_time_of(haven, own.setting));
            if (visits.size() == sampled_at_once) flush();
        }
    }
    flush();
}

}  // namespace

FoundAttractors find_periodic_attractors(const ParameterSpace& space, const Formulas& conditions,
                                         Monitor& monitor) {
    HavenSearch search(space, {}, {}, monitor);
    HavenGrid::Cell cell{search.setting_at({}), {}};
    const auto [trials, status] =
        search.search({}, cell.setting, cell.havens,
                      space.system().is_large() ? large_point_trials : point_trials, patient_rules);
    std::erase_if(cell.havens, [](const Haven& haven) { return !haven.attracts(); });
    FoundAttractors result{.attractors = {},
                           .identities = {},
                           .status = status,
                           .ambiguous = search.met_ambiguity(),
                           .trials = trials};
    result.identities = identify_havens(search.map, {&cell, 1}, conditions).front();
    for (const Haven& haven : cell.havens) {
        Attractor& attractor =
            result.attractors.emplace_back(attractor_of(search.map, cell.setting, haven, 2));
        if (haven.is_irregular() && !add_lyapunov_exponent(search.map, cell.setting, haven, attractor))
            result.status = Status::undecided;
    }
    return result;
}

Survey survey_periodic(const OutcomeSweep& sweep, int threads, Monitor& monitor) {
    const auto long_axes =
        std::ranges::count_if(sweep.axes(), [](const Axis& axis) { return axis.size() > 1; });
    std::vector<std::vector<int>> indices;
    std::vector<Axis> coarse;
    for (const Axis& axis : sweep.axes())
        coarse.push_back(part_of(
            axis, indices.emplace_back(spread_indices(axis.size(), periodic_survey_points[long_axes]))));
    HavenSearch search(sweep.space(), middle_of(coarse), {}, monitor);
    HavenGrid lattice(search, CellGrid(coarse), 0);
    const CellGrid& grid = lattice.grid();
    Survey survey{.scale = search.map.scale(), .seeds = {}};
    survey.trials =
        lattice.scatter(std::clamp(survey_trials / grid.cells(), least_cell_trials, most_cell_trials),
                        sweep.space(), threads, monitor);
    for (int cell = 0; cell < grid.cells(); ++cell) {
        CellGrid::Index index{};
        for (int k = 0; k < grid.dimensions(); ++k) index[k] = indices[k][grid.position(cell, k)];
        for (const Haven& haven : lattice.cells[cell].havens)
            survey.seeds.push_back(
                seed_at(search.map, index, {search.map.system().present_on(haven.face())}, haven));
    }
    return survey;
}

TileOutcomes solve_periodic_tile(const OutcomeSweep& sweep, const Survey& survey,
                                 const OutcomeSweep::Request& request, bool refine, const Measure& measure,
                                 Monitor& monitor) {
    const Block& block = request.block;
    std::vector<Axis> axes;
    for (std::size_t k = 0; k < block.size(); ++k) {
        const Axis& whole = sweep.axes()[k];
        axes.push_back({whole.variable,
                        {whole.values.begin() + block[k].first, whole.values.begin() + block[k].second}});
    }
    HavenSearch search(sweep.space(), {}, survey.scale, monitor);
    HavenGrid tile(search, CellGrid(axes), measure.quantity != nullptr ? 1 : 0);
    for (const std::vector<Seed>* seeds : {&survey.seeds, &request.handed_over}) {
        for (const Seed& seed : *seeds) {
            CellGrid::Index index = seed.index;
            bool inside = true;
            for (std::size_t k = 0; k < block.size(); ++k) {
                inside &= index[k] >= block[k].first && index[k] < block[k].second;
                index[k] -= block[k].first;
            }
            if (inside)
                tile.plant(tile.grid().cell_at(index), seed.states,
                           static_cast<int>(std::clamp(seed.period, -1.0, 1e3)));
        }
    }
    // A name may change within a block whose orbits hardly do.
    if (refine && sweep.conditions().size() == 0) tile.refine(refining_stride(sweep.axes()));
    tile.complete();

    TileOutcomes result;
    const std::vector<std::vector<Identity>> identities =
        identify_havens(search.map, tile.cells, sweep.conditions());
    for (std::size_t cell = 0; cell < identities.size(); ++cell) {
        if (tile.cells[cell].status != Status::ok) {
            result.codes.push_back(code_of(tile.cells[cell].status));
            continue;
        }
        Outcome outcome = identities[tile.cells[cell].like < 0 ? cell : tile.cells[cell].like];
        std::ranges::sort(outcome);
        result.codes.push_back(
            static_cast<std::int32_t>(std::ranges::find(result.outcomes, outcome) - result.outcomes.begin()));
        if (result.codes.back() == std::ssize(result.outcomes)) result.outcomes.push_back(std::move(outcome));
    }
    add_exports(search, tile, block, identities, result);
    if (measure.quantity != nullptr) add_means(search.map, tile, identities, *measure.quantity, result);
    return result;
}

}  // namespace chemosweep
