#pragma once

#include "ode/tracer.hpp"

namespace chemosweep {

// A parameter that takes each value from its time until the next.
struct Input {
    int parameter;
    std::vector<double> times, values;
};

struct SimulationReport {
    std::int64_t steps = 0;
    std::int64_t switches = 0;
    Status status = Status::ok;
};

// Fills `states`, one row per state and one column per time; NaN beyond a failure. No step passes a switch in
// time, a pulse or a change of an input. At the time of one, the states are those just after it.
SimulationReport simulate(const Flows& flows, std::span<const double> parameters, const Point& start,
                          std::span<const double> times, const IntegrationSettings& settings,
                          std::span<double> states, const Monitor& monitor,
                          std::span<const Input> inputs = {});

}  // namespace chemosweep
