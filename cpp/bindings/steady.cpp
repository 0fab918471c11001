#include "bindings/common.hpp"
#include "settle/stable_search.hpp"
#include "steady/equilibria.hpp"
#include "sweep/steady_values.hpp"

namespace chemosweep::bindings {
namespace {

struct SteadyStateReport {
    StateSet present;
    std::vector<double> state;
    std::vector<Complex> eigenvalues;
    std::optional<bool> stable;
    int n_unstable;
};

// The states present, a status, and the point that was rejected, if any.
using GapReport = std::tuple<StateSet, int, std::optional<Point>>;

// Half a unit in the seventh digit, the last that is printed.
constexpr double printed_precision = 5e-8;

bool covers_printed_digits(const Root& root) {
    return std::ranges::all_of(root.enclosure, [](Interval side) {
        return side.contains(0.0) || side.width() <= printed_precision * side.mignitude();
    });
}

struct EquilibriaReport {
    std::vector<SteadyStateReport> steady_states;
    std::vector<std::pair<double, double>> box;
    int status = 0;
    bool proved = false;
    int boxes = 0;
    std::vector<GapReport> gaps{};
};

EquilibriaReport equilibria(const Flows& flows, const std::vector<double>& parameters, const Point& start,
                            bool exhaustive) {
    const System& system = flows.system();
    check_parameters(system, parameters);
    check_states(system, start);
    EquilibriaReport report;
    run_interruptibly([&](Monitor& monitor) {
        SteadySolver solver(system, monitor);
        SteadyStates found =
            exhaustive ? solver.solve(parameters) : SteadyStates{{}, Status::unfinished, false};
        if (!exhaustive || (found.status == Status::unfinished && found.boxes > 0))
            add_stable_states(flows, parameters, start, thorough_search, monitor, found.states);
        report = {{}, {}, code_of(found.status), found.proved, found.boxes};
        for (const auto& [face, status, rejected] : found.gaps) {
            report.gaps.emplace_back(
                system.present_on(face), code_of(status),
                rejected ? std::optional(system.equations(face).to_states(*rejected)) : std::nullopt);
        }
        for (const auto& [face, root, verdict] : found.states) {
            report.proved &= covers_printed_digits(root);
            const Spectrum spectrum = solver.judge(face, parameters).spectrum(root.x, root.enclosure);
            const Point state = system.equations(face).to_states(root.x);
            report.steady_states.push_back({system.present_on(face),
                                            {state.begin(), state.begin() + system.states()},
                                            spectrum.eigenvalues,
                                            verdict.stable,
                                            spectrum.unstable});
        }
        const Box box = search_box(system, parameters);
        for (int i = 0; i < system.states(); ++i) report.box.emplace_back(box[i].lo, box[i].hi);
    });
    return report;
}

DiagramSummary diagram(const System& system, const std::vector<double>& parameters, const AxisList& list,
                       const Block& block, const std::vector<std::int64_t>& searches, bool refine,
                       Output<std::int16_t> region, Output<bool> proved, int threads,
                       const py::object& progress) {
    check_parameters(system, parameters);
    const std::vector<Axis> axes = to_axes(list, system.parameters(), std::nullopt);
    const auto size = static_cast<std::int64_t>(check_block(axes, block));
    require(region.size() == size && (proved.size() == 0 || proved.size() == size),
            "the results must have one entry per cell");
    for (const std::int64_t cell : searches)
        require(cell >= 0 && cell < size, "a cell to search is not within the block");
    const DiagramOptions options{.threads = threads,
                                 .refine = refine,
                                 .proved = span_of(proved),
                                 .block = block,
                                 .searches = searches};
    const std::span<std::int16_t> cells = span_of(region);
    DiagramSummary summary;
    run_interruptibly(
        [&](Monitor& monitor) {
            summary = operating_diagram(system, parameters, axes, cells, options, monitor);
        },
        progress);
    return summary;
}

void steady_values(const System& system, const std::vector<double>& parameters, const AxisList& list,
                   const Formulas& formula, const std::vector<Layer>& layers, Output<double> values,
                   int threads, const py::object& progress) {
    check_parameters(system, parameters);
    require(!layers.empty() && values.size() % std::ssize(layers) == 0,
            "the result must have one array per layer");
    const std::vector<Axis> axes = to_axes(list, system.parameters(), values.size() / std::ssize(layers));
    const int extra = formula.tape.inputs - system.states() - system.parameters();
    require(formula.size() == 1 && (extra == 0 || extra == 1), "the formula does not fit the system");
    const std::span<double> result = span_of(values);
    const DiagramOptions options{
        .threads = threads,
        .make_observer = [&] { return steady_value_observer(system, formula, extra == 1, layers, result); }};
    run_interruptibly(
        [&](Monitor& monitor) {
            std::vector<std::int16_t> region(result.size() / layers.size());
            operating_diagram(system, parameters, axes, region, options, monitor);
        },
        progress);
}

}  // namespace

void register_steady(py::module_& module) {
    py::class_<SteadyStateReport>(module, "SteadyState")
        .def_readonly("present", &SteadyStateReport::present)
        .def_readonly("state", &SteadyStateReport::state)
        .def_readonly("eigenvalues", &SteadyStateReport::eigenvalues)
        .def_readonly("stable", &SteadyStateReport::stable)
        .def_readonly("n_unstable", &SteadyStateReport::n_unstable);
    py::class_<EquilibriaReport>(module, "Equilibria")
        .def_readonly("steady_states", &EquilibriaReport::steady_states)
        .def_readonly("box", &EquilibriaReport::box)
        .def_readonly("status", &EquilibriaReport::status)
        .def_readonly("proved", &EquilibriaReport::proved)
        .def_readonly("gaps", &EquilibriaReport::gaps)
        .def_readonly("boxes", &EquilibriaReport::boxes);
    py::class_<DiagramRegion>(module, "Region")
        .def_property_readonly("signature",
                               [](const DiagramRegion& region) { return numbered(region.signature); })
        .def_readonly("cells", &DiagramRegion::cells)
        .def_readonly("sample", &DiagramRegion::sample);
    py::class_<DiagramSummary>(module, "Diagram")
        .def_readonly("regions", &DiagramSummary::regions)
        .def_readonly("corrected", &DiagramSummary::corrected)
        .def_readonly("unresolved", &DiagramSummary::unresolved);
    module.def("equilibria", &equilibria, "flows"_a, "parameters"_a, "start"_a, "exhaustive"_a);
    module.def("diagram", &diagram, "system"_a, "parameters"_a, "axes"_a, "block"_a, "searches"_a, "refine"_a,
               "region"_a, "proved"_a, "threads"_a, "progress"_a);
    module.def("steady_values", &steady_values, "system"_a, "parameters"_a, "axes"_a, "formula"_a, "layers"_a,
               "values"_a, "threads"_a, "progress"_a);
    module.def(
        "require_sweepable",
        [](const System& system, const std::vector<double>& parameters, const AxisList& list, bool prove) {
            check_parameters(system, parameters);
            const std::vector<double> point =
                generic_point(parameters, to_axes(list, system.parameters(), std::nullopt));
            run_interruptibly([&](Monitor& monitor) {
                swept_faces(system, point, prove, monitor);
                if (system.is_large()) SteadySolver(system, monitor).solve(point);
            });
        },
        "system"_a, "parameters"_a, "axes"_a, "prove"_a);
    module.def("axis_roles", &axis_roles, "shape"_a);
    std::vector<std::string> stabilities;
    for (int k = 0; k <= static_cast<int>(Stability::undecided); ++k)
        stabilities.push_back(name_of(static_cast<Stability>(k)));
    module.attr("stabilities") = stabilities;
    module.attr("tile_pitch") = Tiling::pitch;
}

}  // namespace chemosweep::bindings
