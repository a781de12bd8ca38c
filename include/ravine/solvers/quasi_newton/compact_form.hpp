#pragma once

#include <Eigen/Cholesky>
#include <ravine/solvers/quasi_newton/pair_memory.hpp>

namespace ravine::detail {

/// The small matrices of L-BFGS-B. The model's Hessian is B = I / c - W N^-1 W', with c the pairs'
/// scale and, in blocks for the s and the y columns of W,
///
///     N = | c S'S   c L |     L: s_i.y_j where pair i is newer than pair j, else 0
///         | c L'    -D  |     D: the diagonal of S'Y
///
/// On the free variables F, the inverse of B needs N - c W_F'W_F in place of N. The products over
/// the free and over the other rows are kept apart, so that neither comes from a difference.
template <Real Scalar>
class CompactForm {
 public:
  CompactForm() = default;

  explicit CompactForm(Index memory)
      : free_(ColumnMatrix<Scalar>::Zero(2 * memory, 2 * memory)),
        held_(free_),
        moved_(free_),
        age_(memory),
        first_(memory, memory),
        second_(ColumnMatrix<Scalar>::Zero(memory, memory)),
        coupling_(ColumnMatrix<Scalar>::Zero(memory, memory)),
        inverse_roots_(memory),
        s_part_(memory),
        y_part_(memory) {}

  /// W'W over the free rows, and over the rows that are held at a bound.
  ColumnMatrix<Scalar>& free() { return free_; }
  ColumnMatrix<Scalar>& held() { return held_; }

  /// Moves a row of W from the held ones to the free ones (sign 1), or back (sign -1). The moves
  /// are summed in one triangle, and take effect with finish_moves().
  void move_row(const Vector<Scalar>& row, Index used, Scalar sign) {
    for (Index j = 0; j < used;
         j += 2) {  // an s and its y at a time, from an even row for alignment
      const auto tail = row.segment(j, used - j);
      moved_.col(j).segment(j, used - j) += (sign * row[j]) * tail;
      moved_.col(j + 1).segment(j, used - j) += (sign * row[j + 1]) * tail;
    }
  }

  void finish_moves(Index used) {
    for (Index j = 0; j < used; ++j) {
      for (Index i = 0; i < j; ++i) moved_(i, j) = moved_(j, i);
    }
    free_ += moved_;
    held_ -= moved_;
    moved_.setZero();
  }

  /// Prepares solve() for N. False if the pairs have become dependent.
  bool factor_whole(const PairMemory<Scalar>& pairs) {
    const Scalar c = start(pairs);
    diagonal_ = true;
    for (Index j = 0; j < size_; ++j) inverse_roots_[j] = 1 / std::sqrt(pairs.curvature(j));
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < size_; ++i) {
        const Scalar sy = free_(2 * i + 1, 2 * j) + held_(2 * i + 1, 2 * j);
        coupling_(i, j) = age_[j] > age_[i] ? c * sy * inverse_roots_[i] : 0;
        second_(i, j) = c * (free_(2 * i, 2 * j) + held_(2 * i, 2 * j));
      }
    }
    return factor_second();
  }

  /// Prepares solve() for N - c W_F'W_F.
  bool factor_free(const PairMemory<Scalar>& pairs) {
    const Scalar c = start(pairs);
    diagonal_ = false;
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < size_; ++i) {
        first_(i, j) = c * free_(2 * i + 1, 2 * j + 1);
        coupling_(i, j) =
            c * (age_[j] > age_[i] ? held_(2 * i + 1, 2 * j) : -free_(2 * i + 1, 2 * j));
        second_(i, j) = c * held_(2 * i, 2 * j);
      }
      first_(j, j) += pairs.curvature(j);
    }
    if (!cholesky(first_)) return false;
    for (Index k = 0; k < size_; ++k) {  // forward() on all columns at once, which overlaps them
      for (Index j = 0; j < size_; ++j) {
        coupling_(k, j) =
            (coupling_(k, j) - dot(&first_(k, 0), first_.rows(), &coupling_(0, j), k)) *
            first_(k, k);
      }
    }
    return factor_second();
  }

  /// Replaces v by its product with the inverse of the matrix last factored.
  void solve(Vector<Scalar>& v) {
    auto s = s_part_.head(size_);
    auto y = y_part_.head(size_);
    for (Index j = 0; j < size_; ++j) y[j] = v[2 * j + 1] * (diagonal_ ? inverse_roots_[j] : 1);
    if (!diagonal_) forward(first_, y.data());
    for (Index j = 0; j < size_; ++j) s[j] = v[2 * j] + dot(&coupling_(0, j), 1, y.data(), size_);
    forward(second_, s.data());
    backward(second_, s.data());
    for (Index k = 0; k < size_; ++k)
      y[k] -= dot(&coupling_(k, 0), coupling_.rows(), s.data(), size_);
    if (!diagonal_) backward(first_, y.data());
    for (Index j = 0; j < size_; ++j) {
      v[2 * j] = s[j];
      v[2 * j + 1] = -y[j] * (diagonal_ ? inverse_roots_[j] : 1);
    }
  }

 private:
  // Either matrix is [A C'; C -P] with A and P positive semidefinite. With P = F F', it is solved
  // through `first_` = F, `coupling_` = F^-1 C and `second_`, the factor of A + C'P^-1 C.

  Scalar start(const PairMemory<Scalar>& pairs) {
    size_ = pairs.size();
    for (Index k = 0; k < size_; ++k) age_[pairs.slot(k)] = k;
    return pairs.scale();
  }

  bool factor_second() {
    for (Index j = 0; j < size_; ++j) {
      for (Index i = j; i < size_; ++i)
        second_(i, j) += dot(&coupling_(0, i), 1, &coupling_(0, j), size_);
    }
    return cholesky(second_);
  }

  /// In place. The diagonal is left inverted, which takes the divisions out of each substitution.
  bool cholesky(ColumnMatrix<Scalar>& a) const {
    if (size_ == 0) return true;
    Eigen::Ref<ColumnMatrix<Scalar>> corner = a.topLeftCorner(size_, size_);
    if (Eigen::LLT<Eigen::Ref<ColumnMatrix<Scalar>>>(corner).info() != Eigen::Success) return false;
    for (Index j = 0; j < size_; ++j) a(j, j) = 1 / a(j, j);
    return true;
  }

  // At a size of ten, these loops take a fraction of the time of Eigen's general ones.
  static Scalar dot(const Scalar* a, Index stride, const Scalar* b, Index count) {
    Scalar even = 0;
    Scalar odd = count % 2 == 1 ? a[(count - 1) * stride] * b[count - 1] : 0;
    for (Index k = 0; k + 1 < count; k += 2) {
      even += a[k * stride] * b[k];
      odd += a[(k + 1) * stride] * b[k + 1];
    }
    return even + odd;
  }

  void forward(const ColumnMatrix<Scalar>& factor, Scalar* x) const {
    for (Index j = 0; j < size_; ++j) {
      const Scalar known = x[j] *= factor(j, j);
      for (Index i = j + 1; i < size_; ++i) x[i] -= known * factor(i, j);
    }
  }

  void backward(const ColumnMatrix<Scalar>& factor, Scalar* x) const {
    for (Index j = size_ - 1; j >= 0; --j) {
      const Scalar known = x[j] *= factor(j, j);
      for (Index i = 0; i < j; ++i) x[i] -= known * factor(j, i);
    }
  }

  ColumnMatrix<Scalar> free_;
  ColumnMatrix<Scalar> held_;
  ColumnMatrix<Scalar> moved_;
  Eigen::Matrix<Index, Eigen::Dynamic, 1> age_;
  ColumnMatrix<Scalar> first_;
  ColumnMatrix<Scalar> second_;
  ColumnMatrix<Scalar> coupling_;
  Vector<Scalar> inverse_roots_;  // of D
  Vector<Scalar> s_part_;
  Vector<Scalar> y_part_;
  Index size_ = 0;
  bool diagonal_ = false;  // P = D
};

}  // namespace ravine::detail
