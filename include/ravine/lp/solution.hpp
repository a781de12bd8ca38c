#pragma once

#include <ravine/core/status.hpp>
#include <ravine/lp/linear_program.hpp>

namespace ravine::lp {

struct Solution {
  /// Empty, with a NaN objective, if no feasible point was found.
  Eigen::VectorXd x;
  double objective = detail::not_a_number<double>;
  /// The optimum is no better than this.
  double bound = -infinity;
  /// For an optimal program without integers: the objective's rate of change with each constraint's
  /// side.
  Eigen::VectorXd duals;
  Status status = Status::stalled;

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

}  // namespace ravine::lp
