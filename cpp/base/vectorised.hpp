#pragma once

#include <cstdint>  // defines __GLIBC__

// Marks a function of plain loops that is also compiled for wider vectors, of which the loader picks the
// best. All versions give the same bits, since the core never fuses or reorders arithmetic.
#if defined(CHEMOSWEEP_X86) && defined(__linux__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define CHEMOSWEEP_VECTORISED [[gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define CHEMOSWEEP_VECTORISED
#endif
