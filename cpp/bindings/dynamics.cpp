#include "basin/fates.hpp"
#include "bindings/common.hpp"
#include "ode/tracer.hpp"

namespace chemosweep::bindings {
namespace {

struct FateReport {
    Fates fates;
    py::array_t<std::int64_t> counts;  // by site: one column per attractor, then one per status
};

constexpr int status_count = 6;

IntegrationSettings make_settings(double rtol, double atol, double t_max, int method) {
    require(rtol > 0 && rtol < 1 && atol >= 0 && t_max >= 0 && method >= 0 && method <= 2,
            "the settings are out of range");
    return {rtol, atol, t_max, static_cast<Method>(method)};
}

StartGrid make_grid(const System& system, const std::vector<double>& parameters,
                    const std::vector<Axis>& axes, const Formulas& starts,
                    std::span<const double> samples = {}) {
    check_parameters(system, parameters);
    require(starts.size() >= system.states() && starts.tape.inputs == system.states() + system.parameters(),
            "the starts do not fit the system");
    return {system.states(), system.signed_states(), parameters, axes, starts, samples};
}

std::optional<std::vector<double>> start_at(const System& system, const std::vector<double>& parameters,
                                            const Formulas& start) {
    const StartGrid grid = make_grid(system, parameters, {}, start);
    std::vector<double> x(system.states());
    return StartGrid::Reader(grid).read(0, x.data()) ? std::optional(x) : std::nullopt;
}

SimulationReport run_simulation(const Flows& flows, const std::vector<double>& parameters,
                                const std::vector<double>& start, const Doubles& times,
                                const IntegrationSettings& settings, Output<double> states) {
    check_parameters(flows.system(), parameters);
    require(std::ssize(start) == flows.system().states() && times.size() > 0 &&
                states.size() == times.size() * std::ssize(start),
            "the start, the times and the result do not fit the system");
    Point x{};
    std::ranges::copy(start, x.begin());
    const std::span<const double> when(times.data(), times.size());
    const std::span<double> out = span_of(states);
    SimulationReport report;
    run_interruptibly(
        [&](Monitor& monitor) { report = simulate(flows, parameters, x, when, settings, out, monitor); });
    return report;
}

// With `by_site` false, the counts of all sites are summed into one row.
FateReport report_of(Fates fates, bool by_site) {
    const auto attractors = std::ssize(fates.attractors);
    py::array_t<std::int64_t> counts({by_site ? std::ssize(fates.tallies) : 1, attractors + status_count});
    std::fill_n(counts.mutable_data(), counts.size(), 0);
    auto table = counts.mutable_unchecked<2>();
    for (py::ssize_t site = 0; site < std::ssize(fates.tallies); ++site) {
        for (const auto& [fate, count] : fates.tallies[site])
            table(by_site ? site : 0, fate < 0 ? attractors - 1 - fate : fate) += count;
    }
    fates.tallies = {};
    return {std::move(fates), counts};
}

FateReport basins(const Flows& flows, const std::vector<double>& parameters, const AxisList& list,
                  const Formulas& starts, const IntegrationSettings& settings, Output<std::int16_t> fate,
                  Output<float> time, int threads, const py::object& progress) {
    const System& system = flows.system();
    const StartGrid grid = make_grid(
        system, parameters, to_axes(list, system.states() + system.parameters(), fate.size()), starts);
    require(time.size() == 0 || time.size() == fate.size(), "the times must have one entry per cell");
    const std::span<std::int16_t> fates = span_of(fate);
    const std::span<float> times = span_of(time);
    Fates found;
    run_interruptibly(
        [&](Monitor& monitor) {
            found = follow_starts(flows, grid, settings, fates, times, threads, monitor);
        },
        progress);
    return report_of(std::move(found), false);
}

FateReport basin_stability(const Flows& flows, const std::vector<double>& parameters, const AxisList& list,
                           py::ssize_t cells, const Formulas& starts, const Doubles& samples,
                           const IntegrationSettings& settings, int threads, const py::object& progress) {
    const System& system = flows.system();
    const std::vector<Axis> axes =
        list.empty() ? std::vector<Axis>() : to_axes(list, system.states() + system.parameters(), cells);
    for (const Axis& axis : axes) require(axis.variable >= system.states(), "the axes must be parameters");
    require(samples.size() > 0 && samples.size() % system.states() == 0,
            "each sample needs one coordinate per state");
    const StartGrid grid = make_grid(system, parameters, axes, starts,
                                     {samples.data(), static_cast<std::size_t>(samples.size())});
    Fates found;
    run_interruptibly(
        [&](Monitor& monitor) { found = follow_starts(flows, grid, settings, {}, {}, threads, monitor); },
        progress);
    return report_of(std::move(found), true);
}

auto shocks(const System& system, const std::vector<double>& parameters, const AxisList& list,
            const Formulas& starts, const Output<std::int16_t>& fate,
            const std::vector<std::vector<double>>& attractors) {
    const StartGrid grid = make_grid(system, parameters, to_axes(list, system.states(), fate.size()), starts);
    for (const auto& points : attractors)
        require(points.size() % system.states() == 0, "each point needs one coordinate per state");
    const std::span<const std::int16_t> fates(fate.data(), fate.size());
    std::vector<std::pair<double, std::int64_t>> nearest;
    run_interruptibly([&](Monitor& monitor) {
        nearest = nearest_other_fates(grid, system.states(), fates, attractors, monitor);
    });
    return nearest;
}

}  // namespace

void register_dynamics(py::module_& module) {
    py::class_<Flows>(module, "Flows").def(py::init<const System&>(), py::keep_alive<1, 2>());
    py::class_<IntegrationSettings>(module, "IntegrationSettings").def(py::init(&make_settings));
    py::class_<SimulationReport>(module, "Simulation")
        .def_readonly("steps", &SimulationReport::steps)
        .def_readonly("switches", &SimulationReport::switches)
        .def_property_readonly("status",
                               [](const SimulationReport& report) { return code_of(report.status); });
    py::class_<Attractor::Extent>(module, "Extent")
        .def_readonly("period", &Attractor::Extent::period)
        .def_readonly("minimum", &Attractor::Extent::minimum)
        .def_readonly("maximum", &Attractor::Extent::maximum)
        .def_readonly("points", &Attractor::Extent::points);
    py::class_<Attractor>(module, "Attractor")
        .def_property_readonly("kind",
                               [](const Attractor& attractor) { return static_cast<int>(attractor.kind); })
        .def_readonly("present", &Attractor::present)
        .def_readonly("stable", &Attractor::stable)
        .def_readonly("state", &Attractor::state)
        .def_property_readonly("extent", [](const Attractor& attractor) {
            return attractor.extent ? std::optional(*attractor.extent) : std::nullopt;
        });
    py::class_<FateReport>(module, "Fates")
        .def_readonly("counts", &FateReport::counts)
        .def_property_readonly("attractors", [](const FateReport& report) { return report.fates.attractors; })
        .def_property_readonly("example_sites",
                               [](const FateReport& report) { return report.fates.examples_site; })
        .def_property_readonly("steps", [](const FateReport& report) { return report.fates.work.steps; })
        .def_property_readonly("switches",
                               [](const FateReport& report) { return report.fates.work.switches; })
        .def_property_readonly("t_max", [](const FateReport& report) { return report.fates.t_max; });
    module.def("start_at", &start_at);
    module.def("simulate", &run_simulation);
    module.def("basins", &basins);
    module.def("basin_stability", &basin_stability);
    module.def("shocks", &shocks);
}

}  // namespace chemosweep::bindings
