#pragma once

#include <cmath>
#include <iostream>
#include <string_view>

// These programs are built by several compilers, and Catch2's runner would double the cost of each.
namespace toolchains {

inline int failures = 0;

inline void check(bool holds, std::string_view what) {
  if (!holds && ++failures <= 20) std::cerr << "failed: " << what << '\n';
}

inline bool within(double value, double expected, double tolerance) {
  return std::abs(value - expected) <= tolerance;
}

inline int exit_code() { return failures == 0 ? 0 : 1; }

}  // namespace toolchains
