#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/core/types.hpp>
#include <ravine/kernel/strided_matrix.hpp>
#include <vector>

namespace ravine::detail::net {

/// The inverse of G = D'WD, kept by rank-one corrections while D gains and loses columns and rows.
/// Rounding errors add up in it, so its user must check the solutions and be ready to start anew.
template <Deferred = Build>
class GramInverse {
 public:
  void clear() { size_ = 0; }

  /// The inverse times b, valid until the next call of any member.
  const Eigen::VectorXd& times(const Eigen::VectorXd& b) {
    if (h_.size() < b.size()) h_.resize(b.size());
    h_.head(size_).setZero();
    products_.combine({inverse_.data(), inverse_.rows(), size_, size_}, b.data(), h_.data());
    return h_;
  }

  /// Adds a column with these products with the others, and with itself. False if it depends on
  /// them.
  bool append(const Eigen::VectorXd& products, double own) {
    const double pivot = own - products.head(size_).dot(times(products).head(size_));
    if (!(pivot > dependent * own)) return false;
    if (size_ == inverse_.cols()) {
      const Index room = std::max<Index>(32, 2 * size_);
      inverse_.conservativeResize(room, room);
    }
    correct(1 / pivot);
    inverse_.col(size_).head(size_) = h_.head(size_) / -pivot;
    inverse_.row(size_).head(size_) = h_.head(size_).transpose() / -pivot;
    inverse_(size_, size_) = 1 / pivot;
    ++size_;
    return true;
  }

  /// The last column takes the place of the one removed.
  void remove(Index j) {
    const double pivot = inverse_(j, j);
    swap_with_last(j);
    --size_;
    h_.head(size_) = inverse_.col(size_).head(size_);
    correct(-1 / pivot);
  }

  /// Adds a row of D with this weight, or takes it out with the weight negated. False if the
  /// columns would then depend on each other.
  bool weigh(const Eigen::VectorXd& row, double weight) {
    const double pivot = 1 + weight * row.head(size_).dot(times(row).head(size_));
    if (!(pivot > dependent)) return false;
    correct(-weight / pivot);
    return true;
  }

  /// Column j is negated, and is subtracted from each of the others in `group`.
  void rebase(Index j, const std::vector<int>& group) {
    auto block = inverse_.topLeftCorner(size_, size_);
    for (const int i : group) {
      if (i != j) block.row(j) += block.row(i);
    }
    block.row(j) *= -1;
    for (const int i : group) {
      if (i != j) block.col(j) += block.col(i);
    }
    block.col(j) *= -1;
  }

 private:
  static constexpr double dependent = 1e-11;

  void correct(double factor) {
    for (Index j = 0; j < size_; ++j) {
      if (h_[j] != 0) inverse_.col(j).head(size_) += (factor * h_[j]) * h_.head(size_);
    }
  }

  void swap_with_last(Index j) {
    auto block = inverse_.topLeftCorner(size_, size_);
    block.col(j).swap(block.col(size_ - 1));
    block.row(j).swap(block.row(size_ - 1));
  }

  ColumnMatrix<> inverse_;
  StridedProducts products_;
  Eigen::VectorXd h_;
  Index size_ = 0;
};

}  // namespace ravine::detail::net
