#include "bindings/common.hpp"
#include "lanes/dispatch.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace chemosweep;
    module.attr("version") = CHEMOSWEEP_VERSION;
    module.def("instruction_sets", &instruction_sets);
    module.def("instruction_set", [] { return active_kernels().name; });
    module.def("use_instruction_set", &use_instruction_set, pybind11::arg("name"));
    pybind11::dict codes;
    for (int k = 0; k < std::ssize(status_names); ++k) codes[status_names[k]] = -k;
    module.attr("status_codes") = codes;
    bindings::register_model(module);
    bindings::register_formulas(module);
    bindings::register_steady(module);
    bindings::register_dynamics(module);
    bindings::register_continuation(module);
    bindings::register_outcomes(module);
    bindings::register_resilience(module);
}
