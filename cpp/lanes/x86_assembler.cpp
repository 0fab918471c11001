#include "lanes/x86_assembler.hpp"

#include <bit>

namespace chemosweep {
namespace {

// EVEX has a short form for 128 vectors on either side of the base, so the base is set mid-way.
constexpr int base_bias = 128 * 64;
constexpr int base_register = 7;  // rdi, the first argument

int inverted_bit(int number, int bit) { return (~number >> bit) & 1; }

}  // namespace

X86Assembler::X86Assembler(int vector_bytes) : vector_bytes_(vector_bytes) {
    // In the order of Literal.
    for (const std::int64_t pattern : {std::bit_cast<std::int64_t>(1.0), INT64_MIN, INT64_MAX}) {
        for (int filled = 0; filled < vector_bytes; filled += 8) put_integer(pattern, 8);
    }
}

std::size_t X86Assembler::begin_function(int passes) {
    while (bytes_.size() % 64 != 0) put({0xcc});  // int3
    const std::size_t entry = bytes_.size();
    put({0xf3, 0x0f, 0x1e, 0xfa});  // endbr64
    put({0x48, 0x81, 0xc7});        // add rdi, ...
    put_integer(base_bias, 4);
    if (passes > 1) put({0xb8, passes, 0, 0, 0});  // mov eax, passes
    loop_start_ = passes > 1 ? bytes_.size() : 0;
    return entry;
}

void X86Assembler::end_function(int stride) {
    if (loop_start_ != 0) {
        put({0x48, 0x81, 0xc7});  // add rdi, ...
        put_integer(stride, 4);
        put({0xff, 0xc8, 0x0f, 0x85});  // dec eax; jnz ...
        put_integer(static_cast<std::int64_t>(loop_start_) - (std::ssize(bytes_) + 4), 4);
    }
    put({0xc5, 0xf8, 0x77, 0xc3});  // vzeroupper; ret
}

void X86Assembler::emit(VectorOp op, int target, int middle, Place last, Factors factors) {
    const int source = last.kind == Place::Kind::hardware ? last.number : 0;
    const int high_bits = (inverted_bit(target, 3) << 7) | (inverted_bit(source, 4) << 6) |
                          (inverted_bit(source, 3) << 5) | (static_cast<int>(op) >> 8);
    const int doubles_and_middle = 0x85 | ((~middle & 15) << 3);
    if (vector_bytes_ == 64) {
        put({0x62, high_bits | (inverted_bit(target, 4) << 4), doubles_and_middle,
             0x40 | (inverted_bit(middle, 4) << 3)});
    } else {
        put({0xc4, high_bits, doubles_and_middle});
    }
    put({static_cast<int>(op) + static_cast<int>(factors)});
    put_operands(target, last);
}

// The ModR/M byte and its displacement.
void X86Assembler::put_operands(int target, Place last) {
    const int target_bits = (target & 7) << 3;
    if (last.kind == Place::Kind::hardware) return put({0xc0 | target_bits | (last.number & 7)});
    if (last.kind == Place::Kind::literal) {
        put({target_bits | 5});  // relative to the end of this instruction
        return put_integer((last.number * vector_bytes_) - (std::ssize(bytes_) + 4), 4);
    }
    const int offset = last.number - base_bias;
    if (vector_bytes_ == 64 && offset < base_bias)
        return put({0x40 | target_bits | base_register, offset / 64});
    put({0x80 | target_bits | base_register});
    put_integer(offset, 4);
}

void X86Assembler::put(std::initializer_list<int> bytes) {
    for (const int byte : bytes) bytes_.push_back(static_cast<std::uint8_t>(byte));
}

void X86Assembler::put_integer(std::int64_t value, int size) {
    for (int k = 0; k < size; ++k) bytes_.push_back(static_cast<std::uint8_t>(value >> (8 * k)));
}

}  // namespace chemosweep
