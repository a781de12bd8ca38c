#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <concepts>
#include <ravine/core/types.hpp>

namespace ravine {
namespace detail {

/// Calls add(s, weight) at the nodes of a Gauss-Legendre rule on [0, length], fine enough for the
/// cosine and sine of an angle that changes by at most `turn` radians on the way.
template <std::invocable<double, double> Add>
void for_each_node(double length, double turn, Add add) {
  // Twelve points integrate two radians of a cubic phase to rounding error.
  constexpr std::array<double, 6> nodes{0.1252334085114689, 0.3678314989981802, 0.5873179542866175,
                                        0.7699026741943047, 0.9041172563704749, 0.9815606342467192};
  constexpr std::array<double, 6> weights{0.2491470458134028, 0.2334925365383548,
                                          0.2031674267230659, 0.1600783285433462,
                                          0.1069393259953184, 0.0471753363865118};
  constexpr int most_panels = 4096;
  const int panels = turn < 2 * most_panels ? 1 + static_cast<int>(turn / 2) : most_panels;
  const double half = length / (2 * panels);
  for (int panel = 0; panel < panels; ++panel) {
    const double middle = (2 * panel + 1) * half;
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      add(middle - half * nodes[k], half * weights[k]);
      add(middle + half * nodes[k], half * weights[k]);
    }
  }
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
    return start.angle + s * (c + s * (b / 2 + s * (a + 0.75 * cubic * s) / 3));
  }
  [[nodiscard]] double curvature(double s) const { return c + s * (b + s * (a + s * cubic)); }
  [[nodiscard]] double curvature_slope(double s) const { return b + s * (2 * a + 3 * cubic * s); }

  /// The radius of its tightest bend. It is infinite for a straight line.
  [[nodiscard]] double least_radius() const { return length / turn_bound(length); }

  [[nodiscard]] Eigen::Vector2d point(double s) const {
    std::complex<double> sum;
    detail::for_each_node(s, turn_bound(s), [&](double at, double weight) {
      sum += weight * std::polar(1.0, angle(at));
    });
    return {start.x + sum.real(), start.y + sum.imag()};
  }

  /// An upper bound on how far the tangent turns between 0 and s: |s| times the largest curvature.
  [[nodiscard]] double turn_bound(double s) const {
    const auto at = [&](double numerator, double denominator) {
      const double place = denominator == 0 ? 0 : numerator / denominator;
      return std::abs(curvature(std::clamp(place, std::min(0.0, s), std::max(0.0, s))));
    };
    // The slope of the curvature is zero at b / q and at q / (3 cubic).
    const double q = -a - std::copysign(std::sqrt(std::max(0.0, a * a - 3 * cubic * b)), a);
    return std::abs(s) *
           std::max({std::abs(c), std::abs(curvature(s)), at(b, q), at(q, 3 * cubic)});
  }
};

}  // namespace s_curve
}  // namespace ravine
