#pragma once

#include <ravine/core/require.hpp>

namespace ravine::detail {

/// The `State` of a method that carries nothing from one run to the next but the point.
template <Real Scalar, int Dim>
struct PlainState {
  template <DenseExpression X>
  explicit PlainState(const X& x0) : x(to_start<Scalar, Dim>(x0)) {}

  Vector<Scalar, Dim> x;
};

}  // namespace ravine::detail
