#pragma once

// Without its overloads in the global namespace, an unqualified abs(double) would truncate.
#include <math.h>  // NOLINT(modernize-deprecated-headers)

#include <cmath>
#include <numbers>
#include <ravine/core/types.hpp>

namespace ravine::detail::autodiff {

template <Real T>
class Active;

/// The functions of <cmath> and <algorithm> for Active, which derives from this. As friends they
/// are no templates, so their arguments convert from numbers and from Eigen's 1 x 1 products, and
/// they win against std::max and the like where both are visible.
template <Real T>
struct Functions {
  using A = Active<T>;

  static constexpr T ln2 = std::numbers::ln2_v<T>;
  static constexpr T ln10 = std::numbers::ln10_v<T>;

  // A kink gets the mean of its two sides. That one rule keeps identities such as
  // max(a, 0) = (a + |a|) / 2 true for derivatives, so kinks that cancel leave no error.
  EIGEN_ALWAYS_INLINE friend A abs(const A& a) {
    const T v = a.value();
    return a.scaled(std::abs(v), v == 0 ? T{0} : std::copysign(T{1}, v));
  }
  EIGEN_ALWAYS_INLINE friend A max(const A& a, const A& b) { return A::choose(a < b, a, b); }
  EIGEN_ALWAYS_INLINE friend A min(const A& a, const A& b) { return A::choose(b < a, a, b); }
  friend A fabs(const A& a) { return abs(a); }
  friend A fmax(const A& a, const A& b) { return isnan(a) ? b : max(a, b); }
  friend A fmin(const A& a, const A& b) { return isnan(a) ? b : min(a, b); }
  friend A fdim(const A& a, const A& b) { return max(a - b, 0); }
  friend A clamp(const A& a, const A& lower, const A& upper) { return min(max(a, lower), upper); }
  friend A copysign(const A& a, const A& sign) { return signbit(sign) ? -abs(a) : abs(a); }

  friend A floor(const A& a) { return std::floor(a.value()); }
  friend A ceil(const A& a) { return std::ceil(a.value()); }
  friend A trunc(const A& a) { return std::trunc(a.value()); }
  friend A round(const A& a) { return std::round(a.value()); }
  friend A rint(const A& a) { return std::rint(a.value()); }
  friend A nearbyint(const A& a) { return std::nearbyint(a.value()); }
  friend A fmod(const A& a, const A& b) { return rest(std::fmod(a.value(), b.value()), a, b); }
  friend A remainder(const A& a, const A& b) {
    return rest(std::remainder(a.value(), b.value()), a, b);
  }

  friend bool isnan(const A& a) { return std::isnan(a.value()); }
  friend bool isinf(const A& a) { return std::isinf(a.value()); }
  friend bool isfinite(const A& a) { return std::isfinite(a.value()); }
  friend bool signbit(const A& a) { return std::signbit(a.value()); }

  friend A fma(const A& a, const A& b, const A& c) {
    return (a * b + c).scaled(std::fma(a.value(), b.value(), c.value()), 1);
  }
  friend A lerp(const A& a, const A& b, const A& t) { return a + t * (b - a); }
  friend A ldexp(const A& a, int exponent) {
    return a.chain(std::ldexp(a.value(), exponent), std::ldexp(T{1}, exponent));
  }

  friend A sqrt(const A& a) {
    const T root = std::sqrt(a.value());
    return a.chain(root, T{0.5} / std::abs(root));  // the root of -0 is -0
  }
  friend A cbrt(const A& a) {
    const T root = std::cbrt(a.value());
    return a.chain(root, 1 / (3 * root * root));
  }
  friend A hypot(const A& a, const A& b) {
    const T length = std::hypot(a.value(), b.value());
    if (length == 0) return length;
    return A::chain(length, a, a.value() / length, b, b.value() / length);
  }
  friend A hypot(const A& a, const A& b, const A& c) { return hypot(hypot(a, b), c); }
  EIGEN_ALWAYS_INLINE friend A pow(const A& base, const A& exponent) {
    return exponent.is_constant() && exponent.value() == 2 ? base * base : power(base, exponent);
  }

  friend A exp(const A& a) {
    const T value = std::exp(a.value());
    return a.chain(value, value);
  }
  friend A exp2(const A& a) {
    const T value = std::exp2(a.value());
    return a.chain(value, value * ln2);
  }
  friend A expm1(const A& a) { return a.chain(std::expm1(a.value()), std::exp(a.value())); }
  friend A log(const A& a) { return a.chain(std::log(a.value()), 1 / a.value()); }
  friend A log1p(const A& a) { return a.chain(std::log1p(a.value()), 1 / (1 + a.value())); }
  friend A log2(const A& a) { return a.chain(std::log2(a.value()), 1 / (a.value() * ln2)); }
  friend A log10(const A& a) { return a.chain(std::log10(a.value()), 1 / (a.value() * ln10)); }

  friend A sin(const A& a) { return a.scaled(std::sin(a.value()), std::cos(a.value())); }
  friend A cos(const A& a) { return a.scaled(std::cos(a.value()), -std::sin(a.value())); }
  friend A tan(const A& a) {
    const T value = std::tan(a.value());
    return a.chain(value, 1 + value * value);
  }
  friend A asin(const A& a) { return a.chain(std::asin(a.value()), 1 / cathetus(a.value())); }
  friend A acos(const A& a) { return a.chain(std::acos(a.value()), -1 / cathetus(a.value())); }
  friend A atan(const A& a) { return a.chain(std::atan(a.value()), 1 / (1 + square(a.value()))); }
  friend A atan2(const A& y, const A& x) {
    const T angle = std::atan2(y.value(), x.value());
    const T length = std::hypot(y.value(), x.value());
    if (length == 0) return angle;
    return A::chain(angle, y, x.value() / length / length, x, -y.value() / length / length);
  }

  friend A sinh(const A& a) { return a.chain(std::sinh(a.value()), std::cosh(a.value())); }
  friend A cosh(const A& a) { return a.chain(std::cosh(a.value()), std::sinh(a.value())); }
  friend A tanh(const A& a) {
    return a.chain(std::tanh(a.value()), square(1 / std::cosh(a.value())));
  }
  friend A asinh(const A& a) {
    return a.chain(std::asinh(a.value()), 1 / std::hypot(a.value(), T{1}));
  }
  friend A acosh(const A& a) {
    const T v = a.value();
    return a.chain(std::acosh(v), 1 / (std::sqrt(v - 1) * std::sqrt(v + 1)));
  }
  friend A atanh(const A& a) {
    const T v = a.value();
    return a.chain(std::atanh(v), 1 / ((1 - v) * (1 + v)));
  }

  friend A erf(const A& a) { return a.chain(std::erf(a.value()), bell(a.value())); }
  friend A erfc(const A& a) { return a.chain(std::erfc(a.value()), -bell(a.value())); }
  friend A lgamma(const A& a) { return a.chain(std::lgamma(a.value()), digamma(a.value())); }
  friend A tgamma(const A& a) {
    const T value = std::tgamma(a.value());
    return a.chain(value, value * digamma(a.value()));
  }

  static T cathetus(T v) { return std::sqrt((1 - v) * (1 + v)); }
  static T bell(T v) { return 2 * std::numbers::inv_sqrtpi_v<T> * std::exp(-v * v); }

  /// What is left of a after taking away a whole multiple of b.
  static A rest(T value, const A& a, const A& b) {
    return A::chain(value, a, 1, b, -std::round((a.value() - value) / b.value()));
  }

  static A power(const A& base, const A& exponent) {
    const T b = base.value();
    const T p = exponent.value();
    const T value = std::pow(b, p);
    T by_base = 0;
    // Dividing saves a second pow, but not where the power is zero or has left the normal range.
    if (p != 0) by_base = p * (std::isnormal(value) ? value / b : std::pow(b, p - 1));
    if (exponent.is_constant()) return base.chain(value, by_base);
    return A::chain(value, base, by_base, exponent, b == 0 ? 0 : value * std::log(b));
  }

  /// By reflection and recurrence to v >= 32, where the asymptotic series is exact to 1e-20.
  static T digamma(T v) {
    constexpr T pi = std::numbers::pi_v<T>;
    if (v < 0) return digamma(1 - v) - pi / std::tan(pi * (v - std::round(v)));
    T sum = 0;
    while (v < 32) sum -= 1 / v++;
    const T w = 1 / (v * v);
    T series = 0;
    for (const T term :
         {T{-691} / 32760, T{1} / 132, T{-1} / 240, T{1} / 252, T{-1} / 120, T{1} / 12}) {
      series = (series + term) * w;
    }
    return sum + std::log(v) - 1 / (2 * v) - series;
  }
};

}  // namespace ravine::detail::autodiff
