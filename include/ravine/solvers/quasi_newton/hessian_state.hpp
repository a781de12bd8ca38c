#pragma once

#include <optional>
#include <ravine/core/point.hpp>
#include <ravine/core/require.hpp>
#include <ravine/kernel/metric.hpp>
#include <tuple>

namespace ravine::detail {

/// The `State` of Bfgs and Dfp. Give it to minimize() in place of x0, to read the estimate of the
/// inverse Hessian afterwards or to carry on with it.
template <Real Scalar, int Dim>
class HessianState {
 public:
  template <DenseExpression X>
  explicit HessianState(const X& x0) : point_(to_start<Scalar, Dim>(x0)) {}

  [[nodiscard]] const Vector<Scalar, Dim>& x() const { return point_.x; }

  /// H, or BB' after the B-form; the identity before the first run. After maximize() it is that of
  /// -f.
  [[nodiscard]] Matrix<Scalar, Dim> inverse_hessian() const {
    const Index n = point_.x.size();
    ColumnMatrix<Scalar> h = ColumnMatrix<Scalar>::Identity(n, n);
    if (metric_) {
      const ColumnMatrix<Scalar> b = metric_->copy();
      h = b * b.transpose();
    } else if (h_.size() > 0) {
      h = h_.template selfadjointView<Eigen::Lower>();
    }
    return h;
  }

 private:
  friend struct HessianAccess;

  Point<Scalar, Dim> point_;
  ColumnMatrix<Scalar> h_;
  std::optional<Metric<Scalar>> metric_;
  Scalar step_ = 0;
};

/// A state holds one form at a time, and asking for the other starts afresh.
struct HessianAccess {
  template <Real Scalar, int Dim>
  static std::tuple<Point<Scalar, Dim>&, ColumnMatrix<Scalar>&> h_form(
      HessianState<Scalar, Dim>& state) {
    state.metric_.reset();
    state.step_ = 0;
    return {state.point_, state.h_};
  }

  template <Real Scalar, int Dim>
  static std::tuple<Point<Scalar, Dim>&, Metric<Scalar>&, Scalar&> b_form(
      HessianState<Scalar, Dim>& state) {
    state.h_.resize(0, 0);
    if (!state.metric_) state.metric_.emplace(state.point_.x.size());
    return {state.point_, *state.metric_, state.step_};
  }
};

}  // namespace ravine::detail
