#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/types.hpp>

namespace ravine::detail {

/// A point with what the function said there.
template <Real Scalar, int Dim>
struct Point {
  explicit Point(const Vector<Scalar, Dim>& at) : x(at), gradient(at) {}

  [[nodiscard]] bool finite() const { return std::isfinite(value) && std::isfinite(gradient_norm); }

  Vector<Scalar, Dim> x;
  Vector<Scalar, Dim> gradient;
  Scalar value = not_a_number<Scalar>;
  Scalar gradient_norm = not_a_number<Scalar>;
  /// How much the value changes if each entry of x changes by its own size. Merit sets it.
  Scalar sensitivity = 0;
  /// x is outside f's domain, and the value and gradient only stand in for f's.
  bool surrogate = false;
};

/// How much a value changes when x is rounded.
template <Real Scalar, int Dim>
Scalar rounding_of_value(const Vector<Scalar, Dim>& x, const Vector<Scalar, Dim>& gradient) {
  return epsilon<Scalar> * sum_of(x.size(), [&](Index i) { return std::abs(x[i] * gradient[i]); });
}

/// The size against which differences of values are measured. It is |f| + 1, as is usual, except
/// that the 1 shrinks to what the run has gained, for the sake of a function whose values are all
/// small.
template <Real Scalar>
Scalar scale_of_values(Scalar first, Scalar best) {
  return std::abs(best) + std::min(Scalar{1}, std::abs(first - best));
}

/// With few variables more digits cost few calls, so tolerances shrink by this factor.
template <Real Scalar>
Scalar share_for_few(Index n) {
  const Scalar fifth = square(std::min(static_cast<Scalar>(n) / 50, Scalar{1}));
  return std::max(fifth * square(square(fifth)), static_cast<Scalar>(1e-12));
}

/// The scale for a run that need not stop yet. A sum of squares may be far below 1 at its minimum,
/// and still be wanted to all its digits.
template <Real Scalar>
Scalar fine_scale_of_values(Scalar first, Scalar best, Index n) {
  return std::abs(best) + share_for_few<Scalar>(n) * std::min(Scalar{1}, std::abs(first - best));
}

/// The most by which a point breaks a constraint.
template <Real Scalar>
struct Violation {
  Scalar amount = 0;
  bool tolerated = true;
  /// Somewhat more than f has gained by it, if multipliers are known.
  Scalar worth = 0;
};

}  // namespace ravine::detail
