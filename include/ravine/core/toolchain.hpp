#pragma once

// What the library needs of a compiler's settings. Every header that computes reaches this one.

// These flags let the compiler assume that nothing is NaN or infinite, which removes the solvers'
// tests for both. The linker keeps one copy of each inline function, so one file can spoil all.
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error \
    "ravine needs NaN and infinity: drop -ffast-math, -Ofast and -ffinite-math-only for this \
file, or put -fno-fast-math after them"
#elif defined(_M_FP_FAST)
#error "ravine needs NaN and infinity: compile this file with /fp:precise in place of /fp:fast"
#endif

// Without NOMINMAX, <windows.h> makes macros of these. GCC's standard library removes them too.
#undef min
#undef max
