#pragma once

#include <ostream>
#include <ravine/core/format.hpp>
#include <ravine/core/status.hpp>
#include <ravine/lp/linear_program.hpp>
#include <string>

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

  [[nodiscard]] std::string message() const {
    if (status == Status::infeasible || status == Status::unbounded)
      return std::string(to_string(status));
    return detail::concat(to_string(status), ": objective ", detail::rounded(objective, 12),
                          ", bound ", detail::rounded(bound, 12));
  }
};

inline std::ostream& operator<<(std::ostream& out, const Solution& solution) {
  return out << solution.message();
}

}  // namespace ravine::lp
