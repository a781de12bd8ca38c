#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <ravine/core/types.hpp>

namespace ravine::detail {

/// One number for each node of a panel.
using AtNodes = std::array<double, 12>;

/// Cosines and sines to the rounding error of their angles, which are given in whole turns. Unlike
/// calls of the C library, the loop can be vectorised.
inline std::array<AtNodes, 2> cosines_and_sines(const AtNodes& turns) {
  using Array = Eigen::Array<double, 12, 1>;
  AtNodes rest;
  Array::Map(rest.data()) = Array::Map(turns.data()) - Array::Map(turns.data()).rint();
  std::array<AtNodes, 2> both;
  for (std::size_t k = 0; k < turns.size(); ++k) {
    // Taylor's series at a quarter of the angle, which is then doubled twice.
    const double x = rest[k] * (std::numbers::pi / 2);
    const double u = x * x;
    const double v = u * u;
    const double sine_tail =
        (1.0 / 362880 - u * (1.0 / 39916800)) + v * (1.0 / 6227020800 - u * (1.0 / 1307674368000));
    const double cosine_tail = (1.0 / 3628800 - u * (1.0 / 479001600)) +
                               v * (1.0 / 87178291200 - u * (1.0 / 20922789888000));
    const double sine =
        x + x * u * (-1.0 / 6 + u * ((1.0 / 120 - u * (1.0 / 5040)) + v * sine_tail));
    const double cosine =
        1 - u * ((0.5 - u * (1.0 / 24)) + v * ((1.0 / 720 - u * (1.0 / 40320)) + v * cosine_tail));
    const double half_sine = 2 * sine * cosine;
    const double half_cosine = 1 - 2 * sine * sine;
    both[0][k] = 1 - 2 * half_sine * half_sine;
    both[1][k] = 2 * half_sine * half_cosine;
  }
  return both;
}

/// How many panels integrate a tangent that turns by at most `turn` radians, to 1e-11 of the length
/// or better. One takes eight radians of a linear angle, and the root allows for a polynomial one.
inline int panels_for(double turn) {
  constexpr int most = 4096;
  const double count = 1 + turn / 8 + 0.75 * std::sqrt(turn);
  return count < most ? static_cast<int>(count) : most;
}

/// Calls add(s, weight times the unit tangent) at the nodes of a Gauss-Legendre rule.
template <std::invocable<double> Angle, std::invocable<double, std::complex<double>> Add>
void for_each_tangent(double from, double to, int panels, Angle angle, Add add) {
  static constexpr AtNodes nodes{-0.1252334085114689, 0.1252334085114689,  -0.3678314989981802,
                                 0.3678314989981802,  -0.5873179542866175, 0.5873179542866175,
                                 -0.7699026741943047, 0.7699026741943047,  -0.9041172563704749,
                                 0.9041172563704749,  -0.9815606342467192, 0.9815606342467192};
  static constexpr std::array weights{0.2491470458134028, 0.2334925365383548, 0.2031674267230659,
                                      0.1600783285433462, 0.1069393259953184, 0.0471753363865118};
  const double half = (to - from) / (2 * panels);
  for (int panel = 0; panel < panels; ++panel) {
    AtNodes places;
    AtNodes turns;
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      places[k] = from + (2 * panel + 1) * half + half * nodes[k];
      turns[k] = angle(places[k]) * (std::numbers::inv_pi / 2);
    }
    const auto [cosines, sines] = cosines_and_sines(turns);
    for (std::size_t k = 0; k < nodes.size(); ++k)
      add(places[k], half * weights[k / 2] * std::complex(cosines[k], sines[k]));
  }
}

/// The integral of the unit tangent.
template <std::invocable<double> Angle>
Eigen::Vector2d move_along(double from, double to, int panels, Angle angle) {
  std::complex<double> sum;
  for_each_tangent(from, to, panels, angle,
                   [&](double /*s*/, std::complex<double> tangent) { sum += tangent; });
  return {sum.real(), sum.imag()};
}

}  // namespace ravine::detail
