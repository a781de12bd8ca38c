#pragma once

#include <algorithm>
#include <ravine/core/point.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/line_search/ray.hpp>

namespace ravine::detail {

/// Tells that a search starts on a kink: f rises from it as steeply as at the far end of the step.
template <Real Scalar>
struct KinkWatch {
  bool is_on;
  int straight_rises = 0;

  /// After a trial that failed, with the rise that its own tangent gives. True from the second
  /// time.
  bool rose(Scalar rise, Scalar by_tangent, bool has_fallen) {
    if (!has_fallen && by_tangent > 0 && 5 * rise > 4 * by_tangent) ++straight_rises;
    return is_on && has_risen();
  }
  [[nodiscard]] bool has_risen() const { return straight_rises >= 2; }

  /// A step off a kink that only the allowance for rounding lets pass would make x as tiny as
  /// itself.
  [[nodiscard]] Move<Scalar> approve(const Move<Scalar>& move, bool has_fallen) const {
    return has_risen() && !has_fallen ? Move<Scalar>{Ending::exhausted} : move;
  }
};

/// Finds a step with sufficient decrease and a slope that has risen, by doubling and bisection.
/// Unlike the strong conditions, these can be met across a kink. `limit` is the horizon.
/// If the start `may_be_kink`, the search gives up as soon as f has twice risen straight from it.
template <Real Scalar, int Dim, Objective<Scalar, Dim> F>
Move<Scalar> weak_wolfe(F& f, const Point<Scalar, Dim>& from, Point<Scalar, Dim>& to,
                        const Ray<Scalar, Dim>& ray, Scalar limit, bool may_be_kink) {
  constexpr auto decrease = static_cast<Scalar>(1e-4);
  constexpr auto curvature = static_cast<Scalar>(0.5);
  const Scalar noise = f.noise(from);
  GradientWatch<Scalar> watch;
  Scalar low = 0;
  Scalar high = infinity<Scalar>;
  Scalar step = 1;
  bool blocked = false;
  KinkWatch<Scalar> kink{may_be_kink};
  for (int bisections = 0; bisections < std::numeric_limits<Scalar>::digits;) {
    ray.place(from.x, step, to.x);
    if (!f.evaluate(to)) return {Ending::stopped, step};
    const Scalar slope = dot(ray.direction, to.gradient);
    const Scalar rise = to.value - from.value;
    blocked = blocked || !to.finite();
    if (!to.finite() || rise > noise - decrease * step * ray.slope) {
      if (rise > noise && slope > 0 && watch.rose(rise, step)) return {Ending::inconsistent};
      if (kink.rose(rise, -slope * step, low > 0))
        return {.ending = Ending::exhausted, .crossed_kink = true};
      high = step;
    } else if (slope <= curvature * ray.slope) {
      return kink.approve({Ending::accepted, step, slope}, rise <= -noise);
    } else {
      low = step;
    }
    if (blocked && low == step) return {Ending::cut_short, step, slope};
    if (std::isfinite(high)) {
      step = (low + high) / 2;
      ++bisections;
      continue;
    }
    if (low > limit) return {Ending::unbounded, low};
    step = std::min(2 * low, ray.reach(from.x));
    if (step == low) return {Ending::accepted, step, slope};
  }
  return {Ending::exhausted};
}

}  // namespace ravine::detail
