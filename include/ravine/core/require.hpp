#pragma once

#include <cmath>
#include <ravine/core/format.hpp>
#include <ravine/core/types.hpp>
#include <stdexcept>
#include <string_view>

// Checks of a caller's arguments. A message gives the rule and then the value that broke it.
namespace ravine::detail {

template <Printable... Parts>
[[noreturn]] void refuse(const Parts&... message) {
  throw std::invalid_argument(concat(message...));
}

/// Write `holds` so that it is false for NaN.
template <Printable Value>
void require(bool holds, std::string_view rule, const Value& got) {
  if (!holds) refuse(rule, ", got ", got);
}

template <Real Scalar>
void require_positive(Scalar value, std::string_view name) {
  if (!(value > 0 && std::isfinite(value))) {
    refuse(name, " must be positive and finite, got ", value);
  }
}

template <Printable Number>
void require_non_negative(Number value, std::string_view name) {
  if (!(value >= 0)) refuse(name, " must not be negative, got ", value);
}

inline void require_size(Index size, Index expected, std::string_view name) {
  if (size != expected) refuse(name, " must have ", expected, " entries, got ", size);
}

template <DenseExpression X>
void require_finite(const X& x, std::string_view name) {
  if (std::isfinite(x.sum())) return;  // one vectorised pass settles the usual case
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < x.rows(); ++i) {
      if (std::isfinite(x(i, j))) continue;
      refuse(name, " must be finite, got ", x(i, j), " at ",
             x.cols() == 1 ? concat("index ", i) : concat("row ", i, ", column ", j));
    }
  }
}

/// Copies a row or column of any scalar type.
template <Real Scalar, int Dim, DenseExpression X>
Vector<Scalar, Dim> to_vector(const X& x, std::string_view name) {
  if (x.size() == 0) refuse(name, " must have at least one entry, got 0");
  if (x.rows() != 1 && x.cols() != 1) {
    refuse(name, " must be a vector, got a ", x.rows(), " x ", x.cols(), " matrix");
  }
  if constexpr (Dim != Eigen::Dynamic) require_size(x.size(), Dim, name);
  const auto& values = x.eval();
  Vector<Scalar, Dim> copy;
  copy.resize(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    copy[i] = static_cast<Scalar>(x.cols() == 1 ? values(i, 0) : values(0, i));
  }
  return copy;
}

template <Real Scalar, int Dim, DenseExpression X>
Vector<Scalar, Dim> to_start(const X& x0) {
  auto x = to_vector<Scalar, Dim>(x0, "x0");
  require_finite(x, "x0");
  return x;
}

}  // namespace ravine::detail
