#include "tape/tape.hpp"

#include <stdexcept>

namespace chemosweep {

Tape::Tape(const Exprs& results, const Exprs& input_variables, const Exprs& parameter_variables)
    : inputs(static_cast<int>(input_variables.size())),
      parameters(static_cast<int>(parameter_variables.size())),
      slots(inputs + parameters) {
    struct Place {
        int slot = 0;
        bool varies = false;
    };
    std::unordered_map<int, int> slot_of;
    for (int slot = 0; const Expr& variable : joined(input_variables, parameter_variables))
        slot_of.emplace(variable.id, slot++);
    const auto places = transform<Place>(results, [&](Expr expr, const std::array<Place, 3>& operands) {
        const Node node = expr.node();
        if (node.op == Op::variable) {
            const auto found = slot_of.find(expr.id);
            if (found == slot_of.end())
                throw std::invalid_argument("an expression reads a variable that it may not");
            return Place{found->second, found->second < inputs};
        }
        const Place place{slots++, operands[0].varies || operands[1].varies || operands[2].varies};
        if (node.op == Op::constant) {
            constants.push_back({place.slot, node.value, node.tag == 0});
        } else {
            (place.varies ? body : prologue)
                .push_back({node.op, place.slot, operands[0].slot, operands[1].slot, operands[2].slot});
        }
        return place;
    });
    for (const Place& place : places) outputs.push_back(place.slot);

    guarded.assign(slots, 1);
    for (const int output : outputs) guarded[output] = 0;
    for (const std::vector<Instruction>* part : {&body, &prologue}) {
        for (auto step = part->rbegin(); step != part->rend(); ++step) {
            has_guards |= guarded[step->result] != 0;
            if (guarded[step->result] != 0) continue;
            const std::array operands{step->a, step->b, step->c};
            for (int k = 0; k < (is_choice(step->op) ? 1 : arity(step->op)); ++k) guarded[operands[k]] = 0;
        }
    }
}

}  // namespace chemosweep
