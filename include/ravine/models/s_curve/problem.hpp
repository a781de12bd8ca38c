#pragma once

#include <cmath>
#include <complex>
#include <ravine/core/require.hpp>
#include <ravine/models/s_curve/curve.hpp>

namespace ravine {
namespace s_curve {

/// A curve is sought from `start` to `end` whose tangent has `inner_angle` where x is `inner_x`.
/// Angles are not reduced: an end angle of 2 pi asks for a full turn.
struct Problem {
  Pose start = {};
  Pose end = {};
  double inner_x = 0;
  double inner_angle = 0;
  /// q >= 1: the curve may be this many times as long as its chord.
  double max_length_ratio = 2;

  [[nodiscard]] double chord() const { return std::hypot(end.x - start.x, end.y - start.y); }
};

/// What a curve misses by, in x(S), y(S), angle(S), x(s_p) and angle(s_p).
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
}

/// The residuals, with their derivatives by a, b, c, S and s_p in the columns of `jacobian`.
inline s_curve::Residuals curve_residuals(const s_curve::Problem& p, const s_curve::Curve& curve,
                                          ColumnMatrix<double, 5>& jacobian) {
  using Complex = std::complex<double>;
  s_curve::Residuals residuals;
  jacobian.setZero();
  for (const bool inner : {false, true}) {
    const double s = inner ? curve.inner_length : curve.length;
    const Index x_row = inner ? 3 : 0;
    const Index angle_row = inner ? 4 : 2;
    const Index length_column = inner ? 4 : 3;
    std::array<Complex, 4> moments{};  // of the tangent, with the weights 1, s, s^2 and s^3
    for_each_node(s, curve.turn_bound(s), [&](double at, double weight) {
      Complex term = weight * std::polar(1.0, curve.angle(at));
      for (Complex& moment : moments) {
        moment += term;
        term *= at;
      }
    });
    residuals[x_row] = moments[0].real() - ((inner ? p.inner_x : p.end.x) - p.start.x);
    residuals[angle_row] = curve.angle(s) - (inner ? p.inner_angle : p.end.angle);
    for (int power = 1; power <= 3;
         ++power) {  // the angle's derivative by c, b or a is s^power / power
      const Complex moment = moments[static_cast<std::size_t>(power)] / static_cast<double>(power);
      jacobian(x_row, 3 - power) = -moment.imag();
      if (!inner) jacobian(1, 3 - power) = moment.real();
      jacobian(angle_row, 3 - power) = std::pow(s, power) / power;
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
  return detail::curve_residuals(problem, curve, unused);
}

}  // namespace s_curve
}  // namespace ravine
