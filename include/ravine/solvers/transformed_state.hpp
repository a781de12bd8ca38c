#pragma once

#include <optional>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/require.hpp>
#include <ravine/kernel/metric.hpp>
#include <ravine/line_search/move.hpp>

namespace ravine::detail {

template <Real Scalar, int Dim>
struct StateParts {
  Point<Scalar, Dim> point;
  Metric<Scalar> metric;
  Scalar step = 0;  // 0 until a run has chosen it
  std::optional<Vector<Scalar, Dim>> best = std::nullopt;
};

/// The `State` of the methods that keep a transformation B. Give it to minimize() in place of x0:
/// the run starts from it and leaves in it all that a later run needs to carry on.
template <Real Scalar, int Dim>
class TransformedState {
 public:
  /// Starts at x0 with B = I.
  template <DenseExpression X>
  explicit TransformedState(const X& x0)
      : parts_{Point<Scalar, Dim>(to_start<Scalar, Dim>(x0)), Metric<Scalar>(x0.size())} {}

  /// Starts at x0 with a nonsingular B. A good one makes B'HB near I, where H is the Hessian.
  template <DenseExpression X, DenseExpression B>
  TransformedState(const X& x0, const B& transformation) : TransformedState(x0) {
    const Index n = x0.size();
    if (transformation.rows() != n || transformation.cols() != n) {
      refuse("the transformation must be ", n, " x ", n, ", got ", transformation.rows(), " x ",
             transformation.cols());
    }
    auto b = parts_.metric.transformation().matrix();
    b = transformation.template cast<Scalar>();
    require_finite(b, "the transformation");
  }

  /// The point from which the next run goes on, which need not be the best one.
  [[nodiscard]] const Vector<Scalar, Dim>& x() const { return parts_.point.x; }

  /// A copy of B.
  [[nodiscard]] Matrix<Scalar, Dim> transformation() const {
    return parts_.metric.transformation().copy();
  }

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
  auto& [point, metric, step, best] = parts(state);
  if (!best || *best == point.x) return;
  Point<Scalar, Dim> record(*best);
  f.evaluate(record);
}

template <Real Scalar, int Dim>
Result<Scalar, Dim> suspend(Evaluator<Scalar, Dim>& run, TransformedState<Scalar, Dim>& state) {
  auto& [point, metric, step, best] = parts(state);
  auto result = run.result();
  if (result.evaluations == 0) return result;
  best = result.x;
  if (!point.finite()) point.x = result.x;
  return result;
}

}  // namespace ravine::detail
