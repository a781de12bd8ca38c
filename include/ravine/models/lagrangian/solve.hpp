#pragma once

#include <ravine/models/lagrangian/dual/entry.hpp>

#if !defined(RAVINE_COMPILED)
#include <ravine/models/lagrangian/dual/ascent.hpp>
#endif

namespace ravine::lagrangian {

/// Finds the prices that give the best bound, and a primal solution that shows it.
template <Subproblem S>
Result solve(const Problem& problem, S&& subproblem, const Options& options = {}) {
  const auto call = [&subproblem](const Eigen::VectorXd& prices, Eigen::VectorXd& y,
                                  Eigen::VectorXd& a) {
    return static_cast<double>(subproblem(prices, y, a));
  };
  return detail::relax::solve_dual(problem, detail::relax::SubproblemRef(call), options);
}

}  // namespace ravine::lagrangian
