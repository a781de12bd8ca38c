#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ostream>
#include <ravine/core/require.hpp>
#include <ravine/core/status.hpp>
#include <ravine/core/stop.hpp>
#include <string>
#include <vector>

namespace ravine {
namespace boolean_quadratic {

/// coefficient * x_first * x_second. Since x_i * x_i = x_i, equal indices make a linear term.
struct Term {
  int first;
  int second;
  double coefficient = 1;
};

/// The sum of the terms is at most `limit`, or equals it.
struct Constraint {
  std::vector<Term> terms = {};
  double limit = 0;
  bool equality = false;
};

/// Maximise the sum of the objective's terms over x in {0, 1}^variables.
struct Problem {
  int variables = 0;
  std::vector<Term> objective = {};
  std::vector<Constraint> constraints = {};
};

struct Options {
  /// Its three budgets hold for the whole call. The rest of it is not used.
  Stop<> stop = {};
};

struct Result {
  /// The dual function's least value found.
  double objective = detail::infinity<double>;
  /// The same with an allowance for rounding. No feasible x is better, wherever the run stopped.
  double bound = detail::infinity<double>;
  /// `converged` if no multipliers give a noticeably better bound, and `infeasible` if the bound
  /// shows that no x meets the constraints.
  Status status = Status::stalled;
  /// One for each constraint, and not negative for an inequality.
  Eigen::VectorXd multipliers;
  /// The relaxation's values for x_i * x_j, with those for x_i on the diagonal.
  Eigen::MatrixXd moments;
  std::int64_t iterations = 0;
  std::int64_t evaluations = 0;

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  [[nodiscard]] std::string message() const {
    return detail::concat(to_string(status), ": bound ", detail::rounded(bound, 7));
  }
};

inline std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.message();
}

}  // namespace boolean_quadratic

namespace detail {

inline void validate(const boolean_quadratic::Problem& problem) {
  require(problem.variables >= 1, "a problem must have at least one variable", problem.variables);
  const auto check = [&](const std::vector<boolean_quadratic::Term>& terms) {
    for (const auto& [i, j, coefficient] : terms) {
      if (std::min(i, j) >= 0 && std::max(i, j) < problem.variables && std::isfinite(coefficient))
        continue;
      refuse("a term must have a finite coefficient and two of the ", problem.variables,
             " variables, counted from 0, got ", coefficient, " times ", i, " and ", j);
    }
  };
  check(problem.objective);
  for (const auto& constraint : problem.constraints) {
    check(constraint.terms);
    require(std::isfinite(constraint.limit), "a limit must be finite", constraint.limit);
  }
}

}  // namespace detail
}  // namespace ravine
