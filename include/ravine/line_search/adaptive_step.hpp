#pragma once

#include <ravine/core/evaluator.hpp>
#include <ravine/core/require.hpp>
#include <ravine/core/types.hpp>

namespace ravine {

/// The thesis's adaptive step: equal steps along the direction until the slope turns.
template <Real Scalar = double>
struct AdaptiveStep {
  /// The first step, h0. Best near the distance from x0 to the minimum.
  Scalar initial = 1;
  /// q1 in (0, 1]: the factor on the step after an iteration that needed only one.
  Scalar shrink = 1;
  /// q2 >= 1: the factor on the step after every `grow_every` steps of one iteration.
  Scalar grow = static_cast<Scalar>(1.1L);
  /// nh >= 1.
  int grow_every = 3;
};

namespace detail {

template <Real Scalar>
void validate(const AdaptiveStep<Scalar>& step) {
  require_positive(step.initial, "step.initial");
  require(step.shrink > 0 && step.shrink <= 1, "step.shrink must lie in (0, 1]", step.shrink);
  require(step.grow >= 1 && std::isfinite(step.grow), "step.grow must be finite and at least 1",
          step.grow);
  require(step.grow_every >= 1, "step.grow_every must be at least 1", step.grow_every);
}

/// Moves `point` along -direction in steps of `length` until f stops falling, and adapts `length`.
/// Returns the sum of the steps. The run may have finished, and `point` is then not to be used.
template <Real Scalar, int Dim, DenseExpression Direction>
Scalar descend(Evaluator<Scalar, Dim>& run, Point<Scalar, Dim>& point, const Direction& direction,
               const AdaptiveStep<Scalar>& rule, Scalar& length) {
  constexpr int max_steps = 500;  // the thesis's sign of a function without a minimum
  const Scalar first_value = point.value;
  Scalar travelled = 0;
  for (int steps = 1; steps <= max_steps; ++steps) {
    set_entries(point.x, [&, step = length](Index i) { return point.x[i] - step * direction[i]; });
    travelled += length;
    if (!run.evaluate(point) || run.stops_at(point)) return travelled;
    if (steps % rule.grow_every == 0) length *= rule.grow;
    if (dot(direction, point.gradient) <= 0) {
      if (steps == 1) length *= rule.shrink;
      return travelled;
    }
  }
  // Every subgradient on the way promised a fall.
  if (point.value < first_value) run.finish(Status::unbounded);
  run.finish(point.value > first_value ? Status::inconsistent_gradient : Status::stalled);
  return travelled;
}

}  // namespace detail
}  // namespace ravine
