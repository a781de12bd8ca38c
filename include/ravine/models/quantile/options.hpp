#pragma once

#include <cstdint>
#include <ravine/core/status.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/models/quantile/design.hpp>
#include <vector>

namespace ravine::quantile {

/// How to estimate the standard errors.
enum class Errors {
  none,
  nid,        ///< a sandwich, with the densities from fits at two nearby values of tau
  kernel,     ///< Powell's sandwich, with the densities from the residuals
  bootstrap,  ///< refits with random exponential weights on the rows
};

struct Options {
  /// One for each row, none negative. Empty means all 1.
  Eigen::VectorXd weights = {};
  /// Adds a constant term, which becomes the first coefficient.
  bool intercept = false;
  /// Adds this times the sum of the absolute coefficients, the added intercept aside, to the loss.
  double l1_penalty = 0;
  Errors errors = Errors::none;
  /// The level of the intervals, which come from the normal distribution.
  double confidence = 0.95;
  int replicates = 200;
  std::uint64_t seed = 1;
  /// Its three budgets hold for the whole call. The rest of it is not used.
  Stop<> stop = {};
};

struct Result {
  double tau = 0;
  Eigen::VectorXd coefficients;
  /// The loss at the coefficients, with the penalty.
  double objective = 0;
  /// No coefficients have a smaller loss. It is y.dual.
  double bound = 0;
  Status status = Status::stalled;
  /// One for each row, within [(tau - 1) w, tau w]. Without a penalty, X'dual = 0.
  Eigen::VectorXd dual;
  /// The rows through which the fit passes, and which define it.
  std::vector<Eigen::Index> fitted_rows;
  /// The coefficients whose columns are combinations of earlier ones. They are set to 0.
  std::vector<Eigen::Index> dependent_columns;
  /// Empty unless asked for. NaN where the data allow no estimate.
  Eigen::VectorXd standard_errors;
  Eigen::VectorXd lower;
  Eigen::VectorXd upper;
  bool intercept = false;

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  /// The fitted quantile for each row of x, which has the columns of the X that was fitted.
  template <MatrixExpression X>
  [[nodiscard]] Eigen::VectorXd predict(const X& x) const {
    const Eigen::Index columns = coefficients.size() - (intercept ? 1 : 0);
    if (x.cols() != columns) detail::refuse("X must have ", columns, " columns, got ", x.cols());
    Eigen::VectorXd fitted;
    detail::Design<>(x, intercept).multiply(coefficients, fitted);
    return fitted;
  }
};

}  // namespace ravine::quantile
