#pragma once

#include <span>
#include <vector>

#include "lanes/dispatch.hpp"
#include "tape/tape.hpp"

namespace chemosweep {

constexpr LaneInstruction end_marker{LaneOp::add, 0, 0, 0, 0, -1};

// Expressions compiled for the lanes: divisions shared, products fused into sums, registers reused.
class LaneProgram {
public:
    LaneProgram() = default;
    LaneProgram(const Exprs& results, const Exprs& input_variables, const Exprs& parameter_variables);

    int inputs = 0;
    int parameters = 0;
    int registers = 0;
    std::vector<Tape::Constant> constants;
    // Each has its end marker doubled, since the interpreter reads one instruction ahead.
    std::vector<LaneInstruction> prologue{end_marker, end_marker}, body{end_marker, end_marker};
    std::vector<int> outputs;  // never the register of an input
};

inline void fill(Lanes& lanes, double value) { std::ranges::fill(lanes.at, value); }

// One thread's registers for a program, which must outlive it.
class LaneMachine {
public:
    LaneMachine(const LaneProgram& program, const Kernels& kernels);
    LaneMachine(const LaneMachine&) = delete;
    LaneMachine& operator=(const LaneMachine&) = delete;
    ~LaneMachine() = default;

    Lanes* inputs() { return registers_.data(); }
    Lanes& parameter(int index) { return registers_[program_->inputs + index]; }
    const Lanes& output(int index) const { return *outputs_[index]; }

    // Gives every lane the same parameters, and prepares.
    void set_parameters(std::span<const double> values);
    // Must follow any change of a parameter.
    void prepare() { kernels_->run(code_of(program_->prologue)); }
    void run() { kernels_->run(body()); }
    LaneCode body() { return code_of(program_->body); }

private:
    LaneCode code_of(const std::vector<LaneInstruction>& steps) {
        return {steps.data(), registers_.data(), outputs_.data()};
    }

    const LaneProgram* program_;
    const Kernels* kernels_;
    std::vector<Lanes> registers_;
    std::vector<const Lanes*> outputs_;
};

}  // namespace chemosweep
