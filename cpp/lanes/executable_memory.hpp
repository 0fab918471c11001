#pragma once

#include <cstdint>
#include <span>

namespace chemosweep {

// A copy of some machine code that may be run. It is never writable and executable at once.
class ExecutableMemory {
public:
    explicit ExecutableMemory(std::span<const std::uint8_t> code);
    ExecutableMemory(const ExecutableMemory&) = delete;
    ExecutableMemory& operator=(const ExecutableMemory&) = delete;
    ~ExecutableMemory();

    // Null where the system does not allow a program to make code.
    std::uint8_t* begin() const { return begin_; }

private:
    std::uint8_t* begin_ = nullptr;
    std::size_t size_;
};

}  // namespace chemosweep
