#include "bindings/common.hpp"
#include "steady/sign_check.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep::bindings {
namespace {

using Ends = std::vector<std::pair<double, double>>;

std::vector<Interval> to_box(const Formulas& formulas, const Ends& ends) {
    require(std::ssize(ends) == formulas.tape.inputs, "there must be one range per variable");
    std::vector<Interval> box;
    for (const auto& [low, high] : ends) {
        require(low <= high && low < infinity && high > -infinity, "a range is not valid");
        box.emplace_back(low, high);
    }
    return box;
}

// One row of variables in, one row of values out.
py::array_t<double> evaluate_rows(const Formulas& formulas, const Doubles& points) {
    require(points.ndim() == 2 && points.shape(1) == formulas.tape.inputs,
            "each point needs one value per variable");
    const py::ssize_t count = points.shape(0);
    py::array_t<double> values({count, static_cast<py::ssize_t>(formulas.size())});
    const double* in = points.data();
    double* out = values.mutable_data();
    run_interruptibly([&](Monitor& monitor) {
        Evaluator<double> evaluator(formulas.tape);
        evaluator.set_parameters(std::span<const double>());
        for (py::ssize_t row = 0; row < count; ++row) {
            monitor.check();
            evaluator.run(in + (row * formulas.tape.inputs));
            for (int k = 0; k < formulas.size(); ++k) *out++ = evaluator[k];
        }
    });
    return values;
}

// Also says whether a pole, a jump or the edge of a function's domain was met.
std::pair<Ends, bool> enclose(const Formulas& formulas, const Ends& ends) {
    const std::vector<Interval> box = to_box(formulas, ends);
    std::pair<Ends, bool> result;
    run_interruptibly([&](Monitor&) {
        Evaluator<Interval> evaluator(formulas.tape);
        evaluator.set_parameters(std::span<const double>());
        evaluator.run(box.data());
        for (int k = 0; k < formulas.size(); ++k) result.first.emplace_back(evaluator[k].lo, evaluator[k].hi);
        result.second = evaluator.hazards().discontinuous;
    });
    return result;
}

auto sign_over(const Formulas& formula, const Ends& ends, bool strict) {
    const std::vector<Interval> box = to_box(formula, ends);
    require(formula.size() == 1 && !box.empty() && std::ranges::all_of(box, &Interval::finite),
            "a sign needs one formula and a finite box");
    SignCheck check;
    run_interruptibly([&](Monitor& monitor) { check = check_sign(formula, box, strict, monitor); });
    return std::pair(check.proved, check.counterexample);
}

}  // namespace

void register_formulas(py::module_& module) {
    module.def("evaluate", &evaluate_rows, "formulas"_a, "points"_a);
    module.def("enclose", &enclose, "formulas"_a, "box"_a);
    module.def("check_sign", &sign_over, "formula"_a, "box"_a, "strict"_a);
}

}  // namespace chemosweep::bindings
