#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <ravine/core/function_ref.hpp>
#include <ravine/core/toolchain.hpp>

// Loops over the entries of vectors, for the code that every caller of minimize() compiles. There
// each new Eigen expression costs about a tenth of a second. These take a few entries at a time,
// without which GCC does not vectorise them at -O2.
namespace ravine::detail {

using Eigen::Index;

/// Gives the i-th entry of some vector.
template <class F>
concept Entries = std::floating_point<std::invoke_result_t<const F&, Index>>;

template <Entries F>
auto sum_of(Index n, const F& entry) {
  decltype(entry(0)) a = 0;
  auto b = a;
  auto c = a;
  auto d = a;
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    a += entry(i);
    b += entry(i + 1);
    c += entry(i + 2);
    d += entry(i + 3);
  }
  for (a = (a + c) + (b + d); i < n; ++i) a += entry(i);
  return a;
}

/// out[i] = entry(i), which may read out[i] but no other entry of it.
template <std::floating_point Scalar, Entries F>
void set_entries(Scalar* out, Index n, F entry) {
  Index i = 0;
  for (; i + 2 <= n; i += 2) {
    const Scalar first = entry(i);
    out[i + 1] = entry(i + 1);
    out[i] = first;
  }
  if (i < n) out[i] = entry(i);
}

template <std::floating_point Scalar>
Scalar dot(const Scalar* a, const Scalar* b, Index n) {
  return sum_of(n, [=](Index i) { return a[i] * b[i]; });
}

/// The Euclidean norm, also where the squares overflow or underflow. NaN if an entry is not finite.
template <std::floating_point Scalar>
Scalar scaled_norm(Index n, FunctionRef<Scalar(Index)> entry) {
  Scalar largest = 0;
  for (Index i = 0; i < n; ++i) {
    const Scalar size = std::abs(entry(i));
    if (!std::isfinite(size)) return std::numeric_limits<Scalar>::quiet_NaN();
    largest = std::max(largest, size);
  }
  Scalar sum = 0;
  for (Index i = 0; largest > 0 && i < n; ++i) {
    const Scalar share = entry(i) / largest;
    sum += share * share;
  }
  return largest * std::sqrt(sum);
}

/// The same for any entries. It compiles to almost nothing, and serves where speed does not matter.
template <Entries F>
auto rare_norm_of(Index n, const F& entry) {
  return scaled_norm(n, FunctionRef<decltype(entry(0))(Index)>(entry));
}

/// Whether a sum of squares lost nothing to overflow or underflow.
template <std::floating_point Scalar>
bool is_in_range(Scalar squares) {
  using Limits = std::numeric_limits<Scalar>;
  return squares > Limits::min() / Limits::epsilon() && squares < Limits::infinity();
}

/// The same norm, in one fast pass where that is enough.
template <Entries F>
auto norm_of(Index n, const F& entry) {
  const auto squares = sum_of(n, [&](Index i) {
    const auto value = entry(i);
    return value * value;
  });
  if (is_in_range(squares)) return std::sqrt(squares);
  return rare_norm_of(n, entry);
}

template <std::floating_point Scalar>
Scalar norm_of(const Scalar* v, Index n) {
  return norm_of(n, [v](Index i) { return v[i]; });
}

}  // namespace ravine::detail
