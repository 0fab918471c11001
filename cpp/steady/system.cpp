#include "steady/system.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "steady/face_equations.hpp"
#include "steady/lane_newton.hpp"
#include "steady/linearisation.hpp"
#include "steady/smoothness.hpp"

namespace chemosweep {
namespace {

void validate(const SystemDescription& source) {
    const std::size_t n = source.rates.size();
    bool valid = n >= 1 && n <= max_states && source.parameters >= 0 && source.per_capita.size() == n &&
                 source.lower.size() == n && source.upper.size() == n && !source.faces.empty();
    valid = valid && source.faces.back().present == (1U << n) - 1;
    for (std::size_t i = 0; valid && i < source.faces.size(); ++i) {
        const FaceDescription& face = source.faces[i];
        valid = static_cast<int>(face.equations.size()) == std::popcount(face.present) &&
                ((face.factored | face.eliminated) & ~face.present) == 0 &&
                (face.factored & face.eliminated) == 0 &&
                (i == 0 || source.faces[i - 1].present < face.present);
    }
    if (!valid) throw std::invalid_argument("the description of the system is inconsistent");
}

}  // namespace

struct System::Derived {
    Lazy<FaceEquations> equations;
    Lazy<Linearisation> linearisation;
    Lazy<FacePrograms> programs;
    Lazy<WrittenRates> written_rates;
};

System::System(const SystemDescription& source) : description_(source), derived_(source.faces.size()) {
    validate(source);
    for (Exprs* list :
         {&description_.rates, &description_.lower, &description_.upper, &description_.premises})
        *list = substitute(*list, graph_);
    for (Expr& rate : description_.per_capita) {
        if (rate.graph != nullptr) rate = substitute({rate}, graph_).front();
    }
    for (FaceDescription& face : description_.faces) {
        face.equations = substitute(face.equations, graph_);
        species_ |= all_states() & ~face.present;
    }
    for (int state = 0; state < states(); ++state) {
        const Node lower = description_.lower[state].node();
        if (lower.op != Op::constant || lower.value < 0) signed_ |= 1U << state;
    }
    Workbench bench(*this, all_states());
    premises_ = Tape(bench.import(description_.premises), {}, bench.parameters);
}

System::~System() = default;

int System::face_with(StateSet present) const {
    const int face = face_around(present);
    return present_on(face) == present ? face : -1;
}

int System::face_around(StateSet present) const {
    const auto& faces = description_.faces;
    auto face = std::ranges::lower_bound(faces, present, {}, &FaceDescription::present);
    while ((present & ~face->present) != 0) ++face;
    return static_cast<int>(face - faces.begin());
}

const FaceEquations& System::equations(int face) const { return derived_[face].equations.get(*this, face); }

const Linearisation& System::linearisation(int face) const {
    return derived_[face].linearisation.get(*this, face);
}

const FacePrograms& System::programs(int face) const { return derived_[face].programs.get(*this, face); }

const WrittenRates& System::written_rates(int face) const {
    return derived_[face].written_rates.get(*this, face);
}

Workbench::Workbench(const System& system, StateSet present)
    : zeros_(system.states()), next_variable_(system.states() + system.parameters()) {
    for (int state = 0; state < system.states(); ++state) {
        if (contains(present, state)) {
            states.push_back(state);
            unknowns.push_back(graph.variable(state));
        } else {
            zeros_[state] = graph.zero();
        }
    }
    for (int i = 0; i < system.parameters(); ++i) parameters.push_back(graph.variable(system.states() + i));
}

Exprs Workbench::fresh_variables(int count) {
    Exprs variables;
    for (int i = 0; i < count; ++i) variables.push_back(graph.variable(next_variable_++));
    return variables;
}

}  // namespace chemosweep
