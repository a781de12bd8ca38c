#pragma once

#include <algorithm>
#include <cstdint>
#include <ravine/line_search/tuned_step.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// The iteration of the self-tuning r-algorithm, on a Metric or a TriangularMetric.
template <Real Scalar, int Dim, class AnyMetric>
class TunedDilation {
 public:
  /// `length` is the step in the transformed space; 0 to have it chosen.
  TunedDilation(AnyMetric& metric, Scalar& length, const Vector<Scalar, Dim>& x0, Scalar dilation,
                Scalar max_dilation, Scalar sparsity)
      : metric_(&metric),
        length_(&length),
        step_(x0),
        dilation_(dilation),
        extra_dilation_(std::max(max_dilation - dilation, Scalar{0})),
        sparsity_(sparsity) {}

  void anchor(const Point<Scalar, Dim>& point) {
    metric_->anchor(point.gradient, point.gradient_norm);
    if (*length_ == 0 && metric_->usable())
      *length_ = size_or_one(point.x) / metric_->direction_norm();
  }

  void restart(const Point<Scalar, Dim>& point, Scalar radius) {
    metric_->reset();
    step_.restart();
    *length_ = radius;
    anchor(point);
  }

  Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar record,
                         Scalar horizon) {
    if (!metric_->usable()) return {Ending::exhausted};
    const Scalar slope = metric_->slope();
    const Scalar unit = metric_->direction_norm();
    const auto move =
        step_.descend(f, point, metric_->direction(), slope, record, horizon / unit, *length_);
    if (move.moved()) {
      metric_->observe(point.gradient, point.gradient_norm);
      metric_->dilate(dilation(), sparsity_, f.run().dilation_counters());
      *length_ /= metric_->renormalize();
    }
    return {move.ending, move.step * unit, move.step * slope};
  }

  /// n dilations shrink the steps by a factor of alpha, so they should more than halve in this
  /// many.
  [[nodiscard]] std::int64_t patience() const { return 3 * metric_->direction().size() + 100; }

 private:
  /// While nearly every walk takes one call, the steps are too long for the kinks, and a stronger
  /// dilation shortens them sooner. Longer walks show that B already shrinks too fast.
  [[nodiscard]] Scalar dilation() const {
    const Scalar share = step_.single_share();
    return dilation_ + extra_dilation_ * share * square(square(share));
  }

  AnyMetric* metric_;
  Scalar* length_;
  TunedStep<Scalar, Dim> step_;
  Scalar dilation_;
  Scalar extra_dilation_;
  Scalar sparsity_;
};

}  // namespace ravine::detail
