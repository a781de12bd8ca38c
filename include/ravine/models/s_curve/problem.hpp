#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <ravine/core/require.hpp>
#include <ravine/models/s_curve/curve.hpp>
#include <utility>

namespace ravine {
namespace s_curve {

/// A curve is sought from `start` to `end` whose tangent has `inner_angle` where x is `inner_x`, or
/// which has given curvatures at its ends, or which is a clothoid.
struct Problem {
  Pose start = {};
  Pose end = {};
  double inner_x = 0;
  double inner_angle = 0;
  /// q >= 1: the curve may be this many times as long as its chord.
  double max_length_ratio = 2;
  /// If either is given, it takes the place of the inner point. Positive turns to the left.
  std::optional<double> start_curvature = std::nullopt;
  std::optional<double> end_curvature = std::nullopt;
  /// No bend may be tighter than this.
  double min_radius = 0;
  /// Takes the angles as written, so that an end angle of 2 pi more asks for a full turn more.
  /// Otherwise each is the heading that lies within half a turn of the chord's.
  bool exact_turn = false;
  /// Asks for nothing but the two ends, which fix a curvature that is linear in the arc length.
  bool clothoid = false;

  [[nodiscard]] bool has_inner_point() const {
    return !clothoid && !start_curvature && !end_curvature;
  }
  [[nodiscard]] double chord() const { return std::hypot(end.x - start.x, end.y - start.y); }
};

/// What a curve misses by, in x(S), y(S), angle(S), x(s_p) and angle(s_p). Without an inner point,
/// the last two are the misses in the curvatures that were given.
using Residuals = Vector<double, 5>;

}  // namespace s_curve

namespace detail {

inline void validate(const s_curve::Problem& p) {
  require_finite(Eigen::Vector3d(p.start.x, p.start.y, p.start.angle), "start");
  require_finite(Eigen::Vector3d(p.end.x, p.end.y, p.end.angle), "end");
  require(std::isfinite(p.inner_x), "inner_x must be finite", p.inner_x);
  require(std::isfinite(p.inner_angle), "inner_angle must be finite", p.inner_angle);
  require_positive(p.chord(), "the distance from start to end");
  require(p.max_length_ratio >= 1 && std::isfinite(p.max_length_ratio),
          "max_length_ratio must be finite and at least 1", p.max_length_ratio);
  require_finite(Eigen::Vector2d(p.start_curvature.value_or(0), p.end_curvature.value_or(0)),
                 "the curvatures at the ends");
  if (p.clothoid && (p.start_curvature || p.end_curvature))
    refuse("the ends alone fix a clothoid, got a curvature too");
  require(p.min_radius >= 0 && std::isfinite(p.min_radius),
          "min_radius must be finite and not negative", p.min_radius);
}

/// The same problem with the angles that the curve reaches from the start's as it is written.
inline s_curve::Problem with_exact_turn(s_curve::Problem p) {
  if (std::exchange(p.exact_turn, true)) return p;
  constexpr double turn = 2 * std::numbers::pi;
  const double chord = std::atan2(p.end.y - p.start.y, p.end.x - p.start.x);
  // A heading straight back along the chord turns to the left, however it is rounded.
  const auto turns = [chord](double angle) {
    return std::ceil((angle - chord) / turn - 0.5 - 1e-12);
  };
  for (double* angle : {&p.end.angle, &p.inner_angle})
    *angle += turn * (turns(p.start.angle) - turns(*angle));
  return p;
}

/// The residuals, with their derivatives by a, b, c, S and s_p in the columns of `jacobian`.
inline s_curve::Residuals curve_residuals(const s_curve::Problem& p, const s_curve::Curve& curve,
                                          ColumnMatrix<double, 5>& jacobian) {
  using Complex = std::complex<double>;
  s_curve::Residuals residuals;
  jacobian.setZero();
  // Of the tangent, with the weights 1, s, s^2 and s^3: up to the inner point, and on to the end.
  std::array<Complex, 4> moments{};
  for (const bool inner : {true, false}) {
    const double from = inner ? 0 : curve.inner_length;
    const double s = inner ? curve.inner_length : curve.length;
    const Index x_row = inner ? 3 : 0;
    const Index angle_row = inner ? 4 : 2;
    const Index length_column = inner ? 4 : 3;
    const auto angle = [curve](double at) { return curve.angle(at); };
    const int panels = panels_for(turn_bound(curve, from, s));
    for_each_tangent(from, s, panels, angle, [&](double at, Complex tangent) {
      moments[0] += tangent;
      moments[1] += at * tangent;
      moments[2] += at * at * tangent;
      moments[3] += at * at * at * tangent;
    });
    residuals[x_row] = moments[0].real() - ((inner ? p.inner_x : p.end.x) - p.start.x);
    residuals[angle_row] = curve.angle(s) - (inner ? p.inner_angle : p.end.angle);
    double raised = 1;
    // The angle's derivative by c, b or a is s^power / power.
    for (int power = 1; power <= 3; ++power) {
      raised *= s;
      const Complex moment = moments[static_cast<std::size_t>(power)] / static_cast<double>(power);
      jacobian(x_row, 3 - power) = -moment.imag();
      if (!inner) jacobian(1, 3 - power) = moment.real();
      jacobian(angle_row, 3 - power) = raised / power;
    }
    jacobian(x_row, length_column) = std::cos(curve.angle(s));
    jacobian(angle_row, length_column) = curve.curvature(s);
    if (inner) continue;
    residuals[1] = moments[0].imag() - (p.end.y - p.start.y);
    jacobian(1, length_column) = std::sin(curve.angle(s));
  }
  return residuals;
}

}  // namespace detail

namespace s_curve {

inline Residuals residuals(const Problem& problem, const Curve& curve) {
  detail::ColumnMatrix<double, 5> unused;
  Residuals misses = detail::curve_residuals(detail::with_exact_turn(problem), curve, unused);
  if (problem.has_inner_point()) return misses;
  const double last = curve.curvature(curve.length);
  misses.tail<2>() << curve.c - problem.start_curvature.value_or(curve.c),
      last - problem.end_curvature.value_or(last);
  return misses;
}

}  // namespace s_curve
}  // namespace ravine
