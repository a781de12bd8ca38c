#pragma once

#include <algorithm>
#include <ravine/core/types.hpp>
#include <utility>

namespace ravine::detail::rq {

/// As std::nth_element, but mostly without its branch on each comparison, which cannot be
/// predicted. Returns the value at `place`.
inline double select_value(double* first, double* place, double* last) {
  while (last - first > 16) {
    const double a = *first;
    const double b = first[(last - first) / 2];
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), last[-1]));
    double* middle = first;
    for (double* value = first; value != last; ++value) {
      const bool lower = *value < pivot;
      std::swap(*value, *middle);
      middle += static_cast<Index>(lower);
    }
    const Index before = last - first;
    (place < middle ? last : first) = middle;
    if (32 * (last - first) > 31 * before) break;  // ties or bad pivots would take quadratic time
  }
  std::nth_element(first, place, last);
  return *place;
}

}  // namespace ravine::detail::rq
