#pragma once

#include <concepts>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/core/types.hpp>
#include <type_traits>

// Some of Eigen's members take the result's scalar from one operand alone. These mend that where
// one operand is plain and the other active.
namespace ravine::detail::autodiff {

template <class Expression>
using ScalarOf = typename Eigen::internal::traits<std::remove_cvref_t<Expression>>::Scalar;

/// The functor that Eigen should have chosen for the scalars L and R, one of which is active.
template <class Operation, class L, class R>
struct Retyped {
  using Type = Operation;
};
template <class S, class L, class R>
struct Retyped<Eigen::internal::scalar_product_op<S, S>, L, R> {
  using Type = Eigen::internal::scalar_product_op<L, R>;
};
template <class S, class L, class R>
struct Retyped<Eigen::internal::scalar_quotient_op<S, S>, L, R> {
  using Type = Eigen::internal::scalar_quotient_op<L, R>;
};
/// The maximum and the minimum, which need the same scalar on both sides.
template <template <class, class, int> class Extreme, class A, class B, int OnNan, class L, class R>
requires std::same_as<Extreme<A, B, OnNan>, Eigen::internal::scalar_max_op<A, B, OnNan>> ||
    std::same_as<Extreme<A, B, OnNan>, Eigen::internal::scalar_min_op<A, B, OnNan>>
struct Retyped<Extreme<A, B, OnNan>, L, R> {
  using Type = Extreme<std::common_type_t<L, R>, std::common_type_t<L, R>, OnNan>;
};

template <class Operation, class L, class R>
using Mended = typename Retyped<Operation, ScalarOf<L>, ScalarOf<R>>::Type;

template <class Operation, class L, class R>
concept Mistyped = (is_active<ScalarOf<L>> !=
                    is_active<ScalarOf<R>>)&&!std::same_as<Mended<Operation, L, R>, Operation>;

}  // namespace ravine::detail::autodiff

// NOLINTBEGIN(readability-identifier-naming): Eigen's names
namespace Eigen {

/// Derives from the expression with the right functor, which is all that Eigen then sees of it.
template <class Operation, class L, class R>
requires ravine::detail::autodiff::Mistyped<Operation, L, R>
class CwiseBinaryOp<Operation, L, R>
    : public CwiseBinaryOp<ravine::detail::autodiff::Mended<Operation, L, R>, L, R> {
  using Expression = CwiseBinaryOp<ravine::detail::autodiff::Mended<Operation, L, R>, L, R>;

 public:
  CwiseBinaryOp(const L& left, const R& right) : Expression(left, right) {}
  // NOLINTNEXTLINE(google-explicit-constructor): colwise() returns the one type as the other
  CwiseBinaryOp(const Expression& expression) : Expression(expression) {}
};

/// The solution is active if the decomposition is.
template <ravine::detail::autodiff::ActiveMatrix Decomposition, class Sides>
struct internal::solve_traits<Decomposition, Sides, Dense> {
  using PlainObject = typename internal::make_proper_matrix_type<
      typename Decomposition::Scalar, Decomposition::ColsAtCompileTime, Sides::ColsAtCompileTime,
      Sides::PlainObject::Options, Decomposition::MaxColsAtCompileTime,
      Sides::MaxColsAtCompileTime>::type;
};

}  // namespace Eigen
// NOLINTEND(readability-identifier-naming)
