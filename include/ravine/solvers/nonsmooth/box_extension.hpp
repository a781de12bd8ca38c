#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/box.hpp>
#include <ravine/core/evaluator.hpp>

namespace ravine::detail {

/// Extends a function from a box to all of space: F(z) = f(x) + sum of w_i |z_i - x_i|, with x the
/// point of the box nearest to z. F has the minimisers of f in the box for any w > 0, and f is
/// never called outside. The weights only affect the speed, which is best when they match the
/// gradient.
template <Real Scalar, int Dim>
class BoxExtension {
 public:
  explicit BoxExtension(const Box<Scalar, Dim>& box)
      : box_(&box), inside_(box.lower), weights_(box.lower), sizes_(box.lower) {
    weights_.setZero();
    sizes_.setZero();
  }

  /// The point at which to evaluate f for z.
  Point<Scalar, Dim>& project(const Vector<Scalar, Dim>& z) {
    copy_to(inside_.x, z);
    clamp(inside_.x, *box_);
    return inside_;
  }

  /// Fills in F at z from f at its projection.
  void extend(Point<Scalar, Dim>& z) {
    z.value = inside_.value;
    z.gradient_norm = inside_.gradient_norm;
    if (!inside_.finite()) return;
    set_entries(sizes_, [this](Index i) { return sizes_[i] + std::abs(inside_.gradient[i]); });
    if (++samples_ == 1 && weights_[0] == 0) retune();
    for (Index i = 0; i < z.x.size(); ++i) {
      const Scalar lower = box_->lower[i];
      const Scalar upper = box_->upper[i];
      const Scalar outside = lower == upper ? 0 : z.x[i] - inside_.x[i];
      const Scalar g = lower == upper ? 0 : inside_.gradient[i];
      z.value += weights_[i] * std::abs(outside);
      z.gradient[i] = outside == 0 ? g : std::copysign(weights_[i], outside);
    }
    z.gradient_norm = safe_norm(z.gradient);
  }

  [[nodiscard]] bool wants_retuning() const { return samples_ > weights_.size() + 10; }

  /// Sets each weight to the recent size of its variable's derivative.
  void retune() {
    Scalar floor = 0;  // for a variable that f has not depended on so far
    for (Index i = 0; i < sizes_.size(); ++i)
      floor += sizes_[i] / static_cast<Scalar>(1000 * sizes_.size());
    for (Index i = 0; floor > 0 && i < sizes_.size(); ++i)
      weights_[i] = std::max(sizes_[i], floor) / static_cast<Scalar>(samples_);
    sizes_.setZero();
    samples_ = 0;
  }

  /// Moves the variables that are within `distance` of a bound onto it. False if there are none.
  bool snap(Vector<Scalar, Dim>& x, Scalar distance) const {
    bool moved = false;
    for (Index i = 0; i < x.size(); ++i) {
      const bool low = x[i] - box_->lower[i] <= box_->upper[i] - x[i];
      const Scalar bound = low ? box_->lower[i] : box_->upper[i];
      if (x[i] == bound || std::abs(x[i] - bound) > distance) continue;
      x[i] = bound;
      moved = true;
    }
    return moved;
  }

 private:
  const Box<Scalar, Dim>* box_;
  Point<Scalar, Dim> inside_;
  Vector<Scalar, Dim> weights_;
  Vector<Scalar, Dim> sizes_;
  Index samples_ = 0;
};

}  // namespace ravine::detail
