#pragma once

#include <cmath>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/core/types.hpp>

// NOLINTBEGIN(readability-identifier-naming): Eigen's names
namespace Eigen {

template <class>
class SelfAdjointEigenSolver;

/// Eigen's iteration stops when the values have converged, whatever their derivatives do: on a
/// diagonal matrix it takes no step. So this decomposes the plain values as A = V diag(l) V', and
/// takes every derivative from those of B = V' A V, by first-order perturbation theory.
template <ravine::detail::autodiff::ActiveMatrix M>
class SelfAdjointEigenSolver<M> {
  using T = typename NumTraits<typename M::Scalar>::Literal;
  using Plain = ravine::detail::ColumnMatrix<T>;
  using Square = Matrix<typename M::Scalar, Dynamic, Dynamic, ColMajor>;

 public:
  using MatrixType = M;
  using Scalar = typename M::Scalar;
  using RealScalar = Scalar;
  using RealVectorType = typename internal::plain_col_type<M>::type;
  using EigenvectorsType = typename internal::plain_matrix_type_column_major<M>::type;

  SelfAdjointEigenSolver() = default;
  explicit SelfAdjointEigenSolver(Index size) : plain_(size) {}
  template <class Input>
  explicit SelfAdjointEigenSolver(const EigenBase<Input>& a, int options = ComputeEigenvectors) {
    compute(a, options);
  }

  template <class Input>
  SelfAdjointEigenSolver& compute(const EigenBase<Input>& a, int options = ComputeEigenvectors) {
    const Square given = a.derived();
    const Square symmetric = given.template selfadjointView<Lower>();
    const Plain& v = plain_.compute(symmetric.template cast<T>()).eigenvectors();
    const auto& l = plain_.eigenvalues();
    rotated_ = v.transpose() * (symmetric * v);
    values_ = rotated_.diagonal();
    for (Index i = 0; i < l.size(); ++i) values_[i].set_value(l[i]);
    if ((options & ComputeEigenvectors) == 0) return *this;
    // A gap within rounding is none. The derivative is then infinite, and not a huge wrong number.
    const T noise =
        4 * static_cast<T>(l.size()) * NumTraits<T>::epsilon() * l.cwiseAbs().maxCoeff();
    m_eivec = v * tabulate([&](Index i, Index j) -> Scalar {
                if (i == j) return 1;
                const T gap = l[j] - l[i];
                return rotated_(i, j).chain(
                    0, std::abs(gap) <= noise ? NumTraits<T>::infinity() : 1 / gap);
              });
    return *this;
  }

  SelfAdjointEigenSolver& computeDirect(const M& a, int options = ComputeEigenvectors) {
    return compute(a, options);
  }

  [[nodiscard]] ComputationInfo info() const { return plain_.info(); }
  [[nodiscard]] const RealVectorType& eigenvalues() const { return values_; }
  [[nodiscard]] const EigenvectorsType& eigenvectors() const { return m_eivec; }
  [[nodiscard]] M operatorSqrt() const { return root(false); }
  [[nodiscard]] M operatorInverseSqrt() const { return root(true); }

 protected:
  EigenvectorsType m_eivec;  // GeneralizedSelfAdjointEigenSolver transforms it

 private:
  template <class Entry>
  Square tabulate(Entry entry) const {
    return Square::NullaryExpr(rotated_.rows(), rotated_.cols(), entry);
  }

  /// The partial derivative by B_ij is the root's divided difference between l_i and l_j, in a form
  /// that also holds where they are equal.
  [[nodiscard]] M root(bool inverse) const {
    const Plain& v = plain_.eigenvectors();
    const auto s = plain_.eigenvalues().cwiseSqrt().eval();
    const auto entry = [&](Index i, Index j) {
      const T value = inverse ? 1 / s[i] : s[i];
      const T factor = inverse ? -1 / (s[i] * s[j]) : 1;
      return rotated_(i, j).chain(i == j ? value : 0, factor / (s[i] + s[j]));
    };
    return v * tabulate(entry) * v.transpose();
  }

  SelfAdjointEigenSolver<Plain> plain_;
  Square rotated_;  // B
  RealVectorType values_;
};

}  // namespace Eigen
// NOLINTEND(readability-identifier-naming)
