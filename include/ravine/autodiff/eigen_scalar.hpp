#pragma once

#include <ravine/autodiff/active.hpp>
#include <ravine/core/types.hpp>
#include <type_traits>

namespace ravine::detail::autodiff {

template <class M>
concept ActiveMatrix = is_active<std::remove_const_t<typename M::Scalar>>;

}  // namespace ravine::detail::autodiff

// Makes Active a scalar of Eigen's that mixes with plain numbers.
// NOLINTBEGIN(readability-identifier-naming): Eigen's names
namespace Eigen {

template <ravine::Real T>
struct NumTraits<ravine::detail::autodiff::Active<T>>
    : GenericNumTraits<ravine::detail::autodiff::Active<T>> {
  using Real = ravine::detail::autodiff::Active<T>;
  using Literal = T;
  enum { RequireInitialization = 1, ReadCost = 1, AddCost = 4, MulCost = 4 };
  static constexpr Real dummy_precision() { return NumTraits<T>::dummy_precision(); }
};

template <ravine::Real T, class Operation>
struct ScalarBinaryOpTraits<ravine::detail::autodiff::Active<T>, T, Operation> {
  using ReturnType = ravine::detail::autodiff::Active<T>;
};

template <ravine::Real T, class Operation>
struct ScalarBinaryOpTraits<T, ravine::detail::autodiff::Active<T>, Operation> {
  using ReturnType = ravine::detail::autodiff::Active<T>;
};

}  // namespace Eigen
// NOLINTEND(readability-identifier-naming)
