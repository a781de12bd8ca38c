#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/s_curve/problem.hpp>
#include <vector>

namespace ravine::detail {

/// The curves that join two poses with the curvatures that are given there, for a problem that
/// starts at the origin and has a chord of 1. With none given they are clothoids, and each adds a
/// degree.
///
/// In t = s / S, the angle is a polynomial `base + S bend + e swing` that meets the conditions on
/// angles and curvatures for any S and e. Newton's method then finds the two from the end point.
template <Deferred = Build>
class Joins {
 public:
  explicit Joins(const s_curve::Problem& problem) : problem_(problem) {
    const double turn = problem.end.angle - problem.start.angle;
    const double first = problem.start_curvature.value_or(0);
    const double last = problem.end_curvature.value_or(0);
    // Hermite's polynomials, and one that is 1 at t = 1/2 and leaves the given ends alone.
    base_ = turn * Angle(0, 3, -2, 0);
    bend_ = first * Angle(1, -2, 1, 0) + last * Angle(0, -1, 1, 0);
    swing_ = problem.start_curvature ? Angle(0, 8, -8, 0) : Angle(8, -16, 8, 0);
    if (problem.start_curvature && problem.end_curvature) swing_ = Angle(0, 16, -32, 16);
    if (!problem.start_curvature && !problem.end_curvature) {
      base_ = Angle(turn, 0, 0, 0);
      swing_ = Angle(4, -4, 0, 0);
    }
  }

  /// Shortest first, with repeats, and with some beyond the length limit.
  [[nodiscard]] std::vector<s_curve::Curve> curves(Budget& budget) const {
    std::vector<s_curve::Curve> found;
    for (const double share : {0.0, 0.15, 0.4, 0.7, 1.0}) {
      for (int k = -8; k <= 8; ++k) {
        if (const auto curve = solve(std::pow(problem_.max_length_ratio, share), 0.6 * k, budget))
          found.push_back(*curve);
      }
    }
    std::sort(found.begin(), found.end(),
              [](const auto& a, const auto& b) { return a.length < b.length; });
    return found;
  }

 private:
  using Angle = Eigen::Vector4d;  // the coefficients of t to t^4
  using Complex = std::complex<double>;

  static double value(const Angle& p, double t) {
    return t * (p[0] + t * (p[1] + t * (p[2] + t * p[3])));
  }

  [[nodiscard]] s_curve::Curve curve_of(double length, double e) const {
    const Angle p = base_ + length * bend_ + e * swing_;
    return {3 * p[2] / std::pow(length, 3),
            2 * p[1] / square(length),
            p[0] / length,
            length,
            0,
            problem_.start,
            4 * p[3] / std::pow(length, 4)};
  }

  std::optional<s_curve::Curve> solve(double length, double e, Budget& budget) const {
    for (int round = 0; round < 40 && !budget.spent(); ++round) {
      const s_curve::Curve curve = curve_of(length, e);
      const double turn = curve.turn_bound(length);
      if (!(turn < 1000) || length > 3 * problem_.max_length_ratio) break;
      Complex reach;
      Complex by_length;
      Complex by_e;
      const auto angle = [&](double t) { return curve.angle(t * length); };
      for_each_tangent(0, 1, panels_for(turn), angle, [&](double t, Complex tangent) {
        reach += tangent;
        by_length += tangent * Complex(1, length * value(bend_, t));
        by_e += tangent * Complex(0, length * value(swing_, t));
      });
      budget.spend(1, 1);
      const Complex miss = Complex(problem_.end.x, problem_.end.y) - length * reach;
      if (std::abs(miss) <= 1e-14 * length) return curve;
      const auto cross = [](Complex u, Complex v) { return (std::conj(u) * v).imag(); };
      const double length_step = cross(miss, by_e) / cross(by_length, by_e);
      const double e_step = cross(by_length, miss) / cross(by_length, by_e);
      // Short steps keep each start to the root that is near it.
      const double damping =
          std::max({1.0, 3 * std::abs(length_step) / length, 2 * std::abs(e_step)});
      length += length_step / damping;
      e += e_step / damping;
    }
    return std::nullopt;
  }

  s_curve::Problem problem_;
  Angle base_;
  Angle bend_;
  Angle swing_;
};

}  // namespace ravine::detail
