#pragma once

#include <optional>
#include <vector>

#include "lanes/executable_memory.hpp"
#include "lanes/kernels.hpp"

namespace chemosweep {

// Steps made ready to run: passages of arithmetic as machine code, and the rest for the interpreter.
class Routine {
public:
    // `results` marks the registers that are read afterwards. With `vector_bytes` 0, or where the
    // system allows no machine code, everything is interpreted.
    Routine(std::span<const LaneInstruction> steps, const std::vector<bool>& results, int vector_bytes);

    std::span<const Passage> passages() const { return passages_; }

private:
    bool translate(std::span<const LaneInstruction> steps, const std::vector<bool>& results,
                   int vector_bytes);
    Passage interpreted(std::span<const LaneInstruction> steps);

    std::vector<Passage> passages_;
    std::vector<std::vector<LaneInstruction>> interpreted_;
    std::optional<ExecutableMemory> machine_code_;
};

}  // namespace chemosweep
