#pragma once

#include <cstdint>
#include <initializer_list>
#include <vector>

namespace chemosweep {

// Operations on packed doubles. The high byte is the opcode map, and the low byte the opcode.
enum class VectorOp : std::uint16_t {
    load = 0x128,
    store = 0x129,
    sqrt = 0x151,
    bit_and = 0x154,
    bit_xor = 0x157,
    add = 0x158,
    mul = 0x159,
    sub = 0x15c,
    min = 0x15d,
    div = 0x15e,
    max = 0x15f,
    estimate_reciprocal = 0x24c,  // AVX-512 only
    mul_add = 0x298,
    mul_sub = 0x29a,
    sub_mul = 0x29c,
};

// Which operands a fused operation multiplies. It overwrites the target, and adds the one left over.
enum class Factors : std::uint8_t { target_and_last = 0, target_and_middle = 0x10, middle_and_last = 0x20 };

enum class Literal : std::uint8_t { one, sign_bit, all_but_sign };

// The last operand of an instruction, which alone may be in memory.
struct Place {
    enum class Kind : std::uint8_t { hardware, row, literal };

    Kind kind;
    int number;  // of a hardware register or a Literal, or the byte offset into the rows
};

// Writes functions `void (Lanes* rows)` of straight vector code for x86-64 under the System V
// convention, in the VEX (32 bytes) or EVEX (64 bytes) encoding: Intel's manual, volume 2, chapter 2.
// The bytes may be moved to any address that is a multiple of 64.
class X86Assembler {
public:
    explicit X86Assembler(int vector_bytes);

    // Returns the offset of the function's entry. Its body runs `passes` times, and the rows move on
    // by `stride` bytes after each.
    std::size_t begin_function(int passes);
    void end_function(int stride);

    // An operation with a single source takes 0 as `middle`.
    void emit(VectorOp op, int target, int middle, Place last, Factors factors = {});

    int vector_bytes() const { return vector_bytes_; }
    const std::vector<std::uint8_t>& bytes() const { return bytes_; }

private:
    void put(std::initializer_list<int> bytes);
    void put_integer(std::int64_t value, int size);
    void put_operands(int target, Place last);

    int vector_bytes_;
    std::size_t loop_start_ = 0;  // 0 for a single pass
    std::vector<std::uint8_t> bytes_;
};

}  // namespace chemosweep
