#include "lanes/routine.hpp"

#include <algorithm>

#include "lanes/translation.hpp"

namespace chemosweep {
namespace {

using Steps = std::span<const LaneInstruction>;

// Turns the registers that are read after the steps into those that are read from their start on.
void mark_read_before(Steps steps, std::vector<bool>& read) {
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
        read[step->result / sizeof(Lanes)] = false;
        for (const int operand : {step->a, step->b, step->c}) read[operand / sizeof(Lanes)] = true;
    }
}

Steps last_passage(Steps steps) {
    const auto other = std::find_if(steps.rbegin(), steps.rend(), [&](const LaneInstruction& step) {
        return is_translatable(step.op) != is_translatable(steps.back().op);
    });
    return steps.last(other - steps.rbegin());
}

}  // namespace

Routine::Routine(Steps steps, const std::vector<bool>& results, int vector_bytes) {
    if (steps.empty() || (vector_bytes > 0 && translate(steps, results, vector_bytes))) return;
    interpreted_.clear();
    passages_ = {interpreted(steps)};
}

bool Routine::translate(Steps steps, const std::vector<bool>& results, int vector_bytes) {
    X86Assembler assembler(vector_bytes);
    std::vector<std::pair<std::size_t, std::size_t>> entries;  // a passage, and where its code starts
    for (std::vector<bool> read = results; !steps.empty();) {
        const Steps passage = last_passage(steps);
        steps = steps.first(steps.size() - passage.size());
        const bool arithmetic = is_translatable(passage.front().op);
        if (arithmetic) entries.emplace_back(passages_.size(), translate_to_x86(passage, read, assembler));
        passages_.push_back(arithmetic ? Passage{} : interpreted(passage));
        mark_read_before(passage, read);
    }
    std::uint8_t* const code = machine_code_.emplace(assembler.bytes()).begin();
    if (code == nullptr) return false;
    for (const auto& [passage, entry] : entries)
        passages_[passage].machine_code = reinterpret_cast<void (*)(Lanes*)>(code + entry);
    std::ranges::reverse(passages_);
    return true;
}

Passage Routine::interpreted(Steps steps) {
    std::vector<LaneInstruction>& own = interpreted_.emplace_back(steps.begin(), steps.end());
    // Unused operands repeat `a`, so they are never marked.
    int last = -1;
    for (LaneInstruction& step : own) {
        const Chained from =
            step.a == last ? Chained::a
                           : (step.b == last ? Chained::b : (step.c == last ? Chained::c : Chained::none));
        step.selector = (4 * static_cast<int>(step.op)) + static_cast<int>(from);
        last = step.result;
    }
    // The end marker is doubled, since the interpreter reads one instruction ahead.
    own.insert(own.end(), 2, {LaneOp::add, 0, 0, 0, 0, -1});
    return {nullptr, own.data()};
}

}  // namespace chemosweep
