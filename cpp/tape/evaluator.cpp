#include "tape/evaluator.hpp"

#include <type_traits>

#include "tape/moment.hpp"

namespace chemosweep {
namespace {

inline double evaluate(Op op, double a, double b, double c) {
    switch (op) {
        case Op::add: return a + b;
        case Op::sub: return a - b;
        case Op::mul: return a * b;
        case Op::div: return a / b;
        case Op::neg: return -a;
        case Op::square: return a * a;
        case Op::pow: return std::pow(a, b);
        case Op::exp: return std::exp(a);
        case Op::moment: return moment(a, static_cast<int>(b));
        case Op::log: return std::log(a);
        case Op::sqrt: return std::sqrt(a);
        case Op::abs: return std::fabs(a);
        case Op::min: return std::min(a, b);
        case Op::max: return std::max(a, b);
        case Op::tanh: return std::tanh(a);
        case Op::sin: return std::sin(a);
        case Op::cos: return std::cos(a);
        case Op::saturate: return a / ((b * a) + c);
        default: return a >= 0 ? b : c;
    }
}

constexpr bool has_hazards(Op op) {
    return is_choice(op) || op == Op::div || op == Op::pow || op == Op::log || op == Op::sqrt ||
           op == Op::saturate;
}

}  // namespace

Interval evaluate(Op op, Interval a, Interval b, Interval c, Hazards& hazards) {
    switch (op) {
        case Op::add: return a + b;
        case Op::sub: return a - b;
        case Op::mul: return a * b;
        case Op::div: hazards.discontinuous |= b.contains(0.0); return a / b;
        case Op::neg: return -a;
        case Op::square: return square(a);
        case Op::pow:
            hazards.discontinuous |=
                (a.lo < 0 && !(b.width() < 1e-9 && std::ceil(b.lo) <= b.hi)) || (a.contains(0.0) && b.lo < 0);
            return pow(a, b);
        case Op::exp: return exp(a);
        case Op::moment: return moment(a, static_cast<int>(b.lo));
        case Op::log: hazards.discontinuous |= a.lo <= 0; return log(a);
        case Op::sqrt: hazards.discontinuous |= a.lo < 0; return sqrt(a);
        case Op::abs: return abs(a);
        case Op::min: return min(a, b);
        case Op::max: return max(a, b);
        case Op::tanh: return tanh(a);
        case Op::sin: return sin(a);
        case Op::cos: return cos(a);
        case Op::saturate:
            if (!(a.lo >= 0 && b.lo >= 0 && c.lo > 0)) hazards.discontinuous |= ((b * a) + c).contains(0.0);
            return saturate(a, b, c);
        case Op::select:
            if (a.lo >= 0 || a.hi < 0) return a.lo >= 0 ? b : c;
            hazards.discontinuous = true;
            return hull(b, c);
        default:
            // At a kink, the hull of the two slopes is the generalised derivative.
            if (!a.contains(0.0)) return a.lo > 0 ? b : c;
            hazards.kinked = true;
            return hull(b, c);
    }
}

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
                kind < arithmetic.size() ? arithmetic[kind] : evaluate(step.op, a, b, slot[step.c]);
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
            if (has_hazards(step->op)) evaluate(step->op, a, slots_[step->b], slots_[step->c], met);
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
            evaluate(step.op, slots_[step.a], slots_[step.b], slots_[step.c], met);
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
