#pragma once

#include <algorithm>
#include <array>
#include <ravine/core/compiled.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/kernel/column_block.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// The inverse of G = D'WD, kept by rank-one corrections while D gains and loses columns and rows.
/// The latest corrections are held back, and applied together in one pass. Rounding errors add up
/// in it, so its user must check the solutions and be ready to start anew.
template <Deferred B = Build>
class GramInverse {
 public:
  GramInverse() { grow(); }

  void clear() {
    for (Index j = 0; j < size_; ++j) std::fill_n(base_.data(j), size_, 0.0);
    size_ = rank_ = 0;
  }

  /// The inverse times b, valid until the next call of any member. Zeros in b cost little.
  const double* times(const VectorOf<B>& b) {
    std::copy_n(b.data(), size_, given());
    return multiply();
  }

  /// Adds a column with these products with the others, and with itself. False if it depends on
  /// them.
  bool append(const VectorOf<B>& products, double own) {
    if (size_ == base_.rows()) grow();
    const double pivot = own - energy(products);
    if (!(pivot > dependent * own)) return false;
    result()[size_++] = -1;
    correct(1 / pivot);
    return true;
  }

  /// The last column takes the place of the one removed.
  void remove(Index j) {
    std::fill_n(given(), size_, 0.0);
    given()[j] = 1;
    correct(-1 / multiply()[j]);
    const Index last = size_ - 1;
    for_each_vector([&](double* v) { v[j] = v[last], v[last] = 0; });
    if (j != last) std::copy_n(base_.data(last), size_, base_.data(j));
    std::fill_n(base_.data(last), size_, 0.0);
    --size_;
  }

  /// Adds a row of D with this weight, or takes it out with the weight negated. False if the
  /// columns would then depend on each other.
  bool weigh(const VectorOf<B>& row, double weight) {
    const double pivot = 1 + weight * energy(row);
    if (!(pivot > dependent)) return false;
    correct(-weight / pivot);
    return true;
  }

  /// Column j is negated, and is subtracted from each of the others in `group`, which includes it.
  void rebase(Index j, const std::vector<int>& group) {
    for_each_vector([&](double* v) {
      double sum = 0;
      for (const int i : group) sum -= v[i];
      v[j] = sum;
    });
    for (const int i : group) {
      if (i != j) base_[j].head(size_) += base_[i].head(size_);
    }
    base_[j].head(size_) *= -1;
  }

 private:
  static constexpr double dependent = 1e-11;
  static constexpr auto width = static_cast<Index>(block_width);
  static constexpr Index most_held = 2 * width;

  // The product is formed where a correction by it would be held.
  double* result() { return held_.data(rank_); }
  double* given() { return held_.data(most_held); }
  [[nodiscard]] Index rows() const { return padded_rows<double>(size_, isa_); }

  double energy(const VectorOf<B>& b) {
    return b.head(size_).dot(Eigen::Map<const VectorOf<B>>(times(b), size_));
  }

  const double* multiply() {
    std::fill(given() + size_, given() + rows(), 0.0);
    std::fill_n(result(), held_.padded(), 0.0);
    int count = 0;
    for (int j = 0; j < size_; ++j) {
      used_[count] = j;
      count += given()[j] != 0 ? 1 : 0;
    }
    ColumnBlock<double> block;
    for (int first = 0; first < count; first += width) {
      for (Index k = 0; k < width; ++k) {
        const int j = used_[std::min<Index>(first + k, count - 1)];
        item(block.column, k) = base_.data(j);
        item(block.weight, k) = first + k < count ? given()[j] : 0;
      }
      loops_.add(rows(), &block, result());
    }
    for (Index first = 0; first < rank_; first += width) {
      for (Index k = 0; k < width; ++k)
        item(block.column, k) = held_.data(std::min(first + k, rank_ - 1));
      loops_.dot(rows(), &block, given());
      for (Index k = 0; k < width; ++k)
        item(block.weight, k) *= first + k < rank_ ? item(factors_, first + k) : 0;
      loops_.add(rows(), &block, result());
    }
    return result();
  }

  /// Adds this factor times the last product times its transpose.
  void correct(double factor) {
    item(factors_, rank_++) = factor;
    if (rank_ < most_held) return;
    ColumnBlock<double> block{};
    std::array<double, most_held * width> weights{};
    for (Index first = 0; first < size_; first += width) {
      for (Index k = 0; k < width; ++k) {
        item(block.column, k) = base_.data(first + k);
        for (Index r = 0; r < rank_; ++r)
          item(weights, r * width + k) = item(factors_, r) * held_.data(r)[first + k];
      }
      loops_.update(rows(), &block, held_.data(0), held_.stride(), weights.data(), rank_);
    }
    rank_ = 0;
  }

  template <std::invocable<double*> Change>
  void for_each_vector(Change change) {
    for (Index j = 0; j < size_; ++j) change(base_.data(j));
    for (Index r = 0; r < rank_; ++r) change(held_.data(r));
  }

  void grow() {
    const Index room = (size_ + size_ / 2 + 24) / 24 * 24;  // whole blocks and whole packs
    const auto base = std::exchange(base_, {room, room, isa_});
    const auto held = std::exchange(held_, {room, most_held + 1, isa_});
    for (Index j = 0; j < size_; ++j) std::copy_n(base.data(j), size_, base_.data(j));
    for (Index r = 0; r < rank_; ++r) std::copy_n(held.data(r), size_, held_.data(r));
    used_.resize(static_cast<std::size_t>(room));
  }

  Isa isa_ = best_isa();
  BlockLoops<double> loops_ = table_for<BlockLoops<double>, double>(isa_);
  // Both are zero beyond size_.
  Columns<double> base_;
  Columns<double> held_;
  std::array<double, most_held> factors_{};
  Indexed<int> used_;
  Index size_ = 0;
  Index rank_ = 0;
};

}  // namespace ravine::detail::net
