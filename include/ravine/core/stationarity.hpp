#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/box.hpp>
#include <ravine/core/point.hpp>

namespace ravine::detail {

/// The entries of the gradient at a point in the box, with zeros for the variables that it blocks.
/// They need no branch: any distance from a bound, blown up, leaves the entry alone, and none cuts
/// it off.
template <Real Scalar, int Dim>
auto projected_gradient(const Point<Scalar, Dim>& point, const Box<Scalar, Dim>& box) {
  return [x = point.x.data(), g = point.gradient.data(), lower = box.lower.data(),
          upper = box.upper.data()](Index i) -> Scalar {
    constexpr Scalar huge = std::numeric_limits<Scalar>::max();
    return std::max(std::min(g[i], huge * (x[i] - lower[i])), huge * (x[i] - upper[i]));
  };
}

template <Real Scalar, int Dim>
Scalar projected_gradient_norm(const Point<Scalar, Dim>& point, const Box<Scalar, Dim>* box) {
  if (box == nullptr || !(point.gradient_norm > 0)) return point.gradient_norm;
  return norm_of(point.x.size(), projected_gradient(point, *box));
}

/// Whether that norm is at most the tolerance. A no usually takes only the first few entries.
template <Real Scalar, int Dim>
bool is_stationary(const Point<Scalar, Dim>& point, const Box<Scalar, Dim>* box, Scalar tolerance) {
  for (Index i = 0; box != nullptr && i < point.x.size(); ++i) {
    const Scalar g = point.gradient[i];
    if (std::abs(g) > tolerance && !is_blocked(point.x[i], g, box->lower[i], box->upper[i]))
      return false;
  }
  return projected_gradient_norm(point, box) <= tolerance;
}

}  // namespace ravine::detail
