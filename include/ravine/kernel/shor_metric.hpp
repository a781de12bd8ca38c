#pragma once

#include <concepts>
#include <ravine/core/result.hpp>
#include <ravine/core/types.hpp>

namespace ravine::detail {

/// What the r-algorithm needs of a Metric or a TriangularMetric.
template <class M, class Scalar>
concept ShorMetric = requires(M& metric, const Vector<Scalar>& g, Scalar number,
                              DilationCounters& counters) {
  metric.anchor(g, number);
  metric.observe(g, number);
  metric.dilate(number, number, counters);
  { metric.renormalize() } -> std::same_as<Scalar>;
  { metric.slope() } -> std::same_as<Scalar>;
  { metric.direction_norm() } -> std::same_as<Scalar>;
  { metric.usable() } -> std::same_as<bool>;
  { metric.direction() } -> DenseExpression;
};

/// Dilates along the change from the current subgradient to g, which takes its place. Returns the
/// factor by which the caller must divide its step.
template <Real Scalar, ShorMetric<Scalar> M, DenseExpression G>
Scalar dilate_toward(M& metric, const G& g, Scalar norm, Scalar alpha, Scalar sparsity,
                     DilationCounters& counters) {
  metric.observe(g, norm);
  metric.dilate(alpha, sparsity, counters);
  return metric.renormalize();
}

}  // namespace ravine::detail
