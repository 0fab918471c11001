#include "lanes/program.hpp"

#include <set>
#include <unordered_map>

namespace chemosweep {
namespace {

using Triple = std::array<Expr, 3>;

Expr rebuilt(Expr old, const Triple& operands) {
    const Op op = old.node().op;
    return arity(op) == 0 ? old : apply(op, operands[0], operands[1], operands[2]);
}

// (a/b)*(c/d) and (a/b)/d with one division, where nothing else reads the inner quotients. A divisor
// that holds an exponential or a power is left alone, as the product of two might overflow.
Exprs with_common_divisors(const Exprs& roots) {
    std::unordered_map<int, int> readers;
    std::unordered_map<int, bool> may_be_huge;
    for (const Expr& root : roots) ++readers[root.id];
    transform<bool>(roots, [&](Expr expr, const std::array<bool, 3>& huge) {
        const Op op = expr.node().op;
        for (int k = 0; k < arity(op); ++k) ++readers[expr.operand(k).id];
        const bool steep = op == Op::pow || op == Op::moment || op == Op::expm1 ||
                           (op == Op::exp && expr.operand(0).node().op != Op::variable);
        return may_be_huge[expr.id] = steep || huge[0] || huge[1] || huge[2];
    });
    return transform<Expr>(roots, [&](Expr old, const Triple& operands) {
        const auto spare = [&](int k) {
            return operands[k].node().op == Op::div && readers[old.operand(k).id] == 1;
        };
        const Op op = old.node().op;
        if ((op != Op::mul && op != Op::div) || may_be_huge[old.id] || !spare(0))
            return rebuilt(old, operands);
        const Expr top = operands[0].operand(0);
        const Expr bottom = operands[0].operand(1);
        if (op == Op::div) return top / (bottom * operands[1]);
        return spare(1) ? (top * operands[1].operand(0)) / (bottom * operands[1].operand(1))
                        : rebuilt(old, operands);
    });
}

// A vector division costs as much as several products. So a divisor that recurs, or that holds only
// parameters, is inverted once.
Exprs with_few_divisions(const Exprs& roots, const Exprs& inputs) {
    const Exprs plain = with_common_divisors(transform<Expr>(roots, [](Expr old, const Triple& operands) {
        if (old.node().op != Op::saturate) return rebuilt(old, operands);
        return operands[0] / ((operands[1] * operands[0]) + operands[2]);
    }));
    std::unordered_map<int, bool> worth_inverting;
    transform<bool>(plain, [&](Expr expr, const std::array<bool, 3>& varies) {
        if (expr.node().op == Op::div) {
            const auto [entry, first] = worth_inverting.try_emplace(expr.operand(1).id, !varies[1]);
            entry->second |= !first;
        }
        return varies[0] || varies[1] || varies[2] || std::ranges::find(inputs, expr) != inputs.end();
    });
    return transform<Expr>(plain, [&](Expr old, const Triple& operands) {
        if (old.node().op != Op::div || !worth_inverting[old.operand(1).id]) return rebuilt(old, operands);
        return operands[0] * (old.graph->one() / operands[1]);
    });
}

// Operands are slots of the tape here, and byte offsets once registers are assigned.
LaneInstruction translate(const Instruction& step) {
    return {operation(step.op).lanes,
            step.result,
            step.a,
            arity(step.op) > 1 ? step.b : step.a,
            arity(step.op) > 2 ? step.c : step.a,
            0,
            static_cast<std::uint8_t>(step.op)};
}

// A product that only sums read is folded into each of them.
std::vector<LaneInstruction> fused_body(const Tape& tape) {
    std::vector<bool> read_otherwise(tape.slots);
    for (const int output : tape.outputs) read_otherwise[output] = true;
    std::vector<LaneInstruction> steps;
    std::vector<int> product_at(tape.slots, -1);
    for (const Instruction& instruction : tape.body) {
        LaneInstruction step = translate(instruction);
        const bool is_sum = step.op == LaneOp::add || step.op == LaneOp::sub;
        if (is_sum && (product_at[step.a] >= 0 || product_at[step.b] >= 0)) {
            const bool left = product_at[step.b] < 0 || (product_at[step.a] >= 0 && read_otherwise[step.b]);
            const LaneInstruction product = steps[product_at[left ? step.a : step.b]];
            const LaneOp subtracting = left ? LaneOp::mul_sub : LaneOp::sub_mul;
            step = {step.op == LaneOp::add ? LaneOp::mul_add : subtracting, step.result, product.a, product.b,
                    left ? step.b : step.a};
        }
        if (step.op == LaneOp::mul) product_at[step.result] = static_cast<int>(steps.size());
        for (const int operand : {step.a, step.b, step.c}) read_otherwise[operand] = true;
        steps.push_back(step);
    }
    std::erase_if(steps, [&](const LaneInstruction& step) { return !read_otherwise[step.result]; });
    return steps;
}

// A sum that only one product reads is folded into it.
std::vector<LaneInstruction> with_fused_sums(std::vector<LaneInstruction> steps, const Tape& tape) {
    std::vector<int> readers(tape.slots);
    std::vector<const LaneInstruction*> sum_at(tape.slots);
    for (const int output : tape.outputs) ++readers[output];
    for (const LaneInstruction& step : steps) {
        for (const int operand : std::set{step.a, step.b, step.c}) ++readers[operand];
        if (step.op == LaneOp::add || step.op == LaneOp::sub) sum_at[step.result] = &step;
    }
    for (LaneInstruction& step : steps) {
        if (step.op != LaneOp::mul || step.a == step.b) continue;
        for (const auto& [sum, factor] : {std::pair(step.b, step.a), std::pair(step.a, step.b)}) {
            if (sum_at[sum] == nullptr || readers[sum] != 1) continue;
            step = {sum_at[sum]->op == LaneOp::add ? LaneOp::sum_times : LaneOp::difference_times,
                    step.result, sum_at[sum]->a, sum_at[sum]->b, factor};
            readers[sum] = 0;
            break;
        }
    }
    std::erase_if(steps, [&](const LaneInstruction& step) { return readers[step.result] == 0; });
    return steps;
}

// Follows each instruction by one that reads its result, where one is ready, so that the result need
// not leave the hardware registers.
std::vector<LaneInstruction> chained(const std::vector<LaneInstruction>& steps, int slots) {
    std::vector<bool> awaited(slots);
    std::vector<std::vector<std::size_t>> readers(slots);
    for (std::size_t k = 0; k < steps.size(); ++k) {
        awaited[steps[k].result] = true;
        for (const int operand : {steps[k].a, steps[k].b, steps[k].c}) readers[operand].push_back(k);
    }
    const auto ready = [&](std::size_t k) {
        return awaited[steps[k].result] && !awaited[steps[k].a] && !awaited[steps[k].b] &&
               !awaited[steps[k].c];
    };
    std::vector<LaneInstruction> ordered;
    for (std::size_t first = 0; first < steps.size(); ++first) {
        for (std::size_t k = first; ready(k);) {
            ordered.push_back(steps[k]);
            const int last = steps[k].result;
            awaited[last] = false;
            const auto next = std::ranges::find_if(readers[last], ready);
            if (next != readers[last].end()) k = *next;
        }
    }
    return ordered;
}

// Picks the handler of each step. Unused operands repeat `a`, so they are never marked.
void thread(std::vector<LaneInstruction>& steps) {
    int last = -1;
    for (LaneInstruction& step : steps) {
        const Chained from =
            step.a == last ? Chained::a
                           : (step.b == last ? Chained::b : (step.c == last ? Chained::c : Chained::none));
        step.selector = (4 * static_cast<int>(step.op)) + static_cast<int>(from);
        last = step.result;
    }
    steps.insert(steps.end(), 2, end_marker);
}

}  // namespace

ScalarFunction scalar_function(std::uint8_t operation) { return operations[operation].value; }

LaneProgram::LaneProgram(const Exprs& results, const Exprs& input_variables,
                         const Exprs& parameter_variables) {
    const Tape tape(with_few_divisions(results, input_variables), input_variables, parameter_variables);
    inputs = tape.inputs;
    parameters = tape.parameters;
    registers = inputs + parameters;
    std::vector<int> register_of(tape.slots);
    for (int slot = 0; slot < registers; ++slot) register_of[slot] = slot;
    const auto placed = [&](const LaneInstruction& step) {
        const auto offset = [&](int slot) { return register_of[slot] * static_cast<int>(sizeof(Lanes)); };
        return LaneInstruction{step.op, offset(step.result), offset(step.a), offset(step.b), offset(step.c),
                               0,       step.operation};
    };
    for (Tape::Constant constant : tape.constants) {
        constant.slot = register_of[constant.slot] = registers++;
        constants.push_back(constant);
    }
    prologue.clear();
    for (const Instruction& step : tape.prologue) {
        register_of[step.result] = registers++;
        prologue.push_back(placed(translate(step)));
    }

    // A temporary's register is free again after its last reader. Kernels read before they write.
    const int first_temporary = registers;
    body = chained(with_fused_sums(fused_body(tape), tape), tape.slots);
    std::vector<const LaneInstruction*> last_reader(tape.slots);
    for (const LaneInstruction& step : body) {
        for (const int operand : {step.a, step.b, step.c}) last_reader[operand] = &step;
    }
    for (const int output : tape.outputs) last_reader[output] = nullptr;
    std::vector<int> unused;
    for (LaneInstruction& step : body) {
        for (const int operand : {step.a, step.b, step.c}) {
            if (last_reader[operand] != &step || register_of[operand] < first_temporary) continue;
            last_reader[operand] = nullptr;
            unused.push_back(register_of[operand]);
        }
        if (unused.empty()) unused.push_back(registers++);
        register_of[step.result] = unused.back();
        unused.pop_back();
        step = placed(step);
    }
    for (const int output : tape.outputs) {
        outputs.push_back(register_of[output]);
        if (output >= inputs) continue;
        // An input may be overwritten before the outputs are read, so it is copied.
        body.push_back(placed({LaneOp::max, output, output, output, output}));
        outputs.back() = registers++;
        body.back().result = outputs.back() * static_cast<int>(sizeof(Lanes));
    }
    thread(prologue);
    thread(body);
}

LaneMachine::LaneMachine(const LaneProgram& program, const Kernels& kernels)
    : program_(&program), kernels_(&kernels), registers_(program.registers) {
    for (const Tape::Constant& constant : program.constants) fill(registers_[constant.slot], constant.value);
    for (const int output : program.outputs) outputs_.push_back(&registers_[output]);
}

void LaneMachine::set_parameters(std::span<const double> values) {
    for (int i = 0; i < program_->parameters; ++i) fill(parameter(i), values[i]);
    prepare();
}

}  // namespace chemosweep
