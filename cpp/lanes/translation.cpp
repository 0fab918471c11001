#include "lanes/translation.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <optional>
#include <unordered_map>

namespace chemosweep {
namespace {

constexpr int nothing = -1;

struct Value {
    std::optional<Place> home;  // none for the intermediates of a single step
    bool at_home;
    bool wanted = false;         // at home when the function returns
    std::vector<int> readers{};  // the primitives yet to read it, the soonest last
};

// One machine operation on values, each of which is assigned once.
struct Primitive {
    VectorOp op = VectorOp::load;
    int result = nothing, a = nothing, b = nothing, c = nothing;
};

// Steps as primitives.
class Lowering {
public:
    Lowering(std::span<const LaneInstruction> steps, const std::vector<bool>& wanted, bool estimates)
        : estimates_(estimates) {
        for (const LaneInstruction& step : steps) {
            const int result = lower(step);
            values[result].home = {Place::Kind::row, step.result};
            in_row_[step.result] = result;
        }
        for (const auto& [offset, value] : in_row_) values[value].wanted = wanted[offset / sizeof(Lanes)];
        for (int k = static_cast<int>(primitives.size()) - 1; k >= 0; --k) {
            for (const int operand : {primitives[k].a, primitives[k].b, primitives[k].c}) {
                if (operand != nothing) values[operand].readers.push_back(k);
            }
        }
    }

    std::vector<Value> values;
    std::vector<Primitive> primitives;

private:
    int lower(const LaneInstruction& step) {
        const int a = row(step.a);
        const int b = row(step.b);
        const int c = row(step.c);
        switch (step.op) {
            case LaneOp::add: return apply(VectorOp::add, a, b);
            case LaneOp::sub: return apply(VectorOp::sub, a, b);
            case LaneOp::mul: return apply(VectorOp::mul, a, b);
            case LaneOp::mul_add: return apply(VectorOp::mul_add, a, b, c);
            case LaneOp::mul_sub: return apply(VectorOp::mul_sub, a, b, c);
            case LaneOp::sub_mul: return apply(VectorOp::sub_mul, a, b, c);
            case LaneOp::sum_times: return apply(VectorOp::mul, apply(VectorOp::add, a, b), c);
            case LaneOp::difference_times: return apply(VectorOp::mul, apply(VectorOp::sub, a, b), c);
            case LaneOp::neg: return apply(VectorOp::bit_xor, a, literal(Literal::sign_bit));
            case LaneOp::abs: return apply(VectorOp::bit_and, a, literal(Literal::all_but_sign));
            case LaneOp::min: return apply(VectorOp::min, a, b);
            case LaneOp::max: return apply(VectorOp::max, a, b);
            case LaneOp::sqrt: return apply(VectorOp::sqrt, a);
            default: return estimates_ ? apply(VectorOp::mul, reciprocal(b), a) : apply(VectorOp::div, a, b);
        }
    }

    // As in simd/vector.hpp.
    int reciprocal(int x) {
        const int one = literal(Literal::one);
        const int estimate = apply(VectorOp::estimate_reciprocal, x);
        const int error = apply(VectorOp::min, apply(VectorOp::sub_mul, x, estimate, one), one);
        const int better = apply(VectorOp::mul_add, estimate, error, estimate);
        return apply(VectorOp::mul_add, better, apply(VectorOp::mul, error, error), better);
    }

    int apply(VectorOp op, int a, int b = nothing, int c = nothing) {
        primitives.push_back({op, added({std::nullopt, false}), a, b, c});
        return primitives.back().result;
    }

    int row(int offset) {
        if (!in_row_.contains(offset)) in_row_[offset] = added({Place{Place::Kind::row, offset}, true});
        return in_row_[offset];
    }

    int literal(Literal which) { return added({Place{Place::Kind::literal, static_cast<int>(which)}, true}); }

    int added(const Value& value) {
        values.push_back(value);
        return static_cast<int>(values.size()) - 1;
    }

    bool estimates_;
    std::unordered_map<int, int> in_row_;  // by byte offset
};

// Assigns values to hardware registers and emits the primitives. Each is emitted for several vectors of
// a row in turn, which hides its latency, so the registers are handed out in banks of that many.
class Allocation {
public:
    Allocation(std::vector<Value> values, X86Assembler& assembler)
        : values_(std::move(values)), assembler_(&assembler) {
        held_.fill(nothing);
    }

    // AVX-512 has 32 registers and AVX2 has 16.
    static int bank_size(int vector_bytes) { return vector_bytes / 2 / banks; }

    void emit(const Primitive& primitive) {
        current_ = primitive;
        for (const int operand : {primitive.a, primitive.b, primitive.c}) {
            if (operand != nothing) values_[operand].readers.pop_back();
        }
        const int target = primitive.b == nothing ? unary() : (primitive.c == nothing ? binary() : fused());
        held_[target] = primitive.result;
        if (values_[primitive.result].wanted) send_home(target);
        for (int& value : held_) {
            if (value != nothing && values_[value].readers.empty()) value = nothing;
        }
    }

private:
    static constexpr int banks = 8;

    int unary() {
        const int target = bank_for_result();
        on_each_vector(current_.op, target, nothing, current_.a);
        return target;
    }

    int binary() {
        auto [op, result, a, b, c] = current_;
        if ((op == VectorOp::add || op == VectorOp::mul) && bank_of(a) == nothing) std::swap(a, b);
        const int middle = in_bank(a);
        const int target = bank_for_result();
        on_each_vector(op, target, middle, b);
        return target;
    }

    // One operand is overwritten, so it must be spent or else a copy.
    int fused() {
        auto [op, result, a, b, c] = current_;
        if (bank_of(a) == nothing || is_spent(b)) std::swap(a, b);
        const int factor = in_bank(a);
        if (is_spent(a) && bank_of(b) != nothing) {
            on_each_vector(op, factor, bank_of(b), c, Factors::target_and_middle);
            return factor;
        }
        if (is_spent(a) && bank_of(c) != nothing) {
            on_each_vector(op, factor, bank_of(c), b, Factors::target_and_last);
            return factor;
        }
        const int sum = is_spent(c) ? bank_of(c) : copied(c);
        on_each_vector(op, sum, factor, b, Factors::middle_and_last);
        return sum;
    }

    int bank_of(int value) const {
        const auto found = std::ranges::find(held_, value);
        return found == held_.end() ? nothing : static_cast<int>(found - held_.begin());
    }

    bool is_spent(int value) const {
        return value != nothing && values_[value].readers.empty() && bank_of(value) != nothing;
    }

    int in_bank(int value) {
        if (bank_of(value) == nothing) held_[copied(value)] = value;
        return bank_of(value);
    }

    int copied(int value) {
        const int bank = vacated();
        on_each_vector(VectorOp::load, bank, nothing, value);
        return bank;
    }

    int bank_for_result() {
        for (const int operand : {current_.a, current_.b}) {
            if (is_spent(operand)) return bank_of(operand);
        }
        return vacated();
    }

    // A free bank, or else that of the value read furthest ahead (Belady 1966). At most five banks
    // hold operands and intermediates, which cannot be moved.
    int vacated() {
        const auto next_read = [&](int value) {
            if (value == nothing) return INT_MAX;
            const bool operand = value == current_.a || value == current_.b || value == current_.c;
            return operand || !values_[value].home ? -1 : values_[value].readers.back();
        };
        const auto bank = static_cast<int>(std::ranges::max_element(held_, {}, next_read) - held_.begin());
        if (held_[bank] != nothing) send_home(bank);
        held_[bank] = nothing;
        return bank;
    }

    void send_home(int bank) {
        Value& value = values_[held_[bank]];
        if (value.at_home) return;
        value.at_home = true;
        for (int v = 0; v < bank_size(assembler_->vector_bytes()); ++v)
            assembler_->emit(VectorOp::store, hardware(bank, v), 0, at_home(value, v));
    }

    void on_each_vector(VectorOp op, int target, int middle, int last_value, Factors factors = {}) {
        const int last = bank_of(last_value);
        for (int v = 0; v < bank_size(assembler_->vector_bytes()); ++v) {
            const Place place = last == nothing ? at_home(values_[last_value], v)
                                                : Place{Place::Kind::hardware, hardware(last, v)};
            assembler_->emit(op, hardware(target, v), middle == nothing ? 0 : hardware(middle, v), place,
                             factors);
        }
    }

    int hardware(int bank, int v) const { return (bank * bank_size(assembler_->vector_bytes())) + v; }

    Place at_home(const Value& value, int v) const {
        Place place = *value.home;
        if (place.kind == Place::Kind::row) place.number += v * assembler_->vector_bytes();
        return place;
    }

    std::vector<Value> values_;
    X86Assembler* assembler_;
    std::array<int, banks> held_{};  // the value in each bank
    Primitive current_;
};

}  // namespace

bool is_translatable(LaneOp op) { return op <= LaneOp::sqrt && op != LaneOp::select; }

std::size_t translate_to_x86(std::span<const LaneInstruction> steps, const std::vector<bool>& wanted,
                             X86Assembler& assembler) {
    const int stride = assembler.vector_bytes() * Allocation::bank_size(assembler.vector_bytes());
    Lowering lowered(steps, wanted, assembler.vector_bytes() == 64);
    Allocation allocation(std::move(lowered.values), assembler);
    const std::size_t entry = assembler.begin_function(static_cast<int>(sizeof(Lanes)) / stride);
    for (const Primitive& primitive : lowered.primitives) allocation.emit(primitive);
    assembler.end_function(stride);
    return entry;
}

}  // namespace chemosweep
