#include "tape/narrower.hpp"

#include <functional>

namespace chemosweep {
namespace {

constexpr int max_sweeps = 12;

// Progress worth another sweep: in width, or in orders of magnitude.
bool much_narrower(Interval before, Interval after) {
    return after.width() < 0.7 * before.width() || after.mignitude() > 2 * before.mignitude();
}

// The values in `current` whose absolute value lies in `size`.
Interval with_size(Interval current, Interval size) {
    const Interval above = intersect(current, size);
    const Interval below = intersect(current, -size);
    if (above.empty() || below.empty()) return above.empty() ? below : above;
    return hull(above, below);
}

}  // namespace

bool Narrower::narrow(Interval* box) {
    range_ = fixed_.slots();
    std::copy_n(box, tape_->inputs, range_.begin());
    for (int sweep = 0; sweep < max_sweeps; ++sweep) {
        if (!forward(sweep == 0) || !backward()) return false;
        bool again = sweep == 0;
        for (int i = 0; i < tape_->inputs; ++i) {
            again |= much_narrower(box[i], range_[i]) && range_[i].width() > 1e-6 * range_[i].magnitude();
            box[i] = range_[i];
        }
        if (!again) break;
    }
    return true;
}

bool Narrower::forward(bool first) {
    Hazards ignored;
    for (const Instruction& step : tape_->body) {
        const Interval value = evaluate(step, range_.data(), ignored);
        Interval& range = range_[step.result];
        range = first ? value : intersect(range, value);
        if (range.empty()) {
            if (tape_->guarded[step.result] == 0) return false;
            range = Interval::entire();
        }
        tightened_[step.result] = static_cast<char>(range != value || !value.finite());
    }
    return true;
}

bool Narrower::backward() {
    for (const int output : tape_->outputs) {
        if (!meet(output, 0)) return false;
    }
    if (tape_->has_guards) return backward_past_guards();
    for (auto step = tape_->body.rbegin(); step != tape_->body.rend(); ++step) {
        if (tightened_[step->result] != 0 && !project(*step)) return false;
    }
    return true;
}

// In if(x > 1, log(x - 1), 0) the logarithm says nothing of x until the choice has fallen on it.
bool Narrower::backward_past_guards() {
    std::ranges::transform(tape_->guarded, needed_.begin(), std::logical_not());
    Hazards ignored;
    for (auto step = tape_->body.rbegin(); step != tape_->body.rend(); ++step) {
        if (needed_[step->result] == 0) continue;
        const Interval& a = range_[step->a];
        if (tape_->guarded[step->result] != 0 && evaluate(*step, range_.data(), ignored).empty())
            return false;
        if (tightened_[step->result] != 0 && !project(*step)) return false;
        const bool choice = is_choice(step->op);
        needed_[step->a] = 1;
        if (choice ? a.lo >= 0 : arity(step->op) > 1) needed_[step->b] = 1;
        if (choice ? a.hi < 0 : arity(step->op) > 2) needed_[step->c] = 1;
    }
    return true;
}

bool Narrower::meet(int slot, Interval range) {
    Interval& current = range_[slot];
    if (range.contains(current)) return true;
    current = intersect(current, range);
    tightened_[slot] = 1;
    return !current.empty();
}

bool Narrower::project(const Instruction& step) {
    const Interval z = range_[step.result];
    const Interval& a = range_[step.a];
    const Interval& b = range_[step.b];
    switch (step.op) {
        case Op::add: return meet(step.a, z - b) && meet(step.b, z - a);
        case Op::sub: return meet(step.a, z + b) && meet(step.b, a - z);
        case Op::mul: return meet(step.a, solve_product(a, b, z)) && meet(step.b, solve_product(b, a, z));
        case Op::div: return meet(step.a, z * b) && meet(step.b, solve_product(b, z, a));
        case Op::neg: return meet(step.a, -z);
        case Op::square: return meet(step.a, with_size(a, sqrt(z)));
        case Op::pow:
            return a.lo < 0 || b.contains(0.0) ||
                   meet(step.a, pow(intersect(z, not_negative), Interval(1) / b));
        case Op::exp: return meet(step.a, log(z));
        case Op::log: return meet(step.a, exp(z));
        case Op::sqrt: return meet(step.a, square(z));
        case Op::abs: return meet(step.a, with_size(a, z));
        case Op::min:
            return meet(step.a, b.lo > z.hi ? z : Interval(z.lo, infinity)) &&
                   meet(step.b, a.lo > z.hi ? z : Interval(z.lo, infinity));
        case Op::max:
            return meet(step.a, b.hi < z.lo ? z : Interval(-infinity, z.hi)) &&
                   meet(step.b, a.hi < z.lo ? z : Interval(-infinity, z.hi));
        case Op::tanh: return meet(step.a, atanh(z));
        case Op::saturate: return project_saturation(step);
        case Op::select: {
            const bool first = a.hi >= 0 && !intersect(b, z).empty();
            const bool second = a.lo < 0 && !intersect(range_[step.c], z).empty();
            if (first == second) return first;
            return meet(step.a, first ? not_negative : -not_negative) && meet(first ? step.b : step.c, z);
        }
        default: return true;
    }
}

// z = a/(weight*a + rest), so rest/a = 1/z - weight wherever a is not zero.
bool Narrower::project_saturation(const Instruction& step) {
    const Interval z = range_[step.result];
    const Interval& a = range_[step.a];
    const Interval weight = range_[step.b];
    const Interval& rest = range_[step.c];
    if (z.is_zero()) return meet(step.a, 0);
    if (a.lo < 0 || z.lo < 0) return meet(step.a, solve_product(a, Interval(1) - (weight * z), z * rest));
    const Interval ratio = (Interval(1) / z) - weight;
    const bool may_vanish = a.lo == 0 && z.lo == 0;
    const Interval solved = solve_product(a, ratio, rest);
    if (may_vanish) return meet(step.a, solved.empty() ? 0 : hull(solved, 0));
    return meet(step.a, solved) && meet(step.c, a * ratio);
}

}  // namespace chemosweep
