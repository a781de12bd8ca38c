#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/point.hpp>
#include <ravine/kernel/history.hpp>

namespace ravine::detail {

/// The last m steps s and gradient changes y, which define the L-BFGS inverse Hessian H. A pair has
/// a slot j in a ring, and its s and y are columns 2j and 2j + 1 of the history W.
///
/// The usual two-loop recursion crosses a vector 4m times. Here it runs on the small matrices S'Y
/// and Y'Y, so that Hg takes one pass over the pairs for their products with g and one to add them.
template <Real Scalar>
class PairMemory {
 public:
  PairMemory() = default;

  PairMemory(Index n, Index memory, Index work_vectors, Index least_columns = 0)
      : memory_(memory),
        history_(n, std::max(2 * memory, least_columns), work_vectors),
        sy_(ColumnMatrix<Scalar>::Zero(memory, memory)),
        yy_(sy_),
        products_(ColumnMatrix<Scalar>::Zero(2 * memory, 1)),
        previous_(Vector<Scalar>::Zero(2 * memory)),
        weights_(previous_) {}

  [[nodiscard]] Index capacity() const { return memory_; }
  [[nodiscard]] Index size() const { return size_; }
  /// The slot of the k-th pair, counted from the oldest.
  [[nodiscard]] Index slot(Index k) const {
    return oldest_ + k - (oldest_ + k < memory_ ? 0 : memory_);
  }
  /// s.y of the pair in a slot.
  [[nodiscard]] Scalar curvature(Index j) const { return sy_(j, j); }
  /// H is built on this times I.
  [[nodiscard]] Scalar scale() const { return scale_; }
  void set_scale(Scalar scale) { scale_ = scale; }
  History<Scalar>& history() { return history_; }

  void clear(Scalar scale) {
    size_ = oldest_ = unseen_ = 0;
    scale_ = scale;
  }

  /// Stores the pair between two points if its curvature s.y, which the line search knows, is
  /// positive.
  template <int Dim>
  bool push(const Point<Scalar, Dim>& from, const Point<Scalar, Dim>& to, Scalar curvature) {
    if (!(curvature > 0)) return false;
    const Index j = slot(size_ == memory_ ? 0 : size_);
    Scalar sy = 0;  // differs from `curvature` by the rounding of x
    Scalar yy = 0;
    constexpr Index chunk = 1024;  // so that the products find s and y in cache
    for (Index i = 0, n = from.x.size(); i < n; i += chunk) {
      const Index count = std::min(chunk, n - i);
      Scalar* s = history_.column(2 * j).data() + i;
      Scalar* y = history_.column(2 * j + 1).data() + i;
      const auto subtract = [=](const Scalar* a, const Scalar* b, Scalar* out) {
        set_entries(out, count, [=](Index k) { return a[i + k] - b[i + k]; });
      };
      subtract(to.x.data(), from.x.data(), s);
      subtract(to.gradient.data(), from.gradient.data(), y);
      for (Index k = 0; units.size() > 0 && k < count; ++k) {
        s[k] /= units[i + k];
        y[k] *= units[i + k];
      }
      sy += dot(s, y, count);
      yy += dot(y, y, count);
    }
    if (!(sy > 0 && std::isnormal(sy / yy))) {
      clear(scale_);  // the oldest pair is overwritten already
      return false;
    }
    if (size_ == memory_) oldest_ = slot(1);
    size_ = std::min(size_ + 1, memory_);
    sy_(j, j) = sy;
    yy_(j, j) = yy;
    scale_ = sy / yy;
    ++unseen_;
    return true;
  }

  /// Hg, in the history's first work vector. Call it at each point of a descent: after one push(),
  /// the products of the new y are then the differences of this call's and the last one's.
  template <DenseExpression G>
  auto direction(const G& g) {
    if (unseen_ > 1) recompute();
    auto result = history_.work(0);
    std::copy_n(g.data(), g.size(), result.data());
    history_.multiply_transposed(2 * size_, 1, products_);
    if (unseen_ == 1) {
      for (Index j = 0; j < 2 * size_; ++j) previous_[j] = products_(j, 0) - previous_[j];
      set_products_of_y(slot(size_ - 1), previous_.data());
    }
    unseen_ = 0;
    std::copy_n(products_.data(), 2 * size_, previous_.data());
    find_weights();
    set_entries(result, [&, scale = scale_](Index i) { return scale * result[i]; });
    history_.add_combination(2 * size_, weights_, 0);
    return result;
  }

  /// Call when the next direction() does not follow on from the last one.
  void break_sequence() { unseen_ = 2; }

  /// The units in which the pairs are kept; empty for the variables' own.
  Vector<Scalar> units;

 private:
  void set_products_of_y(Index j, const Scalar* products) {
    for (Index i = 0; i < size_; ++i) {
      if (i == j) continue;
      sy_(i, j) = products[2 * i];
      yy_(i, j) = yy_(j, i) = products[2 * i + 1];
    }
  }

  void recompute() {
    for (Index j = 0; j < size_; ++j) {
      std::copy_n(history_.column(2 * j + 1).data(), history_.rows(), history_.work(0).data());
      history_.multiply_transposed(2 * size_, 1, products_);
      set_products_of_y(j, products_.data());
    }
    unseen_ = 0;
  }

  /// The two-loop recursion, on the coefficients of Hg = scale g + W weights.
  void find_weights() {
    for (Index k = size_ - 1; k >= 0; --k) {
      const Index i = slot(k);
      Scalar sum = previous_[2 * i];
      for (Index l = k + 1; l < size_; ++l) sum -= weights_[2 * slot(l)] * sy_(i, slot(l));
      weights_[2 * i] = sum / sy_(i, i);
      weights_[2 * i + 1] = -scale_ * weights_[2 * i];
    }
    for (Index k = 0; k < size_; ++k) {
      const Index i = slot(k);
      Scalar sum = scale_ * previous_[2 * i + 1];
      for (Index j = 0; j < size_; ++j) sum += weights_[2 * j + 1] * yy_(j, i);
      for (Index l = 0; l < k; ++l) sum += weights_[2 * slot(l)] * sy_(slot(l), i);
      weights_[2 * i] -= sum / sy_(i, i);
    }
  }

  Index memory_ = 0;
  History<Scalar> history_;
  ColumnMatrix<Scalar> sy_;  // by slots; s_i.y_j is kept where i is no newer than j
  ColumnMatrix<Scalar> yy_;
  ColumnMatrix<Scalar> products_;
  Vector<Scalar> previous_;  // W'g of the last direction()
  Vector<Scalar> weights_;
  Index size_ = 0;
  Index oldest_ = 0;
  Index unseen_ = 0;  // pairs pushed since then
  Scalar scale_ = 1;
};

}  // namespace ravine::detail
