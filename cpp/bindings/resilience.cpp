#include "base/parallel.hpp"
#include "bindings/common.hpp"
#include "resilience/longest_upset.hpp"

namespace chemosweep::bindings {
namespace {

struct MarginReport {
    Tipping shock;
    double proved = 0;
    std::optional<Tipping> upset;
    std::vector<Attractor> attractors;  // which the fates count
};

std::vector<MarginReport> resilience(const Flows& flows, const Vector& parameters,
                                     const std::vector<Attractor>& attractors, const Point& scale,
                                     const Flows* upset_flows, const Vector& upset, int threads,
                                     const py::object& progress) {
    const System& system = flows.system();
    check_parameters(system, parameters);
    check_states(system, scale);
    for (const Attractor& attractor : attractors) check_states(system, attractor.point());
    if (upset_flows != nullptr) {
        check_parameters(upset_flows->system(), upset);
        check_states(upset_flows->system(), scale);
    }
    std::vector<MarginReport> reports(attractors.size());
    run_interruptibly(
        [&](Monitor& monitor) {
            monitor.expect(std::ssize(attractors));
            for_each_item(std::ssize(attractors), threads, monitor, [&](std::int64_t item) {
                const auto home = static_cast<int>(item);
                FateJudge judge(flows, parameters, attractors, monitor);
                MarginReport& report = reports[home];
                report.shock = smallest_shock(judge, home, scale);
                report.proved = judge.proved_distance(home, scale);
                if (upset_flows != nullptr)
                    report.upset = longest_upset(judge, home, *upset_flows, upset, monitor);
                report.attractors = std::move(judge.attractors);
                monitor.advance();
            });
        },
        progress);
    return reports;
}

}  // namespace

void register_resilience(py::module_& module) {
    py::class_<Tipping>(module, "Tipping")
        .def_readonly("size", &Tipping::size)
        .def_readonly("origin", &Tipping::origin)
        .def_readonly("start", &Tipping::start)
        .def_readonly("fate", &Tipping::fate)
        .def_readonly("doubtful", &Tipping::doubtful);
    py::class_<MarginReport>(module, "Margin")
        .def_readonly("shock", &MarginReport::shock)
        .def_readonly("proved", &MarginReport::proved)
        .def_readonly("upset", &MarginReport::upset)
        .def_readonly("attractors", &MarginReport::attractors);
    module.def("resilience", &resilience, "flows"_a, "parameters"_a, "attractors"_a, "scale"_a,
               "upset_flows"_a, "upset"_a, "threads"_a, "progress"_a);
}

}  // namespace chemosweep::bindings
