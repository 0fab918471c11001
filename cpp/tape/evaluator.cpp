#include "tape/evaluator.hpp"

#include <type_traits>

namespace chemosweep {

template <class Number>
Evaluator<Number>::Evaluator(const Tape& tape) : tape_(&tape), slots_(tape.slots) {
    for (const Tape::Constant& constant : tape.constants) {
        if constexpr (std::is_same_v<Number, Interval>) {
            slots_[constant.slot] = constant.enclosure();
        } else {
            slots_[constant.slot] = constant.value;
        }
    }
}

template <class Number>
void Evaluator<Number>::execute(const std::vector<Instruction>& instructions) {
    Number* slot = slots_.data();
    for (const Instruction& step : instructions) {
        if constexpr (std::is_same_v<Number, Interval>) {
            const Interval value = evaluate(step, slot, hazards_);
            slot[step.result] = value.empty() ? Interval::entire() : value;
        } else {
            const double a = slot[step.a];
            const double b = slot[step.b];
            // Most of a tape, and cheaper to compute all three than to mispredict a jump to one.
            const std::array<double, 3> arithmetic{a + b, a - b, a * b};
            const unsigned kind = static_cast<unsigned>(step.op) - static_cast<unsigned>(Op::add);
            slot[step.result] =
                kind < arithmetic.size() ? arithmetic[kind] : operation(step.op).value(a, b, slot[step.c]);
        }
    }
}

template <class Number>
Hazards Evaluator<Number>::hazards_of_first(int outputs) const {
    Hazards met;
    if (!hazards_.any()) return met;
    std::vector<char> needed(slots_.size());
    for (int k = 0; k < outputs; ++k) needed[tape_->outputs[k]] = 1;
    for (const std::vector<Instruction>* part : {&tape_->body, &tape_->prologue}) {
        for (auto step = part->rbegin(); step != part->rend(); ++step) {
            if (needed[step->result] == 0) continue;
            const Interval a = slots_[step->a];
            operation(step->op).enclosure(a, slots_[step->b], slots_[step->c], met);
            const bool choice = is_choice(step->op);
            needed[step->a] = 1;
            if (choice ? a.hi >= 0 : arity(step->op) > 1) needed[step->b] = 1;
            if (choice ? a.lo < 0 || (a.lo == 0 && step->op == Op::branch) : arity(step->op) > 2)
                needed[step->c] = 1;
        }
    }
    return met;
}

template <class Number>
bool Evaluator<Number>::undefined_by_parameters() const {
    if (!prologue_hazards_.discontinuous) return false;
    Hazards met;
    for (const Instruction& step : tape_->prologue) {
        if (tape_->guarded[step.result] == 0)
            operation(step.op).enclosure(slots_[step.a], slots_[step.b], slots_[step.c], met);
    }
    return met.discontinuous;
}

template <class Number>
bool Evaluator<Number>::undefined_throughout() const {
    const auto undefined = [&](const Instruction& step) {
        const Interval a = slots_[step.a];
        const Interval b = slots_[step.b];
        return tape_->guarded[step.result] == 0 &&
               ((step.op == Op::div && b.is_zero()) || (step.op == Op::log && a.hi <= 0) ||
                (step.op == Op::pow && a.is_zero() && b.hi < 0) ||
                (step.op == Op::saturate && a.is_zero() && Interval(slots_[step.c]).is_zero()));
    };
    return std::ranges::any_of(tape_->body, undefined) || std::ranges::any_of(tape_->prologue, undefined);
}

template class Evaluator<double>;
template class Evaluator<Interval>;

}  // namespace chemosweep
