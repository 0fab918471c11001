#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>

#include "base/monitor.hpp"
#include "steady/equilibria.hpp"
#include "sweep/grid.hpp"

namespace pybind11::detail {

// A set of states is a Python integer.
template <>
struct type_caster<chemosweep::StateSet> {
    PYBIND11_TYPE_CASTER(chemosweep::StateSet, const_name("int"));

    bool load(handle source, bool /*convert*/) {
        if (!isinstance<int_>(source)) return false;
        auto rest = reinterpret_borrow<object>(source);
        for (int k = 0; k < chemosweep::StateSet::words; ++k, rest = rest >> int_(64))
            value.word(k) = PyLong_AsUnsignedLongLongMask(rest.ptr());
        return rest.equal(int_(0));
    }

    static handle cast(const chemosweep::StateSet& set, return_value_policy /*policy*/, handle /*parent*/) {
        object number = int_(0);
        for (int k = chemosweep::StateSet::words - 1; k >= 0; --k)
            number = (number << int_(64)) | int_(set.word(k));
        return number.release();
    }
};

// A point is a list.
template <>
struct type_caster<chemosweep::Point> {
    PYBIND11_TYPE_CASTER(chemosweep::Point, const_name("list[float]"));

    bool load(handle source, bool convert) {
        make_caster<std::vector<double>> list;
        if (!list.load(source, convert)) return false;
        const auto& values = cast_op<const std::vector<double>&>(list);
        value = chemosweep::Point(values.begin(), values.end());
        return true;
    }

    static handle cast(const chemosweep::Point& x, return_value_policy /*policy*/, handle /*parent*/) {
        return pybind11::cast(std::vector<double>(x.begin(), x.end())).release();
    }
};

}  // namespace pybind11::detail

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
void register_outcomes(py::module_& module);
void register_resilience(py::module_& module);

// Runs `work` on another thread with the GIL released, while this one reports progress and watches
// for Ctrl-C. `work` must touch no Python object.
void run_interruptibly(const std::function<void(Monitor&)>& work, const py::object& progress = py::none());

void require(bool condition, const char* message);
void check_parameters(const System& system, const std::vector<double>& parameters);

void check_states(const System& system, const Point& states);
// Returns its number of cells.
double check_block(const std::vector<Axis>& axes, const std::vector<std::pair<int, int>>& block);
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
