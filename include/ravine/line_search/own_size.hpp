#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/units.hpp>
#include <ravine/line_search/move.hpp>

// A tiny variable or value may be a zero, or a quantity in small units. A call or two tell which.
namespace ravine::detail {

/// Of the variables that are far smaller than the others or than their start, the units learn those
/// in which f curves within their own size. `probe` is scratch.
template <Real Scalar, int Dim, Objective<Scalar, Dim> F>
void find_small_variables(F& f, const Point<Scalar, Dim>& at, Point<Scalar, Dim>& probe,
                          Units<Scalar, Dim>& units) {
  constexpr auto share = static_cast<Scalar>(0.002);
  const Index n = at.x.size();
  const Scalar largest = largest_entry(at.x);
  // Among many variables, some are very small by chance.
  const Scalar chance = std::max(Scalar{40}, square(static_cast<Scalar>(n)));
  const Box<Scalar, Dim>* box = units.box();
  bool any = false;
  for (Index i = 0; i < n; ++i) {
    const Scalar x = at.x[i];
    if (box != nullptr && (x < box->lower[i] || x > box->upper[i])) return;
    const Scalar uphill = x + std::copysign(2 * share * x, at.gradient[i]);
    const bool moves = chance * std::abs(x) < std::max(largest, std::abs(units.origin()[i])) &&
                       (box == nullptr || (box->lower[i] < uphill && uphill < box->upper[i]));
    probe.x[i] = moves ? uphill : x;
    any = any || probe.x[i] != x;
  }
  if (!any || !f.evaluate(probe) || !probe.finite()) return;
  const Scalar least = std::sqrt(epsilon<Scalar>) * std::abs(at.value);
  const Scalar turn = chord_between(at, probe).turn();
  if (!(std::abs(turn) > square(2 * share) * least)) return;
  // Over half the step, a curve turns by a quarter as much. A kink, which has no size, does not.
  for (Index i = 0; i < n; ++i) probe.x[i] = at.x[i] + (probe.x[i] - at.x[i]) / 2;
  if (!f.evaluate(probe) || !probe.finite()) return;
  if (!(std::abs(4 * chord_between(at, probe).turn() / turn - 1) < Scalar{0.25})) return;
  for (Index i = 0; i < n; ++i) {
    const Scalar change = std::abs(probe.gradient[i] - at.gradient[i]) / share;
    if (probe.x[i] != at.x[i] && change * std::abs(at.x[i]) > least &&
        3 * change > std::abs(at.gradient[i]))
      units.note_small(i, at.x[i]);
  }
}

/// How often a run may go on for the digits of a tiny value. Each time gains about twenty.
inline constexpr int most_refinements = 2;

/// Whether the value at a point has digits of its own. It has none if it is lost in the rounding of
/// x, or vanishes with the variables that are near zero. `probe` is scratch.
template <Real Scalar, int Dim, Objective<Scalar, Dim> F>
bool has_own_digits(F& f, const Point<Scalar, Dim>& at, Point<Scalar, Dim>& probe,
                    const Units<Scalar, Dim>& units) {
  const Scalar size = std::abs(at.value);
  if (!(rounding_of_value(at.x, at.gradient) < 100 * epsilon<Scalar> * size)) return false;
  if (2 * dot(at.x, at.gradient) < size) return true;
  const Scalar near_zero = largest_entry(units.origin()) / 10;
  const Scalar share = std::sqrt(epsilon<Scalar>);
  for (Index i = 0; i < at.x.size(); ++i) {
    const bool is_unused = at.gradient[i] == 0 && at.x[i] == units.origin()[i];
    probe.x[i] = std::abs(at.x[i]) < near_zero && !is_unused ? share * at.x[i] : at.x[i];
  }
  if (units.box() != nullptr) clamp(probe.x, *units.box());
  return f.evaluate(probe) && !(std::abs(probe.value) < 10 * share * size);
}

}  // namespace ravine::detail
