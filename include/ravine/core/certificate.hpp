#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/box.hpp>
#include <ravine/core/types.hpp>

namespace ravine {

/// For a convex problem, at any status: f(y) >= value - slack - slope |y - x| at every feasible y,
/// where x and value are the result's. Mirrored for maximize. For any other f, small numbers show
/// that x is nearly stationary. Both are infinite where nothing is known.
template <Real Scalar = double>
struct Certificate {
  Scalar slack = detail::infinity<Scalar>;
  Scalar slope = detail::infinity<Scalar>;
};

/// The weights with which the certificate adds the constraints' subgradients to g, or for maximize
/// to -g. The sum's norm is at most its slope, so at a solution they are the Lagrange multipliers.
template <Real Scalar = double>
struct Multipliers {
  /// One for each function or row of the Constraints, in their order. One is negative only for an
  /// equality, or at a row's lower side.
  Vector<Scalar> inequalities;
  Vector<Scalar> equalities;
  Vector<Scalar> linear;
  Vector<Scalar> nonlinear;
  Vector<Scalar> domain;
  /// With a box, one for each variable: positive at an upper bound, and negative at a lower one.
  Vector<Scalar> bounds;
};

namespace detail {

/// The plane height + gradient.(y - x), which lies below a convex f on the feasible set. The
/// constraints' multipliers are in it, and the box's are chosen here.
template <Real Scalar, int Dim>
struct Minorant {
  const Vector<Scalar, Dim>& x;
  Scalar height;
  const Scalar* gradient;
  /// A bound on the norm of the gradient's rounding error.
  Scalar error = 0;
  /// Which variables' bounds to use, beside those that x lies on. Null for none.
  const char* held = nullptr;
  /// The constraints' multipliers, in the order of Multipliers. Null for zeros.
  const Scalar* pulls = nullptr;

  /// How far the plane falls as variable i goes to the bound in its way, or infinity.
  [[nodiscard]] Scalar fall_to_bound(const Box<Scalar, Dim>* box, Index i) const {
    const Scalar g = gradient[i];
    if (g == 0) return 0;
    return box == nullptr ? infinity<Scalar> : g * (x[i] - (g > 0 ? box->lower[i] : box->upper[i]));
  }

  /// The least value in a box.
  [[nodiscard]] Scalar least(const Box<Scalar, Dim>& box) const {
    Scalar fall = 0;
    Scalar squares = 0;
    for (Index i = 0; i < x.size(); ++i) {
      fall += fall_to_bound(&box, i);
      squares += square(std::max(x[i] - box.lower[i], box.upper[i] - x[i]));
    }
    const Scalar sums = 1 + static_cast<Scalar>(x.size()) * epsilon<Scalar>;
    return std::isfinite(squares) ? height - sums * (fall + error * std::sqrt(squares))
                                  : -infinity<Scalar>;
  }

  /// What the bounds that are used leave of an entry of the gradient.
  [[nodiscard]] Scalar left(const Box<Scalar, Dim>* box, Index i) const {
    const bool is_held = held != nullptr && held[i] != 0;
    return box != nullptr && (is_held || fall_to_bound(box, i) == 0) ? 0 : gradient[i];
  }

  /// The certificate for a value at x.
  [[nodiscard]] Certificate<Scalar> certify(Scalar value, const Box<Scalar, Dim>* box) const {
    Scalar slack = value - height;
    for (Index i = 0; i < x.size(); ++i) slack += left(box, i) == 0 ? fall_to_bound(box, i) : 0;
    const Scalar slope = rare_norm_of(x.size(), [&](Index i) { return left(box, i); });
    return {std::max(slack, Scalar{0}), slope * (1 + 4 * epsilon<Scalar>)+error};
  }
};

}  // namespace detail
}  // namespace ravine
