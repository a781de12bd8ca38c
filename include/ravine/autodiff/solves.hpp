#pragma once

#include <algorithm>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/core/types.hpp>

// Eigen's linear algebra skips work where a number is zero, and so loses that number's derivative.
// These parts take the place of those that do.
namespace ravine::detail::autodiff {

template <Real T>
bool is_constant_zero(const Active<T>& a) {
  return a.is_constant() && a.value() == 0;
}

/// Calls `visit(i, entry)` for `first <= i < last` along row or column k, whichever is stored.
template <class M, class Visit>
EIGEN_ALWAYS_INLINE void visit_line(const M& m, Index k, Index first, Index last, Visit visit) {
  if constexpr (DenseExpression<M>) {
    for (Index i = first; i < last; ++i) visit(i, m.coeffByOuterInner(k, i));
  } else {
    for (Eigen::InnerIterator<M> it(m, k); it && it.index() < last; ++it) {
      if (it.index() >= first) visit(it.index(), it.value());
    }
  }
}

/// Solves a dense or sparse triangular system in place.
template <int Mode, class Triangle, DenseExpression Column>
void substitute(const Triangle& triangle, Column x) {
  constexpr bool by_rows = Triangle::IsRowMajor;
  constexpr bool lower = (Mode & Eigen::Lower) != 0;
  using Entry = typename Triangle::Scalar;
  const Index n = triangle.rows();
  for (Index step = 0; step < n; ++step) {
    const Index k = lower ? step : n - 1 - step;
    const Index first = lower == by_rows ? 0 : k + 1;
    const Index last = lower == by_rows ? k : n;
    auto unknown = x.coeff(k);
    if constexpr (by_rows && DenseExpression<Triangle>) {  // a sum takes half the tape
      const Index count = last - first;
      if (count > 0) unknown -= triangle.row(k).segment(first, count).dot(x.segment(first, count));
    } else if constexpr (by_rows) {
      visit_line(triangle, k, first, last, [&](Index i, Entry a) { unknown -= a * x.coeff(i); });
    }
    if (is_constant_zero(unknown)) continue;
    if constexpr ((Mode & Eigen::UnitDiag) == 0) {
      Entry pivot = 0;
      visit_line(triangle, k, k, k + 1, [&](Index /*i*/, Entry a) { pivot = a; });
      unknown /= pivot;
    }
    x.coeffRef(k) = unknown;
    if constexpr (!by_rows) {
      visit_line(triangle, k, first, last, [&](Index i, Entry a) { x.coeffRef(i) -= a * unknown; });
    }
  }
}

template <int Mode, int Side = Eigen::OnTheLeft>
struct TriangularSolve {
  template <class Triangle, ActiveMatrix Sides>
  static void run(const Triangle& triangle, Sides& sides) {
    if constexpr (Side == Eigen::OnTheLeft) {
      for (Index j = 0; j < sides.cols(); ++j) substitute<Mode>(triangle, sides.col(j));
    } else {
      constexpr int mirrored = Mode ^ (Eigen::Lower | Eigen::Upper);
      for (Index i = 0; i < sides.rows(); ++i) {
        substitute<mirrored>(triangle.transpose(), sides.row(i).transpose());
      }
    }
  }
};

/// Householder QR in Eigen's storage, which reflects a column even if it is zero below the
/// diagonal.
struct HouseholderQr {
  template <ActiveMatrix Qr, ActiveMatrix Factors>
  static void run(Qr& qr, Factors& factors, Index panel_width, typename Qr::Scalar* workspace) {
    const Index size = std::min(qr.rows(), qr.cols());
    for (Index first = 0; first < size; first += panel_width) {
      const Index last = std::min(first + panel_width, size);
      for (Index k = first; k < last; ++k) {
        const Index height = qr.rows() - k;
        auto tail = qr.col(k).tail(height - 1);
        const auto head = qr(k, k);
        const auto length = qr.col(k).tail(height).norm();
        factors[k] = 0;
        if (height == 1 || length == 0) continue;
        qr(k, k) = head < 0 ? length : -length;
        tail /= head - qr(k, k);
        factors[k] = 1 - head / qr(k, k);
        qr.block(k, k + 1, height, last - k - 1)
            .applyHouseholderOnTheLeft(tail, factors[k], workspace);
      }
      if (last == qr.cols()) break;
      // A whole panel at once makes matrix products, which take far less tape.
      auto below = qr.bottomRows(qr.rows() - first);
      const auto panel = below.middleCols(first, last - first);
      const auto panel_factors = factors.segment(first, last - first);
      auto rest = below.rightCols(qr.cols() - last);
      householderSequence(panel, panel_factors).transpose().applyThisOnTheLeft(rest);
    }
  }
};

}  // namespace ravine::detail::autodiff

// NOLINTBEGIN(readability-identifier-naming): Eigen's names
namespace Eigen::internal {

// From modules that a program need not include.
template <class, class, int, int, int>
struct sparse_solve_triangular_selector;
template <class, class, class, bool>
struct householder_qr_inplace_blocked;
template <class, int>
struct determinant_impl;

template <class L, ravine::detail::autodiff::ActiveMatrix R, int Side, int Mode>
struct triangular_solver_selector<L, R, Side, Mode, NoUnrolling, 1>
    : ravine::detail::autodiff::TriangularSolve<Mode, Side> {};

template <class L, ravine::detail::autodiff::ActiveMatrix R, int Side, int Mode>
struct triangular_solver_selector<L, R, Side, Mode, NoUnrolling, Dynamic>
    : ravine::detail::autodiff::TriangularSolve<Mode, Side> {};

template <class L, ravine::detail::autodiff::ActiveMatrix R, int Mode>
struct sparse_solve_triangular_selector<L, R, Mode, Lower, ColMajor>
    : ravine::detail::autodiff::TriangularSolve<Mode> {};

template <class L, ravine::detail::autodiff::ActiveMatrix R, int Mode>
struct sparse_solve_triangular_selector<L, R, Mode, Upper, ColMajor>
    : ravine::detail::autodiff::TriangularSolve<Mode> {};

template <class Qr, class Factors, ravine::Real T, bool Contiguous>
struct householder_qr_inplace_blocked<Qr, Factors, ravine::detail::autodiff::Active<T>, Contiguous>
    : ravine::detail::autodiff::HouseholderQr {};

/// Partial pivoting leaves a column of zeros uneliminated. Full pivoting keeps it for last.
template <ravine::detail::autodiff::ActiveMatrix M, int Size>
requires(Size == Dynamic || Size > 4) struct determinant_impl<M, Size> {
  static typename M::Scalar run(const M& m) {
    if (m.rows() == 0) return 1;
    const auto determinant = m.partialPivLu().determinant();
    return determinant != 0 ? determinant : m.fullPivLu().determinant();
  }
};

/// `sparseView()` and `prune(0)` drop what is negligible beside zero, which a variable never is.
template <ravine::Real T>
struct scalar_fuzzy_impl<ravine::detail::autodiff::Active<T>>
    : scalar_fuzzy_default_impl<ravine::detail::autodiff::Active<T>, false, false> {
  using Active = ravine::detail::autodiff::Active<T>;

  template <class Reference>
  static bool isMuchSmallerThan(const Active& x, const Reference& y, const Active& precision) {
    return y == 0 ? is_constant_zero(x) : abs(x) <= abs(y) * precision;
  }
};

}  // namespace Eigen::internal
// NOLINTEND(readability-identifier-naming)
