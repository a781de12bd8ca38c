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
  /// x is outside f's domain, and the value and gradient only stand in for f's.
  bool surrogate = false;
};

/// How much a value changes when x is rounded.
template <Real Scalar, int Dim>
Scalar rounding_of_value(const Vector<Scalar, Dim>& x, const Vector<Scalar, Dim>& gradient) {
  return epsilon<Scalar> * x.cwiseProduct(gradient).cwiseAbs().sum();
}

/// The size against which differences of values are measured. It is |f| + 1, as is usual, except
/// that the 1 shrinks to what the run has gained, for the sake of a function whose values are all
/// small.
template <Real Scalar>
Scalar scale_of_values(Scalar first, Scalar best) {
  return std::abs(best) + std::min(Scalar{1}, std::abs(first - best));
}

/// The most by which a point breaks a constraint.
template <Real Scalar>
struct Violation {
  Scalar amount = 0;
  bool tolerated = true;
};

}  // namespace ravine::detail
