#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ravine/kernel/metric.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/line_search/ray.hpp>
#include <ravine/solvers/quasi_newton/dense_model.hpp>

namespace ravine::detail {

/// A smooth method in B-form. `Rule` updates the metric once it has observed the new gradient, and
/// returns the step to try next.
template <Real Scalar, int Dim, std::invocable<Metric<Scalar>&, const Move<Scalar>&> Rule>
class TransformedModel {
 public:
  /// `step` is 0 until the metric has learnt something.
  TransformedModel(Metric<Scalar>& metric, Scalar& step, Rule rule)
      : metric_(&metric), step_(&step), rule_(rule) {}

  [[nodiscard]] bool is_blank() const { return *step_ == 0; }

  /// The first call keeps the B that the metric came with, unless `scales_start` is set or
  /// the units differ.
  void reset(Scalar scale, const Units<Scalar, Dim>& units) {
    if (anchored_ || scales_start || !units.is_uniform()) {
      diagonal_ = (scales_start ? std::sqrt(dfp_start(scale)) : 1) * units.shape();
      metric_->reset(diagonal_);
    }
    scale_ = scale;
    *step_ = 0;
    anchored_ = false;
  }

  Ray<Scalar, Dim> ray(const Point<Scalar, Dim>& point) {
    if (!anchored_) metric_->anchor(point.gradient, point.gradient_norm);
    anchored_ = true;
    auto ray = ray_from(point, metric_->direction());
    ray.first_step = is_blank() ? first_step(point) : *step_;
    return ray;
  }

  void update(const Point<Scalar, Dim>& /*from*/, const Point<Scalar, Dim>& to,
              const Ray<Scalar, Dim>& /*ray*/, const Move<Scalar>& move) {
    metric_->observe(to.gradient, to.gradient_norm);
    if (move.slope < metric_->slope() && to.gradient_norm > 0) {
      *step_ = rule_(*metric_, move);
    } else {
      metric_->adopt();
    }
  }

  /// Whether BB' estimates the inverse Hessian, so that the scale of B matters.
  bool scales_start = false;

 private:
  [[nodiscard]] Scalar first_step(const Point<Scalar, Dim>& point) const {
    if (diagonal_.size() == 0) return scale_ * point.gradient_norm / metric_->direction_norm();
    return scale_ * metric_->slope() / square(diagonal_.maxCoeff());
  }

  Metric<Scalar>* metric_;
  Scalar* step_;
  Rule rule_;
  Vector<Scalar> diagonal_;  // of the last reset
  Scalar scale_ = 1;
  bool anchored_ = false;
};

}  // namespace ravine::detail
