#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <ravine/core/types.hpp>
#include <ravine/models/s_curve/quadrature.hpp>

namespace ravine {
namespace detail {

/// The distance between two arc lengths times the largest curvature there.
template <class Curve>
double turn_bound(const Curve& curve, double from, double to) {
  const auto at = [&](double numerator, double denominator) {
    const double place = denominator == 0 ? from : numerator / denominator;
    return std::abs(curve.curvature(std::clamp(place, std::min(from, to), std::max(from, to))));
  };
  // The slope of the curvature is zero at b / q and at q / (3 cubic).
  const double root = std::sqrt(std::max(0.0, curve.a * curve.a - 3 * curve.cubic * curve.b));
  const double q = -curve.a - std::copysign(root, curve.a);
  return std::abs(to - from) *
         std::max({std::abs(curve.curvature(from)), std::abs(curve.curvature(to)), at(curve.b, q),
                   at(q, 3 * curve.cubic)});
}

}  // namespace detail

namespace s_curve {

/// A point with the angle of the tangent there, in radians from the x axis.
struct Pose {
  double x = 0;
  double y = 0;
  double angle = 0;
};

/// The plane curve with the curvature a s^2 + b s + c at the arc length s from its start, plus
/// cubic s^3 if the curvatures at both ends were given.
struct Curve {
  double a = 0;
  double b = 0;
  double c = 0;
  double length = 0;        ///< S
  double inner_length = 0;  ///< s_p, the arc length of the inner point
  Pose start = {};
  double cubic = 0;

  [[nodiscard]] double angle(double s) const {
    return start.angle + s * (c + s * (b / 2 + s * (a / 3 + s * (cubic / 4))));
  }
  [[nodiscard]] double curvature(double s) const { return c + s * (b + s * (a + s * cubic)); }
  [[nodiscard]] double curvature_slope(double s) const { return b + s * (2 * a + 3 * cubic * s); }

  /// The radius of its tightest bend. It is infinite for a straight line.
  [[nodiscard]] double least_radius() const { return length / turn_bound(length); }

  [[nodiscard]] Eigen::Vector2d point(double s) const {
    return Eigen::Vector2d(start.x, start.y) +
           detail::move_along(0, s, detail::panels_for(turn_bound(s)),
                              [this](double at) { return angle(at); });
  }

  /// An upper bound on how far the tangent turns between 0 and s: |s| times the largest curvature.
  [[nodiscard]] double turn_bound(double s) const { return detail::turn_bound(*this, 0, s); }
};

}  // namespace s_curve
}  // namespace ravine
