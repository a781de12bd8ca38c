#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <ravine/core/box.hpp>
#include <ravine/core/types.hpp>
#include <ravine/core/vector_function.hpp>
#include <vector>

namespace ravine {

/// lower <= Ax <= upper. A side may be infinite, and equal sides make an equality.
template <Real Scalar = double>
struct LinearConstraints {
  /// A copy of any dense or sparse Eigen matrix.
  detail::RowMatrix<Scalar> matrix = {};
  Vector<Scalar> lower = {};
  Vector<Scalar> upper = {};
};

/// lower <= c(x) <= upper, with all the rows from one call.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
struct NonlinearConstraints {
  /// void(const Vector& x, Vector& values, Jacobian& jacobian), where Jacobian is a dynamic
  /// Eigen::Matrix or an Eigen::SparseMatrix. It arrives as zeros, with a row for each value.
  detail::VectorFunction<Scalar, Dim> function = {};
  Vector<Scalar> lower = {};
  Vector<Scalar> upper = {};
};

/// General constraints. Each function is an oracle: it returns c(x) and writes a subgradient.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
struct Constraints {
  using Function = std::function<Scalar(const Vector<Scalar, Dim>&, Vector<Scalar, Dim>&)>;

  /// c(x) <= 0 at the answer. f may be called where they do not hold.
  std::vector<Function> inequalities = {};
  /// c(x) = 0 at the answer.
  std::vector<Function> equalities = {};
  /// c(x) <= 0 wherever f or one of the above is called, for an f that is undefined elsewhere.
  std::vector<Function> domain = {};
  /// No function is called outside it.
  std::optional<Box<Scalar, Dim>> box = std::nullopt;
  /// The violation that counts as none. It is tightened for a constraint whose terms are all
  /// small, and widened for one whose rounding error is larger.
  Scalar tolerance = std::sqrt(detail::epsilon<Scalar>);
  /// Like `inequalities`, these hold at the answer.
  LinearConstraints<Scalar> linear = {};
  NonlinearConstraints<Scalar, Dim> nonlinear = {};
};

}  // namespace ravine
