#include "lanes/dispatch.hpp"

#include <atomic>
#include <cstdlib>
#include <stdexcept>

namespace chemosweep {

namespace baseline {
extern const Kernels kernels;
}
namespace single {
extern const Kernels kernels;
}
namespace avx2 {
extern const Kernels kernels;
}
namespace avx512 {
extern const Kernels kernels;
}

namespace {

std::atomic<const Kernels*> active{nullptr};

std::vector<const Kernels*> supported() {
    std::vector<const Kernels*> tables;
#ifdef CHEMOSWEEP_X86
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
            tables = {&avx512::kernels};
        tables.push_back(&avx2::kernels);
    }
#endif
    tables.push_back(&baseline::kernels);
    return tables;
}

}  // namespace

const Kernels& active_kernels() {
    if (active.load() == nullptr) {
        const char* wanted = std::getenv("CHEMOSWEEP_SIMD");
        use_instruction_set(wanted != nullptr && *wanted != 0 ? wanted : supported().front()->name);
    }
    return *active.load();
}

const Kernels& single_lane_kernels() { return single::kernels; }

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const Kernels* table : supported()) names.emplace_back(table->name);
    return names;
}

void use_instruction_set(const std::string& name) {
    std::string known;
    for (const Kernels* table : supported()) {
        if (name == table->name || name == std::string(table->name) + "-interpreted") {
            active = table;
            return;
        }
        known += std::string(" ") + table->name;
    }
    throw std::invalid_argument("CHEMOSWEEP_SIMD: this machine does not have the instruction set '" + name +
                                "'. It has:" + known);
}

}  // namespace chemosweep
