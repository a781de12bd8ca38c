#pragma once

#include <algorithm>
#include <ravine/core/box.hpp>
#include <ravine/core/point.hpp>
#include <ravine/core/types.hpp>

namespace ravine::detail {

/// The points x - step * direction that a line search may try.
template <Real Scalar, int Dim>
struct Ray {
  Eigen::Map<const Vector<Scalar>> direction;
  /// The rate at which f falls at the start.
  Scalar slope;
  /// The step to try first.
  Scalar first_step = 1;
  /// With a box, `target` is the point at step 1, whose variables lie on their bounds exactly.
  const Box<Scalar, Dim>* box = nullptr;
  const Scalar* target = nullptr;

  void place(const Vector<Scalar, Dim>& from, Scalar step, Vector<Scalar, Dim>& to) const {
    if (target != nullptr && step == 1) {
      std::copy_n(target, from.size(), to.data());
      return;
    }
    set_entries(to, [&](Index i) { return from[i] - step * direction[i]; });
    if (box != nullptr) clamp(to, *box);
  }

  /// The longest step that stays in the box.
  [[nodiscard]] Scalar reach(const Vector<Scalar, Dim>& from) const {
    Scalar longest = infinity<Scalar>;
    for (Index i = 0; box != nullptr && i < from.size(); ++i) {
      const Scalar d = direction[i];
      if (d != 0)
        longest = std::min(longest, (from[i] - (d > 0 ? box->lower[i] : box->upper[i])) / d);
    }
    return std::max(longest, Scalar{1});
  }
};

/// The ray along a contiguous vector, which must outlive it.
template <Real Scalar, int Dim, DenseExpression Direction>
Ray<Scalar, Dim> ray_from(const Point<Scalar, Dim>& point, const Direction& direction) {
  return {{direction.data(), direction.size()}, dot(direction, point.gradient)};
}

}  // namespace ravine::detail
