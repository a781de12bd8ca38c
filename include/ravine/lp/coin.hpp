#pragma once

// Solves a LinearProgram with COIN-OR's Clp or Cbc, and checks their answers. Link the target
// ravine::coin. docs/linear-programs.md says what each status rests on.

#include <algorithm>
#include <ravine/lp/coin/integer.hpp>
#include <ravine/lp/coin/scaling.hpp>
#include <ravine/lp/solution.hpp>

namespace ravine {
namespace detail::coin {

inline Outcome solve_scaled(const Program& p, Settings settings, const Deadline& deadline) {
  for (int j = 0; j < p.width(); ++j) {
    if (p.lower[j] > p.upper[j]) return {.status = Status::infeasible};  // no integer between them
  }
  if (std::find(p.integer.begin(), p.integer.end(), 1) != p.integer.end())
    return IntegerSearch(p, settings, deadline).run();
  Basis none;
  return solve_linear(p, deadline, none);
}

inline lp::Solution solve(const lp::LinearProgram& given, Seconds time_limit, Settings settings) {
  const Deadline deadline(time_limit);
  Program program = by_columns(given);
  const Scaling scaling(program);
  return scaling.undo(solve_scaled(program, settings, deadline), given.maximize ? -1 : 1);
}

}  // namespace detail::coin

namespace lp {

/// Cbc runs if any variable is an integer, and otherwise Clp. The limit is on wall time.
inline Solution solve(const LinearProgram& program, Seconds time_limit = infinity) {
  detail::require_non_negative(time_limit.count(), "time_limit");
  return detail::coin::solve(program, time_limit, {});
}

}  // namespace lp
}  // namespace ravine
