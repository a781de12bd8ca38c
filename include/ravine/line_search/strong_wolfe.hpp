#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/point.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/line_search/ray.hpp>
#include <utility>

namespace ravine::detail {

/// f along a ray, at one step. `slope` is the rate at which it falls.
template <Real Scalar>
struct Sample {
  Scalar step;
  Scalar value;
  Scalar slope;
};

/// Where the slope vanishes if it is linear.
template <Real Scalar>
Scalar secant_minimum(const Sample<Scalar>& a, const Sample<Scalar>& b) {
  return a.step + (b.step - a.step) * (a.slope / (a.slope - b.slope));
}

/// The local minimum of the cubic through two samples; NaN if it has none.
template <Real Scalar>
Scalar cubic_minimum(const Sample<Scalar>& a, const Sample<Scalar>& b) {
  const Scalar width = b.step - a.step;
  const Scalar bend = 3 * (a.value - b.value) / width - a.slope - b.slope;
  const Scalar size = std::max({std::abs(bend), std::abs(a.slope), std::abs(b.slope)});
  const Scalar root = std::copysign(
      size * std::sqrt(square(bend / size) - a.slope / size * (b.slope / size)), width);
  return a.step + width * (root + a.slope + bend) / (2 * root + a.slope - b.slope);
}

/// Finds a step with sufficient decrease at which the slope has all but gone, by safeguarded cubic
/// interpolation in the manner of More and Thuente. Where differences of values are lost in
/// rounding, it goes by the slopes alone.
template <Real Scalar, int Dim>
class StrongWolfe {
 public:
  StrongWolfe(const Vector<Scalar, Dim>& x0, Scalar decrease, Scalar curvature, int max_trials)
      : kept_(x0), decrease_(decrease), curvature_(curvature), max_trials_(max_trials) {}

  /// Leaves the new point in `to`. A step of `limit` reaches the horizon.
  template <Objective<Scalar, Dim> F>
  Move<Scalar> search(F& f, const Point<Scalar, Dim>& from, Point<Scalar, Dim>& to,
                      const Ray<Scalar, Dim>& ray, Scalar limit) {
    noise_ = f.noise(from);
    low_ = {0, from.value, ray.slope};
    high_ = {infinity<Scalar>, not_a_number<Scalar>, not_a_number<Scalar>};
    widths_ = {infinity<Scalar>, infinity<Scalar>};
    GradientWatch<Scalar> watch;
    bool blocked = false;
    Scalar step = ray.first_step;
    for (int trial = 0; trial < max_trials_; ++trial) {
      ray.place(from.x, step, to.x);
      if (!f.evaluate(to)) return {Ending::stopped};
      const Sample<Scalar> sample{step, to.value, ray.direction.dot(to.gradient)};
      const Scalar rise = to.value - from.value;
      const Sample<Scalar> previous = low_;
      blocked = blocked || !to.finite();
      if (!to.finite() || rise > noise_ - decrease_ * step * ray.slope ||
          to.value > low_.value + noise_) {
        if (rise > noise_ && sample.slope > 0 && watch.rose(rise, step))
          return {Ending::inconsistent};
        high_ = sample;
      } else if (std::abs(sample.slope) <= curvature_ * ray.slope) {
        return {Ending::accepted, step, sample.slope};
      } else {
        keep(sample, to);
      }
      const bool bracketed = std::isfinite(high_.step);
      if (!bracketed && step > limit) return {Ending::unbounded};
      step = bracketed ? interpolate() : std::min(extrapolate(previous, trial), ray.reach(from.x));
      if (step == low_.step || step == high_.step) break;
    }
    return salvage(from, to, blocked, step == low_.step && !std::isfinite(high_.step));
  }

 private:
  /// Takes a new lowest point, and keeps the bracket on the side to which it slopes.
  void keep(const Sample<Scalar>& sample, Point<Scalar, Dim>& point) {
    if ((sample.slope > 0) != (high_.step > sample.step)) high_ = low_;
    low_ = sample;
    std::swap(kept_, point);
  }

  /// The conditions were not met, but a lower point, or one on a bound, is still worth having.
  Move<Scalar> salvage(const Point<Scalar, Dim>& from, Point<Scalar, Dim>& to, bool blocked,
                       bool at_bound) {
    if (low_.step == 0 || (low_.value >= from.value && !at_bound))
      return {blocked ? Ending::cut_short : Ending::exhausted};
    std::swap(kept_, to);
    return {blocked ? Ending::cut_short : Ending::accepted, low_.step, low_.slope};
  }

  /// The next step inside the bracket.
  Scalar interpolate() {
    const Scalar width = high_.step - low_.step;
    const bool slow = 3 * std::abs(width) > 2 * widths_.first;
    widths_ = {widths_.second, std::abs(width)};
    if (!std::isfinite(high_.value + high_.slope)) return low_.step + width / 4;
    const Scalar rise = high_.value - low_.value;
    const bool turns = (low_.slope > 0) != (high_.slope > 0);
    const bool noisy = std::abs(width * (low_.slope - high_.slope)) < 1000 * noise_;
    Scalar next = turns && noisy ? secant_minimum(low_, high_) : cubic_minimum(low_, high_);
    if (rise > noise_ && !noisy) {
      // After a steep rise the cubic stays too far out, and the parabola through the values too
      // near.
      const Scalar parabola =
          low_.step + width / 2 * (low_.slope * width) / (rise + low_.slope * width);
      if (!(std::abs(next - low_.step) < std::abs(parabola - low_.step))) {
        next = std::isfinite(next) ? (next + parabola) / 2 : parabola;
      }
    }
    const Scalar share = (next - low_.step) / width;
    return std::min(share, 1 - share) > 0 && !slow ? next : low_.step + width / 2;
  }

  /// The next step beyond the last one. Its cap grows, so that the horizon is a few trials away.
  [[nodiscard]] Scalar extrapolate(const Sample<Scalar>& previous, int trial) const {
    const Scalar cap = low_.step * std::ldexp(Scalar{5}, std::min(trial, 10));
    const Scalar next = secant_minimum(previous, low_);
    return next > low_.step ? std::min(next, 10 * cap) : cap;
  }

  Point<Scalar, Dim> kept_;  // the point of low_
  Scalar decrease_;
  Scalar curvature_;
  int max_trials_;
  Scalar noise_ = 0;
  Sample<Scalar> low_ = {};   // the lowest so far
  Sample<Scalar> high_ = {};  // the bracket's other end
  std::pair<Scalar, Scalar> widths_;
};

}  // namespace ravine::detail
