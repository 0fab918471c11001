#include "bindings/common.hpp"
#include "outcome/attractors.hpp"
#include "outcome/diagram.hpp"
#include "steady/algebraic.hpp"

namespace chemosweep::bindings {
namespace {

// The states present, the kind, the condition, the rank's state, level and levels, and the multiple.
using IdentityTuple = std::tuple<StateSet, std::string, int, int, int, int, int>;

IdentityTuple as_tuple(const Identity& identity) {
    const auto& [present, kind, condition, rank, multiple] = identity;
    return {present, name_of(kind), condition, rank.state, rank.level, rank.levels, multiple};
}

std::vector<IdentityTuple> as_tuples(const std::vector<Identity>& identities) {
    std::vector<IdentityTuple> tuples;
    tuples.reserve(identities.size());
    for (const Identity& identity : identities) tuples.push_back(as_tuple(identity));
    return tuples;
}

// Seeds as plain numbers, so that they can be stored and sent. A row has these columns, and then the states.
enum SeedColumn : std::uint8_t {
    index_columns = 0,
    rank_columns = 3,
    period_column_of_seed = 6,
    seed_states = 7
};

py::array_t<double> rows_of(const std::vector<Seed>& seeds, int states) {
    py::array_t<double> rows({std::ssize(seeds), static_cast<py::ssize_t>(seed_states + states)});
    for (double* row = rows.mutable_data(); const auto& [index, identity, x, period] : seeds) {
        row = std::ranges::copy(index, row).out;
        row =
            std::ranges::copy(std::array{identity.rank.state, identity.rank.level, identity.rank.levels}, row)
                .out;
        *row++ = period;
        row = std::ranges::copy(x, row).out;
    }
    return rows;
}

std::vector<Seed> seeds_of(const OutcomeSweep& sweep, const Doubles& rows) {
    const System& system = sweep.space().system();
    require(rows.ndim() == 2 && rows.shape(1) == seed_states + system.states(),
            "the seeds do not fit the system");
    std::vector<Seed> seeds(rows.shape(0));
    for (py::ssize_t k = 0; k < rows.shape(0); ++k) {
        const double* row = rows.data(k, 0);
        Seed& seed = seeds[k];
        for (std::size_t axis = 0; axis < sweep.axes().size(); ++axis) {
            require(row[axis] >= 0 && row[axis] < sweep.axes()[axis].size(), "a seed lies outside the grid");
            seed.index[axis] = static_cast<int>(row[axis]);
        }
        const double* rank = row + rank_columns;
        require(
            rank[0] >= -1 && rank[0] < system.states() && rank[1] >= 0 && rank[1] <= rank[2] && rank[2] < 1e6,
            "a seed has no valid rank");
        seed.identity.rank = {static_cast<int>(rank[0]), static_cast<int>(rank[1]),
                              static_cast<int>(rank[2])};
        seed.period = row[period_column_of_seed];
        require(std::isfinite(seed.period), "a seed has no valid period");
        if (seed.period != 0)
            seed.identity.kind = seed.period > 0 ? AttractorKind::cycle : AttractorKind::other;
        seed.states = Point(row + seed_states, row + seed_states + system.states());
        seed.identity.present = system.present_on(sweep.space().flows().face_of(seed.states));
    }
    return seeds;
}

void check_formulas(const System& system, const Formulas& formulas, int extra = 0) {
    const int more = formulas.tape.inputs - system.states() - system.parameters();
    require(more >= 0 && more <= extra, "the formulas do not fit the system");
}

std::unique_ptr<OutcomeSweep> make_sweep(const Flows& flows, const std::vector<double>& parameters,
                                         const AxisList& list, const Point& start,
                                         const Formulas& conditions) {
    check_parameters(flows.system(), parameters);
    check_states(flows.system(), start);
    check_formulas(flows.system(), conditions);
    return std::make_unique<OutcomeSweep>(
        flows, parameters, to_axes(list, flows.system().parameters(), std::nullopt), start, conditions);
}

std::vector<TileOutcomes> solve_tiles(const OutcomeSweep& sweep, const Survey& survey,
                                      const std::vector<std::pair<Block, Doubles>>& tiles, bool refine,
                                      const Formulas* quantity, bool extents, int threads) {
    constexpr double most_cells = 1 << 20;
    if (quantity != nullptr) check_formulas(sweep.space().system(), *quantity, 1);
    require((quantity == nullptr || (quantity->size() == 1 && !extents)) &&
                !(refine && (extents || quantity != nullptr)),
            "values need one formula, and every cell");
    check_states(sweep.space().system(), survey.scale);
    std::vector<OutcomeSweep::Request> requests;
    for (const auto& [block, rows] : tiles) {
        require(check_block(sweep.axes(), block) <= most_cells, "a tile is too large");
        requests.push_back({block, seeds_of(sweep, rows)});
    }
    std::vector<TileOutcomes> results;
    run_interruptibly([&](Monitor& monitor) {
        results = sweep.solve(survey, requests, refine, {quantity, extents}, threads, monitor);
    });
    return results;
}

// Their values in each solution, and the status of the search.
auto algebraic_solutions(const System& system, const std::vector<double>& parameters, const Point& states) {
    check_parameters(system, parameters);
    check_states(system, states);
    require(system.algebraic() > 0, "the system has no algebraic unknowns");
    std::pair<std::vector<Point>, int> report;
    run_interruptibly([&](Monitor& monitor) {
        AlgebraicSolver solver(system, monitor);
        solver.set_parameters(parameters);
        const FaceRoots found = solver.solutions(states);
        for (const Root& root : found.roots) report.first.push_back(root.x);
        report.second = code_of(found.status);
    });
    return report;
}

}  // namespace

void register_outcomes(py::module_& module) {
    py::class_<FoundAttractors>(module, "FoundAttractors")
        .def_readonly("attractors", &FoundAttractors::attractors)
        .def_property_readonly("identities",
                               [](const FoundAttractors& found) { return as_tuples(found.identities); })
        .def_readonly("complete", &FoundAttractors::complete)
        .def_property_readonly("status", [](const FoundAttractors& found) { return code_of(found.status); })
        .def_readonly("ambiguous", &FoundAttractors::ambiguous)
        .def_readonly("trials", &FoundAttractors::trials);
    module.def(
        "attractors",
        [](const Flows& flows, const std::vector<double>& parameters, const Point& start,
           const Formulas& conditions, bool exhaustive, bool trials, int threads) {
            check_parameters(flows.system(), parameters);
            check_states(flows.system(), start);
            check_formulas(flows.system(), conditions);
            FoundAttractors found;
            run_interruptibly([&](Monitor& monitor) {
                found = find_attractors(flows, parameters, start, conditions, {exhaustive, trials}, threads,
                                        monitor);
            });
            return found;
        },
        "flows"_a, "parameters"_a, "start"_a, "conditions"_a, "exhaustive"_a, "trials"_a, "threads"_a);
    module.def("algebraic_solutions", &algebraic_solutions, "system"_a, "parameters"_a, "states"_a);

    py::class_<Survey>(module, "Survey")
        .def(py::init(
                 [](const OutcomeSweep& sweep, const Point& scale, bool exhaustive, const Doubles& seeds) {
                     return Survey{.scale = scale, .exhaustive = exhaustive, .seeds = seeds_of(sweep, seeds)};
                 }),
             "sweep"_a, "scale"_a, "exhaustive"_a, "seeds"_a)
        .def_readonly("scale", &Survey::scale)
        .def_readonly("exhaustive", &Survey::exhaustive)
        .def_readonly("ambiguous", &Survey::ambiguous)
        .def_readonly("trials", &Survey::trials)
        .def_property_readonly(
            "seeds", [](const Survey& survey) { return rows_of(survey.seeds, survey.scale.size()); });

    py::class_<TileOutcomes>(module, "TileOutcomes")
        .def_property_readonly("outcomes",
                               [](const TileOutcomes& tile) {
                                   std::vector<std::vector<IdentityTuple>> outcomes;
                                   outcomes.reserve(tile.outcomes.size());
                                   for (const Outcome& outcome : tile.outcomes)
                                       outcomes.push_back(as_tuples(outcome));
                                   return outcomes;
                               })
        .def_property_readonly("codes",
                               [](const TileOutcomes& tile) {
                                   return py::array_t<std::int32_t>(std::ssize(tile.codes),
                                                                    tile.codes.data());
                               })
        .def_property_readonly("values",
                               [](const TileOutcomes& tile) {
                                   return py::array_t<double>(
                                       {std::ssize(tile.codes), static_cast<py::ssize_t>(tile.slots),
                                        static_cast<py::ssize_t>(tile.width)},
                                       tile.values.data());
                               })
        .def(
            "exports",
            [](const TileOutcomes& tile, int states) {
                require(tile.exports.empty() || tile.exports.front().states.size() == states,
                        "the seeds have another size");
                return rows_of(tile.exports, states);
            },
            "states"_a)
        .def_property_readonly("exported",
                               [](const TileOutcomes& tile) {
                                   std::vector<IdentityTuple> identities;
                                   identities.reserve(tile.exports.size());
                                   for (const Seed& seed : tile.exports)
                                       identities.push_back(as_tuple(seed.identity));
                                   return identities;
                               })
        .def_readonly("without_jacobian", &TileOutcomes::without_jacobian);

    py::class_<OutcomeSweep>(module, "OutcomeSweep")
        .def(py::init(&make_sweep), "flows"_a, "parameters"_a, "axes"_a, "start"_a, "conditions"_a,
             py::keep_alive<1, 2>())
        .def(
            "survey",
            [](const OutcomeSweep& sweep, bool exhaustive, int threads) {
                Survey survey;
                run_interruptibly(
                    [&](Monitor& monitor) { survey = sweep.survey(exhaustive, threads, monitor); });
                return survey;
            },
            "exhaustive"_a, "threads"_a)
        .def("glance",
             [](const OutcomeSweep& sweep) {
                 std::vector<Seed> seeds;
                 run_interruptibly([&](Monitor& monitor) { seeds = sweep.glance(monitor); });
                 std::vector<std::pair<CellGrid::Index, IdentityTuple>> found;
                 found.reserve(seeds.size());
                 for (const Seed& seed : seeds) found.emplace_back(seed.index, as_tuple(seed.identity));
                 return found;
             })
        .def("solve", &solve_tiles, "survey"_a, "tiles"_a, "refine"_a, "quantity"_a.none(true), "extents"_a,
             "threads"_a);
}

}  // namespace chemosweep::bindings
