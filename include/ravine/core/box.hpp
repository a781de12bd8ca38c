#pragma once

#include <ravine/core/require.hpp>
#include <ravine/core/types.hpp>

namespace ravine {

/// lower <= x <= upper. A side may be infinite, and equal sides fix a variable.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
struct Box {
  Vector<Scalar, Dim> lower;
  Vector<Scalar, Dim> upper;
};

namespace detail {

template <Real Scalar, int Dim>
void validate(const Box<Scalar, Dim>& box, Index n) {
  require_size(box.lower.size(), n, "box.lower");
  require_size(box.upper.size(), n, "box.upper");
  for (Index i = 0; i < n; ++i) {
    const Scalar lower = box.lower[i];
    const Scalar upper = box.upper[i];
    if (lower <= upper && lower < infinity<Scalar> && upper > -infinity<Scalar>) continue;
    refuse("the box must have lower <= upper and hold a finite point, got [", lower, ", ", upper,
           "] at index ", i);
  }
}

template <Real Scalar, int Dim>
void clamp(Vector<Scalar, Dim>& x, const Box<Scalar, Dim>& box) {
  set_entries(x, [&](Index i) { return std::min(std::max(x[i], box.lower[i]), box.upper[i]); });
}

/// Whether a bound keeps a variable from moving against its gradient.
template <Real Scalar>
constexpr bool is_blocked(Scalar x, Scalar gradient, Scalar lower, Scalar upper) {
  return (gradient >= 0 && x <= lower) || (gradient <= 0 && x >= upper);
}

}  // namespace detail
}  // namespace ravine
