#include "bindings/common.hpp"

#include <cfenv>
#include <chrono>
#include <future>
#include <set>

namespace chemosweep::bindings {

void run_interruptibly(const std::function<void(Monitor&)>& work, const py::object& progress) {
    Monitor monitor;
    std::future<void> done = std::async(std::launch::async, [&] {
        // Another library may have changed the rounding or switched off subnormal numbers, and the
        // interval arithmetic counts on neither. Further threads inherit this.
        std::fesetenv(FE_DFL_ENV);
        work(monitor);
    });
    const auto finished = [&] {
        const py::gil_scoped_release release;
        return done.wait_for(std::chrono::milliseconds(40)) == std::future_status::ready;
    };
    try {
        while (!finished()) {
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            if (!progress.is_none()) progress(monitor.share_done());
        }
    } catch (...) {
        // The work uses the caller's arrays, so it must have stopped before they are released.
        monitor.cancel();
        done.wait();
        throw;
    }
    done.get();
    if (!progress.is_none()) progress(1.0);
}

void require(bool condition, const char* message) {
    if (!condition) throw py::value_error(message);
}

void check_parameters(const System& system, const std::vector<double>& parameters) {
    require(std::ssize(parameters) == system.parameters(), "there must be one value per parameter");
}

void check_states(const System& system, const Point& states) {
    require(states.size() == system.states(), "there must be one value per state");
}

double check_block(const std::vector<Axis>& axes, const std::vector<std::pair<int, int>>& block) {
    require(block.size() == axes.size(), "the block needs one range per axis");
    double cells = 1;
    for (std::size_t k = 0; k < axes.size(); ++k) {
        require(0 <= block[k].first && block[k].first < block[k].second && block[k].second <= axes[k].size(),
                "the block is not within the grid");
        cells *= block[k].second - block[k].first;
    }
    return cells;
}

NumberedSignature numbered(const Signature& signature) {
    NumberedSignature entries;
    for (const auto& [present, stability] : signature)
        entries.emplace_back(present, static_cast<int>(stability));
    return entries;
}

std::vector<Axis> to_axes(const AxisList& list, int variables, std::optional<py::ssize_t> cells) {
    require(!list.empty() && list.size() <= 3, "there must be one to three axes");
    std::vector<Axis> axes;
    std::set<int> seen;
    double size = 1;
    for (const auto& [variable, values] : list) {
        require(variable >= 0 && variable < variables && seen.insert(variable).second,
                "each axis needs a variable of its own");
        require(values.size() > 0 && values.size() <= (1 << 30), "an axis must have 1 to 2^30 values");
        axes.push_back({variable, {values.data(), values.data() + values.size()}});
        size *= static_cast<double>(values.size());
    }
    require(cells ? size == static_cast<double>(*cells) : size < 1e18,
            "the result must have one entry per cell");
    lay_out(axes);
    return axes;
}

}  // namespace chemosweep::bindings
