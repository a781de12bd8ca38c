#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/box.hpp>
#include <ravine/core/point.hpp>

namespace ravine::detail {

/// The Euclidean norm of the gradient without the entries that the box blocks.
template <Real Scalar, int Dim>
Scalar projected_gradient_norm(const Point<Scalar, Dim>& point, const Box<Scalar, Dim>* box) {
  if (box == nullptr || !(point.gradient_norm > 0)) return point.gradient_norm;
  const Scalar unit = 1 / std::max(point.gradient_norm, std::numeric_limits<Scalar>::min());
  Scalar squares = 0;
  for (Index i = 0; i < point.x.size(); ++i) {
    const bool moves = !is_blocked(point.x[i], point.gradient[i], box->lower[i], box->upper[i]);
    squares += square(point.gradient[i] * unit * static_cast<Scalar>(moves));
  }
  return std::sqrt(squares) / unit;
}

/// The most that f could fall, at its present slope, if each variable moved by as much as its own
/// size or as far as it has come, within the box. If f is convex, it bounds the fall in that
/// region.
template <Real Scalar, int Dim>
Scalar possible_fall(const Point<Scalar, Dim>& point, const Vector<Scalar, Dim>& origin,
                     const Box<Scalar, Dim>* box) {
  const auto sizes = point.x.cwiseAbs().cwiseMax((point.x - origin).cwiseAbs());
  const Scalar largest = sizes.maxCoeff();
  const Scalar least = largest > 0 ? std::min(largest, Scalar{1}) : 1;  // for a variable at zero
  Scalar fall = 0;
  for (Index i = 0; i < point.x.size(); ++i) {
    const Scalar g = point.gradient[i];
    Scalar room = std::max(sizes[i], least);
    if (box != nullptr)
      room = std::min(room, g > 0 ? point.x[i] - box->lower[i] : box->upper[i] - point.x[i]);
    fall += std::abs(g) * room;
  }
  return fall;
}

}  // namespace ravine::detail
