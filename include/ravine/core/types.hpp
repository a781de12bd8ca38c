#pragma once

#include <Eigen/Core>
#include <cmath>
#include <concepts>
#include <limits>
#include <ravine/core/entrywise.hpp>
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
  if constexpr ((V::Flags & Eigen::DirectAccessBit) != 0 && V::InnerStrideAtCompileTime == 1) {
    return norm_of(v.data(), v.size());
  } else {
    return norm_of(v.size(), [&](Index i) { return v[i]; });
  }
}

template <Real Scalar, int Dim>
Scalar distance_between(const Vector<Scalar, Dim>& a, const Vector<Scalar, Dim>& b) {
  return norm_of(a.size(), [&](Index i) { return a[i] - b[i]; });
}

/// The product of two contiguous vectors.
template <DenseExpression A, DenseExpression B>
typename A::Scalar dot(const A& a, const B& b) {
  static_assert(A::InnerStrideAtCompileTime == 1 && B::InnerStrideAtCompileTime == 1);
  return dot(a.data(), b.data(), a.size());
}

/// `to = from` for equal sizes, without Eigen's code for resizing.
template <Real Scalar, int Dim>
void copy_to(Vector<Scalar, Dim>& to, const Vector<Scalar, Dim>& from) {
  if (&to != &from) std::copy_n(from.data(), from.size(), to.data());
}

/// Sets each entry of a contiguous vector.
template <class V, Entries F>
void set_entries(V&& v, const F& entry) {
  set_entries(v.data(), v.size(), entry);
}

/// The length of a first step from x: nothing else tells the scale of the variables.
template <DenseExpression V>
typename V::Scalar size_or_one(const V& x) {
  const auto size = safe_norm(x);
  return size > 0 ? size : 1;
}

}  // namespace detail
}  // namespace ravine
