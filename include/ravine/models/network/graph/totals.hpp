#pragma once

#include <ravine/models/network/problem.hpp>

namespace ravine::detail::net {

/// Case 0 is the intact network, and case t + 1 is failure t.
inline int case_count(const Problem& problem) {
  return static_cast<int>(problem.failures.size()) + 1;
}

inline double total_volume(const Problem& problem) {
  double total = 0;
  for (const auto& demand : problem.demands)
    total += demand.source != demand.sink ? demand.volume : 0;
  return total;
}

/// A load counts as fitting if it is over by no more than this.
inline double noise_of(const Problem& problem) { return 1e-13 * total_volume(problem); }

}  // namespace ravine::detail::net
