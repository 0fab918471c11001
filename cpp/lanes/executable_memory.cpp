#include "lanes/executable_memory.hpp"

#if defined(__linux__) && defined(__x86_64__)
#include <sys/mman.h>

#include <cstring>

namespace chemosweep {

ExecutableMemory::ExecutableMemory(std::span<const std::uint8_t> code) : size_(code.size()) {
    void* pages = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) return;
    std::memcpy(pages, code.data(), size_);
    if (mprotect(pages, size_, PROT_READ | PROT_EXEC) == 0) {
        begin_ = static_cast<std::uint8_t*>(pages);
    } else {
        munmap(pages, size_);
    }
}

ExecutableMemory::~ExecutableMemory() {
    if (begin_ != nullptr) munmap(begin_, size_);
}

}  // namespace chemosweep
#else
namespace chemosweep {

ExecutableMemory::ExecutableMemory(std::span<const std::uint8_t> code) : size_(code.size()) {}

ExecutableMemory::~ExecutableMemory() { static_cast<void>(size_); }

}  // namespace chemosweep
#endif
