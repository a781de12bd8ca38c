#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/nonsmooth/merit.hpp>

namespace ravine::detail {

/// How freely each variable may move from x, as the cuts of steps of this length about it show: the
/// diagonal of a first B. One whose derivative hardly varies is on no kink, and may move further.
/// One that the recent cuts press against its bound had better stay there.
template <Real Scalar, int Dim>
Vector<Scalar> shape_from_cuts(Merit<Scalar, Dim>& f, const Vector<Scalar, Dim>& x, Scalar length) {
  constexpr Scalar most = 50;
  const Cuts<Scalar>& cuts = f.certifier()->cuts();
  const auto derivative = [&](Index age, Index i) { return cuts.gradient(cuts.earlier(age))[i]; };
  const auto is_pinned = [&](Index i, Scalar unit) {
    if (f.bounds() == nullptr) return false;
    Scalar push = 0;
    for (Index age = 0; age < std::min<Index>(cuts.size(), 50); ++age) push += derivative(age, i);
    const Scalar nudged = x[i] - std::copysign(length * unit / 1000, push);
    return is_blocked(nudged, push, f.bounds()->lower[i], f.bounds()->upper[i]);
  };
  Vector<Scalar> shape(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const auto change = [&](Index age) { return derivative(age, i) - derivative(age + 1, i); };
    shape[i] = f.units().shape()[i] * norm_of(cuts.size() - 1, change);
  }
  const Scalar little = safe_norm(shape) / std::sqrt(static_cast<Scalar>(4 * x.size()));
  for (Index i = 0; i < x.size(); ++i) {
    const Scalar unit = f.units().shape()[i];
    const Scalar stretch = shape[i] < little ? std::min(little / shape[i], most) : 1;
    shape[i] = unit * (is_pinned(i, unit) ? 1 / most : stretch);
  }
  return shape;
}

}  // namespace ravine::detail
