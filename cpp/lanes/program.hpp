#pragma once

#include <span>
#include <vector>

#include "base/lazy.hpp"
#include "lanes/dispatch.hpp"
#include "lanes/routine.hpp"
#include "tape/tape.hpp"

namespace chemosweep {

// Expressions compiled for the lanes: divisions shared, products fused into sums, registers reused.
class LaneProgram {
public:
    LaneProgram() = default;
    LaneProgram(const Exprs& results, const Exprs& input_variables, const Exprs& parameter_variables);

    struct Routines {
        Routines(const LaneProgram& program, int vector_bytes);

        Routine prologue, body;
    };
    // Built on first use, from any thread.
    const Routines& routines(const Kernels& kernels) const;

    int inputs = 0;
    int parameters = 0;
    int registers = 0;
    std::vector<Tape::Constant> constants;
    std::vector<LaneInstruction> prologue;
    std::vector<LaneInstruction> body;
    std::vector<int> outputs;  // never the register of an input

private:
    using ByWidth = std::array<Lazy<Routines>, 3>;  // interpreted, and for vectors of 32 and 64 bytes
    std::unique_ptr<ByWidth> routines_ = std::make_unique<ByWidth>();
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
    void prepare() { kernels_->run(code_of(routines_->prologue)); }
    void run() { kernels_->run(body()); }
    LaneCode body() { return code_of(routines_->body); }

private:
    LaneCode code_of(const Routine& routine) {
        const std::span<const Passage> passages = routine.passages();
        return {passages.data(), passages.data() + passages.size(), registers_.data(), outputs_.data()};
    }

    const LaneProgram* program_;
    const Kernels* kernels_;
    const LaneProgram::Routines* routines_;
    std::vector<Lanes> registers_;
    std::vector<const Lanes*> outputs_;
};

}  // namespace chemosweep
