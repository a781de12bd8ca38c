#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ravine/solvers/constrained/penalty.hpp>

namespace ravine::detail {

/// Moves each variable by up to a thousandth of its size, within the box. The shares differ with
/// the `pattern`.
template <Real Scalar, int Dim>
void move_each(const Units<Scalar, Dim>& units, const Vector<Scalar, Dim>& from, Index pattern,
               Vector<Scalar, Dim>& to) {
  const Box<Scalar, Dim>* box = units.box();
  const Scalar usual = units.size(from) / std::sqrt(static_cast<Scalar>(from.size()));
  for (Index i = 0; i < from.size(); ++i) {
    const Scalar share = static_cast<Scalar>(1 + i * pattern % 11) / 11'000;
    const Scalar move = share * (from[i] != 0 ? std::abs(from[i]) : usual);
    to[i] = from[i] + (box != nullptr && from[i] + move > box->upper[i] ? -move : move);
  }
  if (box != nullptr) clamp(to, *box);
}

/// If the Lagrangian is a sum of convex terms in one variable each, the units in which they all
/// curve alike. Entropies and utilities are such sums, with curvatures that differ by many orders.
/// It takes three calls, and leaves the penalty without its stiffness. `probe` is scratch.
template <Real Scalar, int Dim>
std::optional<Vector<Scalar, Dim>> units_if_separable(Merit<Scalar, Dim>& f,
                                                      Penalty<Scalar, Dim>& penalty,
                                                      const Point<Scalar, Dim>& point,
                                                      Point<Scalar, Dim>& probe) {
  const Index n = point.x.size();
  // The rows' squares add this much on average.
  const Scalar least = penalty.stiffness.value_or(0) * static_cast<Scalar>(penalty.rows().count()) /
                       static_cast<Scalar>(n);
  penalty.stiffness = 0;
  Point<Scalar, Dim> base(point.x);
  f.evaluate(base);
  Vector<Scalar, Dim> curvatures = point.x;
  for (const bool is_check : {false, true}) {
    move_each(f.units(), point.x, is_check ? 7 : 3, probe.x);
    f.evaluate(probe);
    if (f.run().finished() || !base.finite() || !probe.finite()) return std::nullopt;
    Index misfits = 0;
    for (Index i = 0; i < n; ++i) {
      const Scalar move = probe.x[i] - point.x[i];
      const Scalar own = move != 0 ? (probe.gradient[i] - base.gradient[i]) / move : 0;
      const Scalar curvature = least + std::max(own, Scalar{0});
      const bool differs = is_check && 10 * std::abs(curvature - curvatures[i]) > curvature;
      if (differs || 10 * own < -least) ++misfits;
      curvatures[i] = curvature;
    }
    if (20 * misfits > n || !(least > 0)) return std::nullopt;
  }
  set_entries(curvatures, [&](Index i) { return 1 / std::sqrt(curvatures[i]); });
  return curvatures;
}

}  // namespace ravine::detail
