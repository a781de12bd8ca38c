#pragma once

#include <ostream>
#include <ravine/core/format.hpp>
#include <ravine/core/status.hpp>
#include <ravine/models/quantile/data/design.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::quantile {

/// Whether other coefficients have the same least loss, apart from the dependent columns.
enum class Optimum { unknown, unique, not_unique };

/// A coefficient whose standard error is NaN.
struct MissingError {
  Eigen::Index coefficient = 0;
  std::string_view reason;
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
  /// Two-sided, for each coefficient being 0. Empty or NaN with the standard errors.
  Eigen::VectorXd p_values = {};
  /// Of the coefficients, likewise. It is also empty for more than 2000 of them.
  Eigen::MatrixXd covariance = {};
  std::vector<MissingError> missing_errors = {};
  Optimum optimum = Optimum::unknown;
  /// The rows in which this fit lies below that for the next smaller tau of the same call.
  std::vector<Eigen::Index> crossed_rows = {};

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  /// One line, which says why the fit stopped.
  [[nodiscard]] std::string message() const {
    return detail::concat(to_string(status), ": tau ", detail::rounded(tau, 12), ", loss ",
                          detail::rounded(objective, 12), ", proven bound ",
                          detail::rounded(bound, 12));
  }

  /// The fitted quantile for each row of x, which has the columns of the X that was fitted.
  template <MatrixExpression X>
  [[nodiscard]] Eigen::VectorXd predict(const X& x) const {
    const Eigen::Index columns = coefficients.size() - (intercept ? 1 : 0);
    if (x.cols() != columns) detail::refuse("X must have ", columns, " columns, got ", x.cols());
    Eigen::VectorXd fitted;
    detail::rq::Design<>(x, intercept).multiply(coefficients, fitted);
    return fitted;
  }
};

inline std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.message();
}

}  // namespace ravine::quantile
