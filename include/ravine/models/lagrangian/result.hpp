#pragma once

#include <cstdint>
#include <optional>
#include <ostream>
#include <ravine/core/format.hpp>
#include <ravine/core/status.hpp>
#include <ravine/core/types.hpp>
#include <string>

namespace ravine::lagrangian {

struct Result {
  /// No y that satisfies the rows is better than this, at any status, if the subproblem was solved
  /// exactly. Infinite if the problem is infeasible.
  double bound = detail::not_a_number<double>;
  /// Where the bound was found. For an infeasible problem, prices.a(y) > 0 at every y of Y.
  Eigen::VectorXd prices = {};
  /// A convex combination of the subproblem's answers; empty if it gave none.
  Eigen::VectorXd primal = {};
  /// The same combination of their costs, which is c(primal) if c is linear.
  double objective = detail::not_a_number<double>;
  /// The most by which the same combination of their rows breaks one.
  double violation = detail::infinity<double>;
  /// `converged` means that `primal` satisfies the rows and costs what the bound says, within the
  /// accuracy: so the bound is the best that any prices give.
  Status status = Status::stalled;
  /// The best cost that the heuristic has returned.
  std::optional<double> incumbent = std::nullopt;
  std::int64_t iterations = 0;
  std::int64_t evaluations = 0;

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  [[nodiscard]] std::string message() const {
    using detail::concat;
    using detail::rounded;
    if (status == Status::infeasible) return concat("infeasible after ", evaluations, " calls");
    return concat(to_string(status), ": proven bound ", rounded(bound, 10), ", primal cost ",
                  rounded(objective, 10), " with violation ", rounded(violation, 2), " after ",
                  evaluations, " calls");
  }
};

inline std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.message();
}

}  // namespace ravine::lagrangian
