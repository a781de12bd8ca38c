#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <ostream>
#include <ravine/core/box.hpp>
#include <ravine/core/oracle.hpp>
#include <ravine/core/require.hpp>
#include <utility>

namespace ravine {
namespace detail {

/// The derivative of `along`, a function of one variable, at x, with an error of the second order.
/// It calls `along` only in [lower, upper], and takes one side where the other is not finite.
template <Real Scalar, std::invocable<Scalar> F>
Scalar derivative(F along, Scalar x, Scalar value, Scalar lower, Scalar upper) {
  // The cube root balances the formula's error against rounding.
  const Scalar h = std::cbrt(epsilon<Scalar>) * std::max(std::abs(x), Scalar{1});
  if (x - h >= lower && x + h <= upper) {
    const Scalar above = along(x + h);
    const Scalar below = along(x - h);
    if (std::isfinite(above) == std::isfinite(below)) return (above - below) / ((x + h) - (x - h));
    (std::isfinite(above) ? lower : upper) = x;
  }
  const Scalar outer =
      upper - x >= x - lower ? std::min(x + 2 * h, upper) : std::max(x - 2 * h, lower);
  const Scalar middle = x + (outer - x) / 2;
  if (outer == x) return 0;
  const Scalar long_slope = (along(outer) - value) / (outer - x);
  if (middle == x || middle == outer) return long_slope;
  const Scalar short_slope = (along(middle) - value) / (middle - x);
  return short_slope + (short_slope - long_slope) * (middle - x) / (outer - middle);
}

}  // namespace detail

/// Makes an oracle of a smooth function that returns only its value, at 2n + 1 calls of it for one.
/// Given a box, it never calls the function outside it. Near a kink, a difference is no
/// subgradient.
template <std::move_constructible F, Real BoxScalar = double, int BoxDim = Eigen::Dynamic>
class FiniteDifferences {
 public:
  explicit FiniteDifferences(F f) : f_(std::move(f)) {}

  FiniteDifferences(F f, Box<BoxScalar, BoxDim> box) : f_(std::move(f)), box_(std::move(box)) {
    detail::validate(*box_, box_->lower.size());
  }

  template <Real Scalar, int Dim>
  requires std::is_invocable_r_v < Scalar, F&, const Vector<Scalar, Dim>
  & > Scalar operator()(const Vector<Scalar, Dim>& x, Vector<Scalar, Dim>& g) const {
    if (box_) detail::require_size(x.size(), box_->lower.size(), "x");
    const Scalar value = f_(x);
    Vector<Scalar, Dim> moved = x;
    g.resize(x.size());
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      const auto along = [&](Scalar at) -> Scalar {
        moved[i] = at;
        return f_(std::as_const(moved));
      };
      constexpr Scalar open = detail::infinity<Scalar>;
      g[i] =
          detail::derivative(along, x[i], value, box_ ? static_cast<Scalar>(box_->lower[i]) : -open,
                             box_ ? static_cast<Scalar>(box_->upper[i]) : open);
      moved[i] = x[i];
    }
    return value;
  }

 private:
  mutable F f_;  // so that a const adapter can hold a function that counts or caches
  std::optional<Box<BoxScalar, BoxDim>> box_;
};

/// The entry of an oracle's gradient that agrees least with finite differences of its values.
template <Real Scalar = double>
struct GradientCheck {
  Eigen::Index index = 0;
  Scalar given = 0;
  Scalar estimated = 0;
  /// Their difference beyond what rounding explains, relative to their size.
  Scalar error = 0;

  [[nodiscard]] bool ok() const { return error <= std::sqrt(std::sqrt(detail::epsilon<Scalar>)); }
};

template <Real Scalar>
std::ostream& operator<<(std::ostream& out, const GradientCheck<Scalar>& check) {
  return out << detail::concat(check.ok() ? "the gradient agrees" : "the gradient disagrees",
                               " with the values: g[", check.index, "] is ",
                               detail::rounded(check.given, 8), ", and differences give ",
                               detail::rounded(check.estimated, 8));
}

/// Checks an oracle at x, which should not lie on a kink.
template <Real Scalar, int Dim, Oracle<Scalar, Dim> F>
GradientCheck<Scalar> check_gradient(F&& f, const Vector<Scalar, Dim>& x,
                                     const Box<Scalar, Dim>& box) {
  detail::require_finite(x, "x");
  Vector<Scalar, Dim> given = Vector<Scalar, Dim>::Constant(x.size(), detail::not_a_number<Scalar>);
  Vector<Scalar, Dim> scratch = given;
  Vector<Scalar, Dim> moved = x;
  const auto value = static_cast<Scalar>(f(x, given));
  detail::require_size(given.size(), x.size(), "the function's subgradient g");
  detail::validate(box, x.size());
  const Scalar resolution = 100 * detail::square(std::cbrt(detail::epsilon<Scalar>));
  const Scalar steepest = std::fmax(detail::safe_norm(given), Scalar{0});  // not NaN
  GradientCheck<Scalar> worst{.error = -1};
  for (Eigen::Index i = 0; i < x.size() && !std::isnan(worst.error); ++i) {
    const auto along = [&](Scalar at) {
      moved[i] = at;
      return static_cast<Scalar>(f(std::as_const(moved), scratch));
    };
    const Scalar estimated = detail::derivative(along, x[i], value, box.lower[i], box.upper[i]);
    moved[i] = x[i];
    // A difference suffers from the rounding of f, and from a share of the slope's change over it.
    const Scalar noise =
        resolution * (std::abs(value) / std::max(std::abs(x[i]), Scalar{1}) + steepest) +
        std::abs(scratch[i] - given[i]) / 100;
    const Scalar excess = std::abs(given[i] - estimated) - noise;
    const bool fine = excess <= 0 || box.lower[i] == box.upper[i];
    const Scalar error = fine ? 0 : excess / (std::abs(given[i]) + std::abs(estimated));
    if (!(error <= worst.error)) worst = {i, given[i], estimated, error};
  }
  return worst;
}

/// At any vector expression, with no bounds.
template <class F, DenseExpression X>
auto check_gradient(F&& f, const X& at) {
  using Scalar = typename X::Scalar;
  constexpr int dim = Oracle<F, Scalar> ? Eigen::Dynamic : int{X::SizeAtCompileTime};
  detail::explain_oracle<F, Scalar, dim>();
  const auto x = detail::to_vector<Scalar, dim>(at, "x");
  const Vector<Scalar, dim> open =
      Vector<Scalar, dim>::Constant(x.size(), detail::infinity<Scalar>);
  return check_gradient(f, x, Box<Scalar, dim>{-open, open});
}

}  // namespace ravine
