#pragma once

#include "base/state_set.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// Shrinks a box towards the common zeros of a tape's outputs by sweeping the tape forwards and
// backwards (HC4: Benhamou et al. 1999). All equations share one set of slots, so what one learns
// about a term such as a growth rate also narrows the others that hold it.
class Narrower {
public:
    explicit Narrower(const Tape& tape)
        : tape_(&tape), fixed_(tape), tightened_(tape.slots), needed_(tape.slots) {}

    template <class Value>
    void set_parameters(std::span<const Value> values) {
        fixed_.set_parameters(values);
    }

    // Whether a term that holds only parameters is undefined at them.
    bool undefined() const { return fixed_.undefined_by_parameters(); }

    // False if the box holds no zero.
    bool narrow(Interval* box);

private:
    bool forward(bool first);
    bool reopen_zeros(Interval* box) const;
    bool backward();
    bool backward_past_guards();
    bool project(const Instruction& step);
    bool meet(int slot, Interval range);

    const Tape* tape_;
    Evaluator<Interval> fixed_;
    std::vector<Interval> range_;
    std::vector<char> tightened_;  // the slot is narrower than its operands alone would make it
    std::vector<char> needed_;     // the slot is read at every point of the box
    std::vector<char> positive_;   // the input could be positive at the start
    Hazards hazards_;              // of the latest narrowing
};

}  // namespace chemosweep
