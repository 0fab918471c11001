#pragma once

#include <stdexcept>

inline void expect(bool holds, const char* what) {
    if (!holds) throw std::runtime_error(what);
}

// For the kernels in use, machine code against the interpreter.
void check_translation();
