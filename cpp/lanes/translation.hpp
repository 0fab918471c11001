#pragma once

#include <span>

#include "lanes/kernels.hpp"
#include "lanes/x86_assembler.hpp"

namespace chemosweep {

// Arithmetic is translated. Elementary functions and choices are left to the interpreter.
bool is_translatable(LaneOp op);

// Writes a function that computes, bit for bit, what the interpreter would for these steps, and
// returns the offset of its entry. Results stay in hardware registers as far as those suffice, so only
// the rows for which `wanted` holds, by index, are sure to be up to date afterwards.
std::size_t translate_to_x86(std::span<const LaneInstruction> steps, const std::vector<bool>& wanted,
                             X86Assembler& assembler);

}  // namespace chemosweep
