#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>

#include "base/monitor.hpp"
#include "steady/equilibria.hpp"
#include "sweep/grid.hpp"

namespace chemosweep::bindings {

namespace py = pybind11;
using py::literals::operator""_a;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using AxisList = std::vector<std::pair<int, Doubles>>;
template <class T>
using Output = py::array_t<T, py::array::c_style>;

void register_model(py::module_& module);
void register_formulas(py::module_& module);
void register_steady(py::module_& module);
void register_dynamics(py::module_& module);
void register_continuation(py::module_& module);

// Runs `work` on another thread with the GIL released, while this one reports progress and watches
// for Ctrl-C. `work` must touch no Python object.
void run_interruptibly(const std::function<void(Monitor&)>& work, const py::object& progress = py::none());

void require(bool condition, const char* message);
void check_parameters(const System& system, const std::vector<double>& parameters);

// Checks that the axes name distinct variables below `variables`, and fill an array of `cells` if that is
// given.
std::vector<Axis> to_axes(const AxisList& list, int variables, std::optional<py::ssize_t> cells);

// With each Stability as its number, by which regions are ordered and stored.
using NumberedSignature = std::vector<std::pair<StateSet, int>>;
NumberedSignature numbered(const Signature& signature);

template <class T>
std::span<T> span_of(Output<T>& array) {
    return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

}  // namespace chemosweep::bindings
