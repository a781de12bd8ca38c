#pragma once

#include <numbers>
#include <ravine/models/s_curve.hpp>

#include "support/functions.hpp"

namespace support {

inline constexpr ravine::s_curve::Problem thesis_curve{.start = {0, 2.46, 0},
                                                       .end = {1, 2.75, 0},
                                                       .inner_x = 0.7,
                                                       .inner_angle = std::numbers::pi / 15};

/// A curve whose curvature changes sign once and whose tangent stays within 60 degrees of the x
/// axis, between a millimetre and a kilometre long, and anywhere.
inline ravine::s_curve::Curve random_s_curve(Random& random) {
  while (true) {
    const double s = std::pow(10.0, random.uniform(-3, 3));
    const ravine::s_curve::Curve curve{
        random.uniform(-20, 20) / (s * s * s),
        random.uniform(-20, 20) / (s * s),
        random.uniform(-6, 6) / s,
        s,
        random.uniform(0.2, 0.8) * s,
        {random.uniform(-100, 100) * s, random.uniform(-100, 100) * s, random.uniform(-1, 1)}};
    bool fits = curve.curvature(0) * curve.curvature(s) < 0;
    for (int k = 0; k <= 100; ++k)
      fits = fits && std::abs(curve.angle(s * k / 100)) <= std::numbers::pi / 3;
    if (fits) return curve;
  }
}

/// The point at an arc length by Simpson's rule, independently of the library's quadrature.
inline Eigen::Vector2d simpson_point(const ravine::s_curve::Curve& curve, double s) {
  constexpr int intervals = 2000;
  Eigen::Vector2d sum = Eigen::Vector2d::Zero();
  for (int k = 0; k <= intervals; ++k) {
    const double angle = curve.angle(s * k / intervals);
    const int weight = k % intervals == 0 ? 1 : 2 + 2 * (k % 2);
    sum += weight * Eigen::Vector2d(std::cos(angle), std::sin(angle));
  }
  return Eigen::Vector2d(curve.start.x, curve.start.y) + sum * s / (3 * intervals);
}

inline ravine::s_curve::Problem problem_from(const ravine::s_curve::Curve& curve) {
  const Eigen::Vector2d end = simpson_point(curve, curve.length);
  return {.start = curve.start,
          .end = {end.x(), end.y(), curve.angle(curve.length)},
          .inner_x = simpson_point(curve, curve.inner_length).x(),
          .inner_angle = curve.angle(curve.inner_length)};
}

/// How many of `count` problems made from random curves get a true solution no longer than that
/// curve.
inline int solved_random_curves(int count) {
  Random random(1);
  int solved = 0;
  for (int k = 0; k < count; ++k) {
    const auto original = random_s_curve(random);
    const auto problem = problem_from(original);
    const auto result = ravine::s_curve::fit(problem);
    if (!result.converged() || result.curve.length > original.length * (1 + 1e-6)) continue;
    const auto met = problem_from(result.curve);
    const double miss = (std::hypot(met.end.x - problem.end.x, met.end.y - problem.end.y) +
                         std::abs(met.inner_x - problem.inner_x)) /
                            original.length +
                        std::abs(met.end.angle - problem.end.angle) +
                        std::abs(met.inner_angle - problem.inner_angle);
    solved += miss < 1e-8 ? 1 : 0;
  }
  return solved;
}

}  // namespace support
