#pragma once

#include <cstdint>
#include <optional>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/require.hpp>
#include <ravine/kernel/metric.hpp>
#include <ravine/kernel/triangular_metric.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/solvers/constrained/memory.hpp>
#include <ravine/solvers/nonsmooth/frame.hpp>
#include <utility>

namespace ravine::detail {

/// B in the form that the last run needed. Only a run knows which that is, so until the first one B
/// stays as it was given, or takes no memory if it is the identity.
template <Real Scalar>
class StoredMetric {
 public:
  explicit StoredMetric(Index n) : n_(n) {}
  explicit StoredMetric(ColumnMatrix<Scalar> b) : n_(b.rows()), given_(std::move(b)) {}

  Metric<Scalar>& square() { return convert(triangular_, square_); }
  TriangularMetric<Scalar>& triangular() { return convert(square_, triangular_); }

  [[nodiscard]] ColumnMatrix<Scalar> copy() const {
    if (square_) return square_->copy();
    require_dense_matrix<Scalar>(n_);
    if (triangular_) return triangular_->copy();
    if (given_.size() > 0) return given_;
    return ColumnMatrix<Scalar>::Identity(n_, n_);
  }

 private:
  template <class From, class To>
  To& convert(std::optional<From>& from, std::optional<To>& to) {
    if (to) return *to;
    if (from) given_ = from->copy();
    from.reset();
    To& metric = to.emplace(n_);
    if (given_.size() > 0) metric.assign(std::exchange(given_, {}));
    return metric;
  }

  Index n_;
  ColumnMatrix<Scalar> given_;
  std::optional<Metric<Scalar>> square_;
  std::optional<TriangularMetric<Scalar>> triangular_;
};

template <Real Scalar, int Dim>
struct StateParts {
  Point<Scalar, Dim> point;
  StoredMetric<Scalar> metric;
  Scalar step = 0;  // 0 until a run has chosen it
  std::optional<Vector<Scalar, Dim>> best = std::nullopt;
  Scalar best_value = 0;
  bool was_feasible = false;
  bool was_over = false;       // the run ended by itself, with steps too short for another problem
  bool is_shaped = false;      // B came from the caller
  std::int64_t dilations = 0;  // that a self-tuning r-algorithm has put into B
  Frame<Scalar> frame = {};
  ConstraintMemory<Scalar> constraints = {};
};

/// The `State` of the methods that keep a transformation B. Give it to minimize() in place of x0:
/// the run starts from it and leaves in it all that a later run needs to carry on.
template <Real Scalar, int Dim>
class TransformedState {
 public:
  /// Starts at x0 with B = I.
  template <DenseExpression X>
  explicit TransformedState(const X& x0)
      : parts_{Point<Scalar, Dim>(to_start<Scalar, Dim>(x0)), StoredMetric<Scalar>(x0.size())} {}

  /// Starts at x0 with a square B. A good one makes B'HB near I, where H is the Hessian. A
  /// singular one confines the run to x0 plus its range.
  template <DenseExpression X, DenseExpression B>
  TransformedState(const X& x0, const B& transformation) : TransformedState(x0) {
    const Index n = x0.size();
    if (transformation.rows() != n || transformation.cols() != n) {
      refuse("the transformation must be ", n, " x ", n, ", got ", transformation.rows(), " x ",
             transformation.cols());
    }
    ColumnMatrix<Scalar> b = transformation.template cast<Scalar>();
    require_finite(b, "the transformation");
    parts_.metric = StoredMetric<Scalar>(std::move(b));
    parts_.is_shaped = true;
  }

  /// The point from which the next run goes on, which need not be the best one.
  [[nodiscard]] const Vector<Scalar, Dim>& x() const { return parts_.point.x; }

  /// A copy of B. RAlgorithm without sparsity needs only BB', and leaves a lower triangular B.
  [[nodiscard]] Matrix<Scalar, Dim> transformation() const { return parts_.metric.copy(); }

  /// The step h in the transformed space; 0 before the first run.
  [[nodiscard]] Scalar step() const { return parts_.step; }

 private:
  template <Real S, int D>
  friend StateParts<S, D>& parts(TransformedState<S, D>& state);

  StateParts<Scalar, Dim> parts_;
};

template <Real Scalar, int Dim>
StateParts<Scalar, Dim>& parts(TransformedState<Scalar, Dim>& state) {
  return state.parts_;
}

template <Real Scalar>
void validate_dilation(Scalar alpha) {
  require(alpha > 1 && std::isfinite(alpha), "dilation must be finite and greater than 1", alpha);
}

/// Evaluates the last run's best point again, so that no result is worse than the one before, even
/// though the function may have changed in between.
template <Real Scalar, int Dim, Objective<Scalar, Dim> F>
void recall_best(F& f, TransformedState<Scalar, Dim>& state) {
  const auto& best = parts(state).best;
  if (!best || *best == state.x()) return;
  Point<Scalar, Dim> record(*best);
  f.evaluate(record);
}

template <Real Scalar, int Dim>
Result<Scalar, Dim> suspend(Evaluator<Scalar, Dim>& run, TransformedState<Scalar, Dim>& state) {
  auto& kept = parts(state);
  auto result = run.result();
  if (result.evaluations == 0) return result;
  kept.best = result.x;
  kept.best_value = run.best_value();
  kept.was_feasible = run.has_feasible_point();
  kept.was_over = result.converged() || result.status == Status::stalled;
  if (!kept.point.finite()) kept.point.x = result.x;
  return result;
}

}  // namespace ravine::detail
