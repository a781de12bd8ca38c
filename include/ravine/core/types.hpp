#pragma once

#include <Eigen/Core>
#include <cmath>
#include <concepts>
#include <limits>
#include <ravine/core/toolchain.hpp>

namespace ravine {

/// float, double or long double.
template <class T>
concept Real = std::floating_point<T>;

template <Real Scalar = double, int Dim = Eigen::Dynamic>
using Vector = Eigen::Matrix<Scalar, Dim, 1>;

template <Real Scalar = double, int Dim = Eigen::Dynamic>
using Matrix = Eigen::Matrix<Scalar, Dim, Dim>;

/// Any dense Eigen matrix, array, map or expression.
template <class T>
concept DenseExpression = requires(const T& x) {
  []<class Derived>(const Eigen::DenseBase<Derived>&) {}(x);
};

namespace detail {

using Eigen::Index;

/// The library's own matrices lie by columns even under EIGEN_DEFAULT_TO_ROW_MAJOR. Loops rely on
/// that, and sums then round the same way in both settings.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
using ColumnMatrix = Eigen::Matrix<Scalar, Dim, Dim, Eigen::ColMajor>;

template <Real Scalar>
inline constexpr Scalar epsilon = std::numeric_limits<Scalar>::epsilon();
template <Real Scalar>
inline constexpr Scalar infinity = std::numeric_limits<Scalar>::infinity();
template <Real Scalar>
inline constexpr Scalar not_a_number = std::numeric_limits<Scalar>::quiet_NaN();

template <Real Scalar>
constexpr Scalar square(Scalar x) {
  return x * x;
}

/// The Euclidean norm, also where the squares overflow or underflow. NaN if an entry is not finite.
template <DenseExpression V>
typename V::Scalar safe_norm(const V& v) {
  using Scalar = typename V::Scalar;
  const Scalar squares = v.squaredNorm();
  if (squares > std::numeric_limits<Scalar>::min() / epsilon<Scalar> &&
      squares < infinity<Scalar>) {
    return std::sqrt(squares);
  }
  Scalar largest = 0;
  for (Index i = 0; i < v.size(); ++i) {
    if (!std::isfinite(v[i])) return not_a_number<Scalar>;
    largest = std::max(largest, std::abs(v[i]));
  }
  if (largest == 0) return 0;
  Scalar sum = 0;
  for (Index i = 0; i < v.size(); ++i) sum += square(v[i] / largest);
  return largest * std::sqrt(sum);
}

/// The length of a first step from x: nothing else tells the scale of the variables.
template <DenseExpression V>
typename V::Scalar size_or_one(const V& x) {
  const auto size = safe_norm(x);
  return size > 0 ? size : 1;
}

}  // namespace detail
}  // namespace ravine
