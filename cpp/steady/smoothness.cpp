#include "steady/smoothness.hpp"

#include "steady/bisection.hpp"
#include "steady/limit.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

constexpr Interval barely_present{0, negligible};
// At a true kink an entry spans both slopes. One that is narrower than this share of its size, or than
// what negligible states make of it, has only met a kink that is multiplied by 0, as in v*abs(v).
constexpr double kink_width = 1e-6;
constexpr double least_kink = 1e5 * negligible;

}  // namespace

WrittenRates::WrittenRates(const System& system, int face) {
    FaceAlgebra algebra(system, face);
    const SystemDescription& model = system.description();
    const Exprs rates = substitute(model.rates, algebra.graph);
    Exprs all;
    Exprs absent;
    Exprs present_rates;
    Exprs fed_rates;  // of absent states that have no per-capita rate
    Exprs entries = algebra.inner_jacobian();
    for (int state = 0; state < system.states(); ++state) {
        all.push_back(algebra.graph.variable(state));
        if (contains(system.present_on(face), state)) {
            present_rates.push_back(rates[state]);
            continue;
        }
        absent.push_back(all.back());
        if (system.per_capita(state).graph == nullptr) {
            fed_rates.push_back(rates[state]);
        } else {
            entries.push_back(substitute({system.per_capita(state)}, algebra.graph).front());
        }
    }
    terms = Tape(joined(joined(rates, entries), jacobian(fed_rates, absent)), all, algebra.parameters);
    coupling = Tape(jacobian(present_rates, absent), all, algebra.parameters);
}

Smoothness::Smoothness(const System& system, int face)
    : equations_(&system.equations(face)),
      states_(system.states()),
      entries_(static_cast<int>(system.written_rates(face).terms.outputs.size()) - states_),
      terms_(system.written_rates(face).terms),
      coupling_(system.written_rates(face).coupling) {}

Box Smoothness::with_absent(const Box& box, Interval absent) const {
    Box all(states_, absent);
    for (int i = 0; i < equations_->size; ++i) all[equations_->states[i]] = box[i];
    return all;
}

Regularity Smoothness::regularity(const Box& enclosure) {
    Box all = with_absent(enclosure, barely_present);
    // A state that is present and exactly 0 may still sit on a switch, such as that of if(x > 0, ...).
    for (int state = 0; state < states_; ++state) {
        if (all[state].is_zero()) all[state] = barely_present;
    }
    terms_.run(all.data());
    const Hazards hazards = terms_.hazards();
    if (hazards.discontinuous) return Regularity::singular;
    for (int k = states_; k < states_ + entries_ && hazards.kinked; ++k) {
        if (terms_[k].width() > (kink_width * terms_[k].magnitude()) + least_kink) return Regularity::kinked;
    }
    coupling_.run(all.data());
    return coupling_.hazards().discontinuous ? Regularity::steep : Regularity::smooth;
}

bool Smoothness::rates_hold_zero() const {
    for (int state = 0; state < states_; ++state) {
        if (!terms_[state].contains(0.0)) return false;
    }
    return true;
}

Residual Smoothness::residual(const Box& enclosure) {
    terms_.run(with_absent(enclosure, 0).data());
    if (!terms_.hazards_of_first(states_).discontinuous)
        return rates_hold_zero() ? Residual::zero : Residual::nonzero;
    const auto at_distance = [&](double distance) { return with_absent(enclosure, distance); };
    return tends_to_zero(terms_, states_, at_distance) ? Residual::zero : Residual::undefined;
}

bool Smoothness::differentiable_throughout(const Box& box) {
    terms_.run(with_absent(box, barely_present).data());
    return !terms_.hazards().any();
}

bool Smoothness::smooth_throughout(const Box& box) {
    if (!differentiable_throughout(box) || !rates_hold_zero()) return false;
    coupling_.run(with_absent(box, barely_present).data());
    return !coupling_.hazards().discontinuous;
}

bool Smoothness::singular_throughout(const Box& box) {
    terms_.run(with_absent(box, 0).data());
    return terms_.undefined_throughout();
}

bool premises_hold(const System& system, std::span<const Interval> parameters) {
    const Tape& premises = system.premises();
    if (premises.outputs.empty()) return true;
    Evaluator<Interval> values(premises);
    values.set_parameters(parameters);
    for (int k = 0; k < std::ssize(premises.outputs); ++k) {
        if (!(values[k].lo > 0)) return false;
    }
    return true;
}

}  // namespace chemosweep
