#pragma once

#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/core/types.hpp>

// Algorithms of Eigen's that lose the derivative of a zero, at a place that cannot be replaced.
// Each is stopped at a helper that it alone instantiates.
namespace ravine::detail::autodiff {

template <class Scalar>
struct Refused {
  static_assert(
      !is_active<Scalar>,
      "ravine: this algorithm of Eigen's loses derivatives where an entry is zero, so use "
      "lu(), llt(), ldlt(), householderQr(), SelfAdjointEigenSolver or a sparse LU or "
      "Cholesky solver, with a dense right-hand side");

  // These keep the assertion the only error.
  static constexpr bool value = true;
  template <class... Arguments>
  static Scalar run(const Arguments&... /*unused*/) {
    return 0;
  }
};

}  // namespace ravine::detail::autodiff

// NOLINTBEGIN(readability-identifier-naming): Eigen's names
namespace Eigen::internal {

// From modules that a program need not include.
template <class, class, int, int, bool>
struct apply_rotation_in_the_plane_selector;
template <class>
struct is_ref_compatible;
template <class, class, int, int, int>
struct sparse_solve_triangular_sparse_selector;

/// Householder reflections, which ask for the imaginary part even of a real number: QR with pivots,
/// sparse QR, the SVDs, and the Hessenberg and Schur forms.
template <ravine::Real T>
struct imag_impl<ravine::detail::autodiff::Active<T>>
    : ravine::detail::autodiff::Refused<ravine::detail::autodiff::Active<T>> {};

/// Givens and Jacobi rotations by an active angle.
template <class Scalar, ravine::Real T, int Size, int Alignment>
struct apply_rotation_in_the_plane_selector<Scalar, ravine::detail::autodiff::Active<T>, Size,
                                            Alignment, false>
    : ravine::detail::autodiff::Refused<ravine::detail::autodiff::Active<T>> {};

/// Iterative solvers.
template <ravine::detail::autodiff::ActiveMatrix M>
struct is_ref_compatible<M> : ravine::detail::autodiff::Refused<typename M::Scalar> {};

/// Triangular solves with a sparse right-hand side.
template <class L, ravine::detail::autodiff::ActiveMatrix R, int Mode, int Part>
struct sparse_solve_triangular_sparse_selector<L, R, Mode, Part, ColMajor>
    : ravine::detail::autodiff::Refused<typename R::Scalar> {};

}  // namespace Eigen::internal
// NOLINTEND(readability-identifier-naming)
