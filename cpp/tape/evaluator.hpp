#pragma once

#include <span>
#include <vector>

#include "tape/tape.hpp"

namespace chemosweep {

// One operation, with the commonest inline. The result is empty where it is defined nowhere.
inline Interval evaluate(const Instruction& step, const Interval* slots, Hazards& hazards) {
    const Interval a = slots[step.a];
    const Interval b = slots[step.b];
    if (step.op == Op::mul) return a * b;
    if (step.op == Op::add) return a + b;
    if (step.op == Op::sub) return a - b;
    return operation(step.op).enclosure(a, b, slots[step.c], hazards);
}

// Runs a tape at one point (double) or over one box (Interval). The tape must outlive it.
template <class Number>
class Evaluator {
public:
    explicit Evaluator(const Tape& tape);

    template <class Value>
    void set_parameters(std::span<const Value> values) {
        std::copy_n(values.begin(), tape_->parameters, slots_.begin() + tape_->inputs);
        hazards_ = {};
        execute(tape_->prologue);
        prologue_hazards_ = hazards_;
    }
    void set_parameters(const std::vector<double>& values) {
        set_parameters(std::span<const double>(values));
    }

    template <class Value>
    void run(const Value* inputs) {
        std::copy_n(inputs, tape_->inputs, slots_.begin());
        hazards_ = prologue_hazards_;
        execute(tape_->body);
    }

    Number operator[](int output) const { return slots_[tape_->outputs[output]]; }
    // Only those on the way to an output count, so not those on the side of a choice that is not taken.
    Hazards hazards() const {
        return tape_->has_guards ? hazards_of_first(static_cast<int>(tape_->outputs.size())) : hazards_;
    }
    Hazards hazards_of_first(int outputs) const;
    // After set_parameters: whether a term of the parameters alone, which no choice guards, may have no
    // value.
    bool undefined_by_parameters() const;
    // After run: whether some term that no choice guards has a value nowhere in the box.
    bool undefined_throughout() const;
    const std::vector<Number>& slots() const { return slots_; }

private:
    void execute(const std::vector<Instruction>& instructions);

    const Tape* tape_;
    std::vector<Number> slots_;
    Hazards hazards_;
    Hazards prologue_hazards_;
};

}  // namespace chemosweep
