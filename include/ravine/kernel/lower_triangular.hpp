#pragma once

#include <cmath>
#include <ravine/core/stop.hpp>
#include <ravine/core/types.hpp>
#include <ravine/kernel/vector_loops.hpp>

namespace ravine::detail {

/// Rotates the columns of a square B, which keeps BB', until it is lower triangular. What it leaves
/// above the diagonal is rounding error. False if the time ran out first.
template <Real Scalar>
bool make_lower_triangular(ColumnMatrix<Scalar>& b, const Deadline& deadline = Deadline(HUGE_VAL)) {
  const auto loops = table_for<VectorLoops<Scalar>, Scalar>(best_isa());
  const Index n = b.rows();
  for (Index j = 0; j < n; ++j) {
    if (deadline.passed()) return false;
    for (Index k = j + 1; k < n; ++k) {
      if (b(j, k) == 0) continue;
      const Scalar length = std::hypot(b(j, j), b(j, k));
      loops.rotate(n - j, b(j, j) / length, b(j, k) / length, &b(j, j), &b(j, k));
    }
  }
  return true;
}

}  // namespace ravine::detail
