#include "basin/fates.hpp"
#include "basin/identity.hpp"
#include "bindings/common.hpp"
#include "motion/lyapunov.hpp"
#include "ode/simulation.hpp"
#include "ode/timetable.hpp"

namespace chemosweep::bindings {
namespace {

constexpr int status_count = status_names.size() - 1;

struct FateReport {
    std::vector<Attractor> attractors;  // one example of each identity
    std::vector<std::int64_t> example_sites;
    py::array_t<std::int64_t> counts;  // by site: one column per attractor, then one per status
    std::int64_t steps = 0, switches = 0;
    double t_max = 0;
};

// Findings as plain numbers, so that they can be stored and joined. A row is one fate at one site:
// these columns, then the state, its minimum, its maximum, and a 1 for each state that is present.
enum Column : std::uint8_t {
    site_column,
    count_column,
    kind_column,
    stable_column,
    period_column,
    state_columns
};

std::vector<std::string> method_names() {
    std::vector<std::string> names{"auto"};
    const Kernels& kernels = active_kernels();
    for (int k = 0; k < kernels.integrator_count; ++k) names.emplace_back(kernels.integrators[k].name);
    return names;
}

IntegrationSettings make_settings(double rtol, double atol, double t_max, const std::string& method) {
    const std::vector<std::string> names = method_names();
    const auto place = static_cast<int>(std::ranges::find(names, method) - names.begin());
    require(rtol > 0 && rtol < 1 && atol >= 0 && t_max >= 0 && place < std::ssize(names),
            "the settings are out of range");
    return {rtol, atol, t_max, place == 0 ? std::nullopt : std::optional(place - 1)};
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
                                const IntegrationSettings& settings, Output<double> states,
                                const std::vector<std::tuple<int, Vector, Vector>>& schedules) {
    check_parameters(flows.system(), parameters);
    std::vector<Input> inputs;
    for (const auto& [parameter, when, values] : schedules) {
        require(parameter >= 0 && parameter < flows.system().parameters() && when.size() == values.size(),
                "an input does not fit the system");
        inputs.push_back({parameter, when, values});
    }
    require(std::ssize(start) == flows.system().states() && times.size() > 0 &&
                states.size() == times.size() * std::ssize(start),
            "the start, the times and the result do not fit the system");
    const Point x(start.begin(), start.end());
    const std::span<const double> when(times.data(), times.size());
    const std::span<double> out = span_of(states);
    SimulationReport report;
    run_interruptibly([&](Monitor& monitor) {
        report = simulate(flows, parameters, x, when, settings, out, monitor, inputs);
    });
    return report;
}

// The ends of the stretches within a span of time, up to a limit.
Vector switch_times(const Flows& flows, const Vector& parameters, double begin, double length) {
    constexpr std::size_t most = 10000;
    check_parameters(flows.system(), parameters);
    require(std::isfinite(begin + length), "the times must be finite");
    Vector ends;
    run_interruptibly([&](Monitor& monitor) {
        Timetable timetable(flows.forcing());
        timetable.set_parameters(parameters);
        for (double time = begin; time < begin + length && ends.size() < most; monitor.check())
            ends.push_back(time = timetable.stretch_from(time, begin + length));
    });
    return ends;
}

// With `by_site` false, the counts of all sites are summed into one row.
FateReport report_of(const Findings& found, const Identities& identities, bool by_site) {
    const auto attractors = std::ssize(identities.examples);
    FateReport report{
        {},
        {},
        py::array_t<std::int64_t>({by_site ? std::ssize(found.tallies) : 1, attractors + status_count}),
        found.work.steps,
        found.work.switches,
        found.t_max};
    for (const auto& [site, index] : identities.examples) {
        report.attractors.push_back(found.attractors[site][index]);
        report.example_sites.push_back(site);
    }
    std::fill_n(report.counts.mutable_data(), report.counts.size(), 0);
    auto table = report.counts.mutable_unchecked<2>();
    for (py::ssize_t site = 0; site < std::ssize(found.tallies); ++site) {
        for (const auto& [fate, count] : found.tallies[site])
            table(by_site ? site : 0, fate < 0 ? attractors - 1 - fate : identities.of(site, fate)) += count;
    }
    return report;
}

FateReport basins(const Flows& flows, const std::vector<double>& parameters, const AxisList& list,
                  const Formulas& starts, const IntegrationSettings& settings, bool refine,
                  Output<std::int16_t> fate, Output<float> time, int threads, const py::object& progress) {
    const System& system = flows.system();
    const StartGrid grid = make_grid(
        system, parameters, to_axes(list, system.states() + system.parameters(), fate.size()), starts);
    require(time.size() == 0 || time.size() == fate.size(), "the times must have one entry per cell");
    const FateOptions options{settings, threads, refine, span_of(fate), span_of(time)};
    Findings found;
    std::optional<Identities> identities;
    run_interruptibly(
        [&](Monitor& monitor) {
            found = follow_starts(flows, grid, options, monitor);
            for (Attractor& attractor : found.attractors.front()) {
                if (attractor.kind == AttractorKind::other && grid.sites() == 1 && !system.is_periodic())
                    measure_lyapunov_exponent(flows, grid.parameters_at(0), attractor, monitor);
            }
            identities = identify(system, grid, found.attractors, monitor);
            apply_identities(*identities, grid, options.fate, monitor);
        },
        progress);
    return report_of(found, *identities, false);
}

std::vector<Axis> to_site_axes(const System& system, const AxisList& list) {
    const std::vector<Axis> axes = list.empty()
                                       ? std::vector<Axis>()
                                       : to_axes(list, system.states() + system.parameters(), std::nullopt);
    for (const Axis& axis : axes) require(axis.variable >= system.states(), "the axes must be parameters");
    return axes;
}

// Returns the rows, the steps, the switches and the largest t_max.
auto sample_fates(const Flows& flows, const std::vector<double>& parameters, const AxisList& list,
                  const Formulas& starts, const Doubles& samples, const IntegrationSettings& settings,
                  int threads, const py::object& progress) {
    const int n = flows.system().states();
    require(samples.size() > 0 && samples.size() % n == 0, "each sample needs one coordinate per state");
    const StartGrid grid = make_grid(flows.system(), parameters, to_site_axes(flows.system(), list), starts,
                                     {samples.data(), static_cast<std::size_t>(samples.size())});
    Findings found;
    run_interruptibly(
        [&](Monitor& monitor) { found = follow_starts(flows, grid, {settings, threads}, monitor); },
        progress);
    const int width = state_columns + (4 * n);
    std::vector<double> rows;
    for (std::size_t site = 0; site < found.tallies.size(); ++site) {
        for (const auto& [fate, count] : found.tallies[site]) {
            rows.resize(rows.size() + width);
            double* row = &rows[rows.size() - width];
            row[site_column] = static_cast<double>(site);
            row[count_column] = static_cast<double>(count);
            row[kind_column] = fate;
            if (fate < 0) continue;
            const Attractor& attractor = found.attractors[site][fate];
            row[kind_column] = static_cast<int>(attractor.kind);
            row[stable_column] = attractor.stable ? static_cast<int>(*attractor.stable) : -1;
            std::ranges::copy(attractor.state, row + state_columns);
            for (int i = 0; i < n; ++i)
                row[state_columns + (3 * n) + i] = contains(attractor.present, i) ? 1 : 0;
            if (!attractor.extent) continue;
            row[period_column] = attractor.extent->period;
            std::copy_n(attractor.extent->minimum.begin(), n, row + state_columns + n);
            std::copy_n(attractor.extent->maximum.begin(), n, row + state_columns + n + n);
        }
    }
    return std::tuple(
        py::array_t<double>({std::ssize(rows) / width, static_cast<py::ssize_t>(width)}, rows.data()),
        found.work.steps, found.work.switches, found.t_max);
}

FateReport identify_fates(const System& system, const std::vector<double>& parameters, const AxisList& list,
                          const Formulas& starts, const Doubles& rows) {
    const int n = system.states();
    const StartGrid grid = make_grid(system, parameters, to_site_axes(system, list), starts);
    require(rows.ndim() == 2 && rows.shape(1) == state_columns + (4 * n), "the rows do not fit the system");
    Findings found{
        std::vector<std::vector<Attractor>>(grid.sites()), std::vector<Findings::Tally>(grid.sites()), {}};
    for (py::ssize_t k = 0; k < rows.shape(0); ++k) {
        const double* row = rows.data(k, 0);
        require(row[site_column] >= 0 && row[site_column] < static_cast<double>(grid.sites()) &&
                    row[count_column] >= 0 && row[count_column] < 1e15 && row[kind_column] >= -status_count &&
                    row[kind_column] <= 2,
                "a row is not valid");
        const auto site = static_cast<std::size_t>(row[site_column]);
        const int kind = static_cast<int>(row[kind_column]);
        found.tallies[site].emplace_back(kind < 0 ? kind : static_cast<int>(found.attractors[site].size()),
                                         static_cast<std::int64_t>(row[count_column]));
        if (kind < 0) continue;
        const double* state = row + state_columns;
        StateSet present;
        for (int i = 0; i < n; ++i) present |= row[state_columns + (3 * n) + i] != 0 ? only(i) : 0;
        require(system.face_with(present) >= 0, "a row names no face");
        Attractor attractor{static_cast<AttractorKind>(kind), present, {}, {state, state + n}, {}};
        if (row[stable_column] >= 0) attractor.stable = row[stable_column] > 0;
        if (attractor.kind != AttractorKind::equilibrium) {
            const auto extent = std::make_shared<Attractor::Extent>();
            extent->period = row[period_column];
            extent->minimum = Point(state + n, state + n + n);
            extent->maximum = Point(state + n + n, state + n + n + n);
            attractor.extent = extent;
        }
        found.attractors[site].push_back(std::move(attractor));
    }
    std::optional<Identities> identities;
    run_interruptibly(
        [&](Monitor& monitor) { identities = identify(system, grid, found.attractors, monitor); });
    return report_of(found, *identities, true);
}

auto shocks(const System& system, const std::vector<double>& parameters, const AxisList& list,
            const Formulas& starts, const Output<std::int16_t>& fate,
            const std::vector<std::vector<double>>& attractors) {
    const StartGrid grid = make_grid(system, parameters, to_axes(list, system.states(), fate.size()), starts);
    for (const auto& points : attractors)
        require(points.size() % system.states() == 0, "each point needs one coordinate per state");
    const std::span<const std::int16_t> fates(fate.data(), fate.size());
    std::vector<std::pair<double, std::int64_t>> nearest;
    run_interruptibly(
        [&](Monitor& monitor) { nearest = nearest_other_fates(grid, system, fates, attractors, monitor); });
    return nearest;
}

}  // namespace

void register_dynamics(py::module_& module) {
    py::class_<Flows>(module, "Flows").def(py::init<const System&>(), "system"_a, py::keep_alive<1, 2>());
    py::class_<IntegrationSettings>(module, "IntegrationSettings")
        .def(py::init(&make_settings), "rtol"_a, "atol"_a, "t_max"_a, "method"_a);
    py::class_<SimulationReport>(module, "Simulation")
        .def_readonly("steps", &SimulationReport::steps)
        .def_readonly("switches", &SimulationReport::switches)
        .def_property_readonly("status",
                               [](const SimulationReport& report) { return code_of(report.status); });
    py::class_<Attractor::Extent>(module, "Extent")
        .def_readonly("period", &Attractor::Extent::period)
        .def_readonly("lyapunov", &Attractor::Extent::lyapunov)
        .def_readonly("lyapunov_error", &Attractor::Extent::lyapunov_error)
        .def_readonly("minimum", &Attractor::Extent::minimum)
        .def_readonly("maximum", &Attractor::Extent::maximum)
        .def_readonly("points", &Attractor::Extent::points);
    py::class_<Attractor>(module, "Attractor")
        .def_property_readonly("kind", [](const Attractor& attractor) { return name_of(attractor.kind); })
        .def_readonly("present", &Attractor::present)
        .def_readonly("stable", &Attractor::stable)
        .def_readonly("state", &Attractor::state)
        .def_property_readonly("extent", [](const Attractor& attractor) {
            return attractor.extent ? std::optional(*attractor.extent) : std::nullopt;
        });
    py::class_<FateReport>(module, "Fates")
        .def_readonly("attractors", &FateReport::attractors)
        .def_readonly("example_sites", &FateReport::example_sites)
        .def_readonly("counts", &FateReport::counts)
        .def_readonly("steps", &FateReport::steps)
        .def_readonly("switches", &FateReport::switches)
        .def_readonly("t_max", &FateReport::t_max);
    module.attr("methods") = method_names();
    module.def("sites_per_task", &sites_per_task, "starts_per_site"_a);
    module.def("start_at", &start_at, "system"_a, "parameters"_a, "start"_a);
    module.def("simulate", &run_simulation, "flows"_a, "parameters"_a, "start"_a, "times"_a, "settings"_a,
               "states"_a, "inputs"_a = std::vector<std::tuple<int, Vector, Vector>>());
    module.def("switch_times", &switch_times, "flows"_a, "parameters"_a, "begin"_a, "length"_a);
    module.def("basins", &basins, "flows"_a, "parameters"_a, "axes"_a, "starts"_a, "settings"_a, "refine"_a,
               "fate"_a, "time"_a, "threads"_a, "progress"_a);
    module.def("sample_fates", &sample_fates, "flows"_a, "parameters"_a, "axes"_a, "starts"_a, "samples"_a,
               "settings"_a, "threads"_a, "progress"_a);
    module.def("identify_fates", &identify_fates, "system"_a, "parameters"_a, "axes"_a, "starts"_a, "rows"_a);
    module.def("shocks", &shocks, "system"_a, "parameters"_a, "axes"_a, "starts"_a, "fate"_a, "attractors"_a);
}

}  // namespace chemosweep::bindings
