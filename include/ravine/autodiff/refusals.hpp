#pragma once

#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/core/types.hpp>

// Algorithms of Eigen's that lose the derivative of a zero, at a place that cannot be replaced.
namespace ravine::detail::autodiff {

template <class Scalar>
struct Refused {
  static_assert(
      !is_active<Scalar>,
      "ravine: this algorithm of Eigen's loses derivatives where an entry is zero, so use "
      "lu(), llt(), ldlt(), householderQr(), SelfAdjointEigenSolver, SparseLU or "
      "SimplicialLDLT, with a dense right-hand side");
};

}  // namespace ravine::detail::autodiff

// Some templates are declared here first, since a program need not include their modules.
// NOLINTBEGIN(readability-identifier-naming): Eigen's names
namespace Eigen {

// These make Householder reflections. The SVDs and the other eigenvalue solvers are built on them.
template <class>
class HessenbergDecomposition;
template <class>
class Tridiagonalization;
template <class, class>
class SparseQR;

template <ravine::detail::autodiff::ActiveMatrix M>
class ColPivHouseholderQR<M> : ravine::detail::autodiff::Refused<typename M::Scalar> {};
template <ravine::detail::autodiff::ActiveMatrix M>
class FullPivHouseholderQR<M> : ravine::detail::autodiff::Refused<typename M::Scalar> {};
template <ravine::detail::autodiff::ActiveMatrix M>
class HessenbergDecomposition<M> : ravine::detail::autodiff::Refused<typename M::Scalar> {};
template <ravine::detail::autodiff::ActiveMatrix M>
class Tridiagonalization<M> : ravine::detail::autodiff::Refused<typename M::Scalar> {};
template <ravine::detail::autodiff::ActiveMatrix M, class Ordering>
class SparseQR<M, Ordering> : ravine::detail::autodiff::Refused<typename M::Scalar> {};

// Givens and Jacobi rotations.
template <ravine::Real T>
class JacobiRotation<ravine::detail::autodiff::Active<T>>
    : ravine::detail::autodiff::Refused<ravine::detail::autodiff::Active<T>> {};

namespace internal {

template <class>
struct is_ref_compatible;
template <class, class, int, int, int>
struct sparse_solve_triangular_sparse_selector;

// Every iterative solver asks this of its matrix.
template <ravine::detail::autodiff::ActiveMatrix M>
struct is_ref_compatible<M> : ravine::detail::autodiff::Refused<typename M::Scalar> {};

template <class L, ravine::detail::autodiff::ActiveMatrix R, int Mode, int Part>
struct sparse_solve_triangular_sparse_selector<L, R, Mode, Part, ColMajor>
    : ravine::detail::autodiff::Refused<typename R::Scalar> {};

}  // namespace internal
}  // namespace Eigen
// NOLINTEND(readability-identifier-naming)
