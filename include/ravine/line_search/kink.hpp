#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/units.hpp>
#include <ravine/line_search/move.hpp>

namespace ravine::detail {

/// Whether a point lies on a kink: along its gradient, f is straight or broken even over a step
/// that changes it by only about `least`. A quasi-Newton model takes that for endless curvature,
/// and so sees nothing to gain. One or two calls settle the usual case. `probe` is scratch.
template <Real Scalar, int Dim, Objective<Scalar, Dim> F>
bool lies_on_kink(F& f, const Point<Scalar, Dim>& at, Point<Scalar, Dim>& probe,
                  const Units<Scalar, Dim>& units, Scalar least) {
  const Scalar slope = units.slope(at);
  if (!(slope > 0)) return false;
  const Scalar noise = 100 * f.noise(at);
  Scalar length = units.size(at.x) / 1000;
  for (int trial = 0; trial < 8; ++trial) {
    for (Index i = 0; i < at.x.size(); ++i)
      probe.x[i] = at.x[i] - length * square(units.shape()[i]) * (at.gradient[i] / slope);
    if (units.box() != nullptr) clamp(probe.x, *units.box());
    if (!f.evaluate(probe) || !probe.finite()) return false;
    const Chord<Scalar> chord = chord_between(at, probe);
    const Scalar climb = -chord.last_fall;
    const Scalar change = std::max(chord.first_fall, std::abs(climb));
    const bool is_straight = climb > 0 && 5 * chord.rise > 4 * climb;
    const bool turns_far = climb > std::max(100 * chord.first_fall, noise);
    if (10 * change < least && (is_straight || !turns_far)) {
      length *= std::min(std::sqrt(least / change), Scalar{10'000});  // as a parabola needs
    } else if (is_straight && chord.rise > 10 * least) {
      length *= least / chord.rise;
    } else {
      const bool hardly_turns = 1000 * climb > chord.first_fall && climb < 3 * chord.first_fall;
      return is_straight || (hardly_turns && !chord.is_parabola(static_cast<Scalar>(0.1)));
    }
  }
  return false;
}

}  // namespace ravine::detail
