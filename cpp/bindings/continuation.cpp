#include "basin/limit_cycles.hpp"
#include "bindings/common.hpp"
#include "continuation/plane.hpp"
#include "continuation/regions_beside.hpp"
#include "motion/cycle_line.hpp"
#include "motion/cycle_plane.hpp"
#include "periodic/orbit_sweeps.hpp"

namespace chemosweep::bindings {
namespace {

using RangeTuple = std::tuple<int, double, double>;

struct PointReport {
    std::string kind;
    StateSet present, invaded;  // the face, and the one that the invaders lead to
    Vector parameters;
    Point state;
    std::vector<Complex> eigenvalues;
    double frequency, l1;
};

// A branch of steady states, or a bifurcation curve.
struct PathReport {
    std::string kind;
    StateSet present = 0, invaded = 0;
    Matrix values;  // by point: the free parameters, then all the states
    std::vector<bool> stable;
    Vector frequency, l1, period;
    bool complete = true;
};

// The states present, if it concerns one face, the parameters, what is said, and whether of cycles.
using RemarkReport = std::tuple<std::optional<StateSet>, Vector, std::string, bool>;

struct ContinuationReport {
    std::vector<PathReport> paths;
    std::vector<PointReport> points, unfollowed;
    std::vector<CycleBranch> cycles;
    std::vector<RemarkReport> remarks;
    bool stable_only = false;  // every steady state was out of reach
};

ParameterRange to_range(const System& system, const RangeTuple& range) {
    const auto [parameter, low, high] = range;
    require(parameter >= 0 && parameter < system.parameters() && low < high && std::isfinite(high - low),
            "a range is not valid");
    return {parameter, low, high};
}

std::array<ParameterRange, 2> to_window(const System& system, const std::array<RangeTuple, 2>& ranges) {
    require(std::get<0>(ranges[0]) != std::get<0>(ranges[1]), "the two ranges need different parameters");
    return {to_range(system, ranges[0]), to_range(system, ranges[1])};
}

std::vector<Complex> spectrum_at(const System& system, SteadySolver& solver, int face, const Point& states,
                                 const Vector& parameters) {
    const Point x = system.equations(face).to_unknowns(states);
    return solver.judge(face, parameters).spectrum(x, box_at(x)).eigenvalues;
}

std::vector<PointReport> point_reports(const System& system, SteadySolver& solver,
                                       const std::vector<SpecialPoint>& points) {
    std::vector<PointReport> reports;
    for (const SpecialPoint& point : points) {
        const StateSet present = system.present_on(point.face);
        const bool steady = point.kind < PointKind::cycle_fold;
        reports.push_back({name_of(point.kind), present,
                           system.present_on(system.face_around(present | point.invaders)), point.parameters,
                           point.states,
                           steady ? spectrum_at(system, solver, point.face, point.states, point.parameters)
                                  : std::vector<Complex>(),
                           point.frequency, point.l1});
    }
    return reports;
}

std::vector<RemarkReport> remark_reports(const System& system, const std::vector<Remark>& remarks) {
    std::vector<RemarkReport> reports;
    reports.reserve(remarks.size());
    for (const auto& [face, parameters, text, of_cycles] : remarks)
        reports.emplace_back(face < 0 ? std::nullopt : std::optional(system.present_on(face)), parameters,
                             text, of_cycles);
    return reports;
}

PathReport path_report(const System& system, int face, const Curve& curve, int free) {
    PathReport report;
    report.present = report.invaded = system.present_on(face);
    report.complete = curve.complete;
    report.values = Matrix(static_cast<int>(curve.points.size()), free + system.states());
    const FaceEquations& equations = system.equations(face);
    for (int k = 0; k < report.values.rows(); ++k) {
        const Vector& z = curve.points[k].z;
        std::copy(z.end() - free, z.end(), &report.values(k, 0));
        for (int i = 0; i < equations.size; ++i) report.values(k, free + equations.states[i]) = z[i];
        if (std::ssize(z) == equations.size + 1 + free)
            report.frequency.push_back(std::sqrt(std::max(z[equations.size], 0.0)));
    }
    return report;
}

PathReport path_report(const System& system, const CycleCurve& curve) {
    PathReport report;
    report.kind = name_of(curve.kind);
    report.present = system.present_on(curve.face);
    report.invaded = system.present_on(system.face_around(report.present | curve.invaders));
    report.values = Matrix(static_cast<int>(curve.vertices.size()), 2 + system.states());
    for (int k = 0; const CycleCurve::Vertex& vertex : curve.vertices) {
        std::ranges::copy(vertex.states, std::ranges::copy(vertex.parameters, &report.values(k++, 0)).out);
        report.period.push_back(curve.kind == PointKind::homoclinic ? infinity : vertex.period);
    }
    return report;
}

ContinuationReport orbit_report(const System& system, OrbitSweep sweep, const Monitor& monitor) {
    SteadySolver solver(system, monitor);
    ContinuationReport report{.paths = {},
                              .points = point_reports(system, solver, sweep.points),
                              .unfollowed = point_reports(system, solver, sweep.unfollowed),
                              .cycles = std::move(sweep.branches),
                              .remarks = remark_reports(system, sweep.remarks),
                              .stable_only = system.is_large()};
    for (const CycleCurve& curve : sweep.curves) report.paths.push_back(path_report(system, curve));
    return report;
}

ContinuationReport branches(const Flows& flows, const Vector& parameters, const RangeTuple& wanted,
                            const Point& start, bool with_cycles) {
    const System& system = flows.system();
    check_states(system, start);
    check_parameters(system, parameters);
    ParameterRange range = to_range(system, wanted);
    ContinuationReport report;
    run_interruptibly([&](Monitor& monitor) {
        if (system.is_periodic()) {
            report = orbit_report(system, orbit_branches(flows, parameters, range, start, monitor), monitor);
            return;
        }
        BranchFinder finder(system, monitor);
        range = finder.usable(parameters, range);
        report.stable_only = !finder.within_reach();
        Branches found = report.stable_only
                             ? stable_branches(flows, finder, parameters, range, start, monitor)
                             : finder.find(parameters, range, {48, 12});
        if (with_cycles)
            report.cycles = cycle_branches(flows, finder, parameters, range, start, found, monitor);
        for (const Branch& branch : found.branches) {
            report.paths.push_back(path_report(system, branch.face, branch.curve, 1));
            report.paths.back().stable = branch.stable;
        }
        report.points = point_reports(system, finder.solver(), found.points);
        report.remarks = remark_reports(system, found.remarks);
    });
    return report;
}

ContinuationReport curves(const Flows& flows, const Vector& parameters,
                          const std::array<RangeTuple, 2>& ranges, const Point& start, bool with_cycles,
                          int threads) {
    const System& system = flows.system();
    check_states(system, start);
    check_parameters(system, parameters);
    const std::array<ParameterRange, 2> window = to_window(system, ranges);
    ContinuationReport report;
    run_interruptibly([&](Monitor& monitor) {
        if (system.is_periodic()) {
            report = orbit_report(system, orbit_curves(flows, parameters, window, start, threads, monitor),
                                  monitor);
            return;
        }
        PlaneSweep sweep(system, parameters, window, monitor);
        sweep.threads = threads;
        sweep.run(flows, start);
        report.stable_only = !sweep.within_reach();
        for (const BifurcationCurve& found : sweep.curves) {
            PathReport& path =
                report.paths.emplace_back(path_report(system, found.equations->face, found.curve, 2));
            path.kind = name_of(found.kind);
            path.invaded =
                system.present_on(system.face_around(path.present | found.equations->defining->invaders));
            path.l1 = found.l1;
        }
        for (const CycleCurve& curve :
             with_cycles ? cycle_curves(flows, sweep, start, monitor) : std::vector<CycleCurve>())
            report.paths.push_back(path_report(system, curve));
        SteadySolver solver(system, monitor);
        report.points = point_reports(system, solver, sweep.points);
        report.unfollowed = point_reports(system, solver, sweep.unfollowed);
        report.remarks = remark_reports(system, sweep.remarks);
    });
    return report;
}

// Rows of `values` are a parameter's value and then the states.
std::vector<std::vector<Complex>> spectra(const System& system, Vector parameters, int free, StateSet present,
                                          const std::vector<Vector>& values) {
    check_parameters(system, parameters);
    require(free >= 0 && free < system.parameters() && system.face_with(present) >= 0,
            "there is no such branch");
    for (const Vector& row : values)
        require(std::ssize(row) == 1 + system.states(), "a row has the wrong length");
    std::vector<std::vector<Complex>> result;
    run_interruptibly([&](Monitor& monitor) {
        SteadySolver solver(system, monitor);
        for (const Vector& row : values) {
            const Point states(row.begin() + 1, row.end());
            parameters[free] = row.front();
            result.push_back(spectrum_at(system, solver, system.face_with(present), states, parameters));
        }
    });
    return result;
}

auto beside(const System& system, const Vector& parameters, const std::array<RangeTuple, 2>& ranges,
            const std::vector<std::vector<PlanePoint>>& paths) {
    check_parameters(system, parameters);
    const std::array<ParameterRange, 2> window = to_window(system, ranges);
    std::map<Signature, PlanePoint> found;
    run_interruptibly(
        [&](Monitor& monitor) { found = regions_beside(system, parameters, window, paths, monitor); });
    std::vector<std::pair<NumberedSignature, PlanePoint>> regions;
    regions.reserve(found.size());
    for (const auto& [signature, sample] : found) regions.emplace_back(numbered(signature), sample);
    return regions;
}

std::vector<LimitCycle> cycles_at(const Flows& flows, const Vector& parameters) {
    check_parameters(flows.system(), parameters);
    std::vector<LimitCycle> found;
    run_interruptibly([&](Monitor& monitor) { found = limit_cycles(flows, parameters, monitor); });
    return found;
}

}  // namespace

void register_continuation(py::module_& module) {
    py::class_<PointReport>(module, "Point")
        .def_readonly("kind", &PointReport::kind)
        .def_readonly("present", &PointReport::present)
        .def_readonly("invaded", &PointReport::invaded)
        .def_readonly("parameters", &PointReport::parameters)
        .def_readonly("state", &PointReport::state)
        .def_readonly("eigenvalues", &PointReport::eigenvalues)
        .def_readonly("frequency", &PointReport::frequency)
        .def_readonly("l1", &PointReport::l1);
    py::class_<PathReport>(module, "Path")
        .def_readonly("kind", &PathReport::kind)
        .def_readonly("present", &PathReport::present)
        .def_readonly("invaded", &PathReport::invaded)
        .def_readonly("stable", &PathReport::stable)
        .def_readonly("frequency", &PathReport::frequency)
        .def_readonly("l1", &PathReport::l1)
        .def_readonly("period", &PathReport::period)
        .def_readonly("complete", &PathReport::complete)
        .def_property_readonly("values", [](const PathReport& path) {
            return py::array_t<double>({path.values.rows(), path.values.columns()},
                                       path.values.entries().data());
        });
    py::class_<CycleSummary>(module, "CycleSummary")
        .def_readonly("parameter", &CycleSummary::parameter)
        .def_readonly("period", &CycleSummary::period)
        .def_readonly("minimum", &CycleSummary::minimum)
        .def_readonly("maximum", &CycleSummary::maximum)
        .def_readonly("multipliers", &CycleSummary::multipliers)
        .def_readonly("stable", &CycleSummary::stable);
    py::class_<CycleBranch>(module, "CycleBranch")
        .def_readonly("present", &CycleBranch::present)
        .def_readonly("cycles", &CycleBranch::cycles)
        .def_property_readonly("start", [](const CycleBranch& branch) { return name_of(branch.start); })
        .def_property_readonly("ending", [](const CycleBranch& branch) { return name_of(branch.ending); });
    py::class_<LimitCycle>(module, "LimitCycle")
        .def_readonly("present", &LimitCycle::present)
        .def_readonly("consistent", &LimitCycle::consistent)
        .def_readonly("summary", &LimitCycle::summary)
        .def_property_readonly("times", [](const LimitCycle& cycle) { return cycle.shape.times; })
        .def_property_readonly("points", [](const LimitCycle& cycle) { return cycle.shape.points; });
    py::class_<ContinuationReport>(module, "Continuation")
        .def_readonly("paths", &ContinuationReport::paths)
        .def_readonly("points", &ContinuationReport::points)
        .def_readonly("unfollowed", &ContinuationReport::unfollowed)
        .def_readonly("cycles", &ContinuationReport::cycles)
        .def_readonly("stable_only", &ContinuationReport::stable_only)
        .def_readonly("remarks", &ContinuationReport::remarks);
    module.def("branches", &branches, "flows"_a, "parameters"_a, "range"_a, "start"_a, "cycles"_a);
    module.def("curves", &curves, "flows"_a, "parameters"_a, "ranges"_a, "start"_a, "cycles"_a,
               "threads"_a = 1);
    module.def("spectra", &spectra, "system"_a, "parameters"_a, "free"_a, "present"_a, "values"_a);
    module.def("regions_beside", &beside, "system"_a, "parameters"_a, "ranges"_a, "curves"_a);
    module.def("limit_cycles", &cycles_at, "flows"_a, "parameters"_a);
}

}  // namespace chemosweep::bindings
