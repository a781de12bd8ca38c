#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <ravine/core/memory_limit.hpp>
#include <ravine/core/threads.hpp>
#include <ravine/kernel/column_block.hpp>
#include <ravine/kernel/columns.hpp>
#include <ravine/kernel/simd.hpp>
#include <vector>

namespace ravine::detail {

/// Refuses a dense n x n matrix that cannot fit.
template <Real Scalar>
void require_dense_matrix(Index n) {
  const double bytes = square(static_cast<double>(n)) * sizeof(Scalar);
  if (bytes <= always_fits) return;
  require_memory(bytes, concat("a dense ", n, " x ", n, " matrix"),
                 "use ravine::minimize or ravine::Lbfgsb, which work in O(n) memory at this size");
}

/// The n x n matrix B, with u = B'g and p = Bu from one crossing of it.
///
/// Rank-one updates are held back, B = stored + L R', and applied in a later sweep while each
/// column is in cache anyway. Applying six at once leaves five sweeps in six read-only.
template <Real Scalar>
class Transformation {
 public:
  using Column = typename Columns<Scalar>::Column;
  using ConstColumn = typename Columns<Scalar>::ConstColumn;
  using View = Eigen::Map<ColumnMatrix<Scalar>, Eigen::Unaligned, Eigen::OuterStride<>>;

  Transformation() = default;

  /// The identity.
  explicit Transformation(Index n, Isa isa = best_isa())
      : Transformation(n, isa, table_for<BlockLoops<Scalar>, Scalar>(isa)) {}

  Transformation(Index n, Isa isa, const BlockLoops<Scalar>& loops) : n_(n), loops_(loops) {
    require_dense_matrix<Scalar>(n);
    threads_ = threads_for(n);
    columns_ = Columns<Scalar>(n, n + slot_count + threads_ - 1, isa);
    order_.resize(static_cast<std::size_t>(blocks(n) * width), n + zero_slot);
    std::iota(order_.begin(), order_.begin() + n, Index{0});
    for (Index j = 0; j < n; ++j) columns_[j][j] = 1;
  }

  [[nodiscard]] Index size() const { return n_; }

  /// B itself, with every update applied.
  View matrix() {
    settle();
    return View(columns_.data(0), n_, n_, Eigen::OuterStride<>(columns_.stride()));
  }

  [[nodiscard]] ColumnMatrix<Scalar> copy() const {
    ColumnMatrix<Scalar> b(n_, n_);
    for (Index j = 0; j < n_; ++j) {
      b.col(j) = columns_[j];
      for (Index r = 0; r < held_; ++r) {
        b.col(j) += columns_[n_ + right_slot + r][j] * columns_[n_ + left_slot + r];
      }
    }
    return b;
  }

  void set_identity(Scalar scale) {
    forget_updates();
    for (Index j = 0; j < n_; ++j) {
      columns_[j].setZero();
      columns_[j][j] = scale;
    }
  }

  Column input() { return columns_[n_ + input_slot]; }                               // g
  [[nodiscard]] ConstColumn image() const { return columns_[n_ + image_slot]; }      // u
  [[nodiscard]] ConstColumn product() const { return columns_[n_ + product_slot]; }  // p

  /// Computes image() and product() from input().
  void sweep() {
    const Scalar* g = slot(input_slot);
    Scalar* u = slot(image_slot);
    Scalar* p = slot(product_slot);
    std::fill_n(u, columns_.padded(), Scalar{0});
    std::fill_n(p, columns_.padded(), Scalar{0});
    const bool still_held = held_ > 0 && due_ == 0;
    if (still_held) add_held(right_slot, left_slot, g, u);
    cross(g, u, p);
    if (still_held) add_held(left_slot, right_slot, u, p);
    if (due_ > 0) forget_updates();
  }

  /// The factors of the next update, B += left() right()'. Fill them after a sweep, then hold them.
  Column left() { return columns_[n_ + left_slot + held_]; }
  Column right() { return columns_[n_ + right_slot + held_]; }

  /// `strength` is the factor by which the update may shrink a direction. Held updates cancel
  /// against the stored matrix, so they are applied before that costs a quarter of the digits.
  void hold(Scalar strength) {
    ++held_;
    held_strength_ *= strength;
    const bool tiny = n_ < 8 * width;  // correcting for held updates would cost more than it saves
    if (tiny || held_ == width || !(square(square(held_strength_)) * epsilon<Scalar> < 1)) {
      due_ = n_;
    }
  }

  /// Zeroes the entries of right() below `threshold` in size, and returns how many are kept. The
  /// zeroed ones move to input(), and the next sweep writes only the columns that are kept.
  Index sparsify_right(Scalar threshold) {
    const Scalar* entry = right().data();
    Index* order = order_.data();
    Index front = 0;
    for (Index j = 0, last = n_ - 1; j <= last; ++j) {  // no branch: the outcome is near random
      order[front] = j;
      order[last - j + front] = j;
      front += std::abs(entry[j]) >= threshold ? 1 : 0;
    }
    input() = right();
    right().setZero();
    Scalar* kept = right().data();
    Scalar* dropped = input().data();
    for (Index k = 0; k < front; ++k) std::swap(kept[order[k]], dropped[order[k]]);
    sparse_ = true;
    due_ = front;
    return front;
  }

  /// After sparsify_right(): adds B times the kept entries, or the zeroed ones, to left().
  void add_sparse_product(bool of_kept) {
    Block block{};
    for (Index b = of_kept ? 0 : due_ / width; b < blocks(of_kept ? due_ : n_); ++b) {
      select(b, block);
      gather(b, of_kept ? right().data() : input().data(), block.weight.data());
      loops_.add(columns_.padded(), &block, left().data());
    }
  }

  /// Holds an update whose right() went through sparsify_right(). No other may be held.
  void hold_sparse() { held_ = 1; }

  /// Applies every held update now.
  void settle() {
    if (held_ == 0) return;
    Block block{};
    for (Index b = 0; b < blocks(sparse_ ? due_ : n_); ++b) {
      select(b, block);
      update_block(b, block);
    }
    forget_updates();
  }

 private:
  static constexpr auto width = static_cast<Index>(block_width);
  // Work vectors follow B in the same storage, and then a product for each further thread. The zero
  // column fills up the last block.
  static constexpr Index zero_slot = 0;
  static constexpr Index input_slot = 1;
  static constexpr Index image_slot = 2;
  static constexpr Index product_slot = 3;
  static constexpr Index left_slot = 4;
  static constexpr Index right_slot = left_slot + width;
  static constexpr Index slot_count = right_slot + width;

  using Block = ColumnBlock<Scalar>;

  static constexpr Index blocks(Index columns) { return (columns + width - 1) / width; }

  /// Waking a thread costs about as much as crossing 100 KB, so each must have several times that.
  static int threads_for(Index n) {
    const Index worthwhile = n * n * static_cast<Index>(sizeof(Scalar)) / 400'000;
    return worthwhile < 2 ? 1 : static_cast<int>(std::min<Index>(worthwhile, thread_count(0)));
  }

  Scalar* slot(Index index) { return columns_.data(n_ + index); }
  [[nodiscard]] const Index* members(Index b) const { return order_.data() + b * width; }

  void forget_updates() {
    held_ = due_ = 0;
    held_strength_ = 1;
    sparse_ = false;
  }

  void select(Index b, Block& columns) {
    RAVINE_DETAIL_UNROLL
    for (std::size_t k = 0; k < block_width; ++k) columns.column[k] = columns_.data(members(b)[k]);
  }

  /// The held factors that start at a slot, filled up with the zero column.
  Block held_block(Index first_slot) {
    Block columns{};
    for (Index k = 0; k < width; ++k) {
      columns.column[static_cast<std::size_t>(k)] = slot(k < held_ ? first_slot + k : zero_slot);
    }
    return columns;
  }

  /// The entries of a vector that belong to the columns of a block.
  void gather(Index b, const Scalar* vector, Scalar* out) const {
    RAVINE_DETAIL_UNROLL
    for (Index k = 0; k < width; ++k) out[k] = members(b)[k] < n_ ? vector[members(b)[k]] : 0;
  }

  void update_block(Index b, const Block& columns) {
    std::array<Scalar, block_width * block_width> factors;
    for (Index r = 0; r < held_; ++r) gather(b, slot(right_slot + r), factors.data() + r * width);
    loops_.update(columns_.padded(), &columns, slot(left_slot), columns_.stride(), factors.data(),
                  held_);
  }

  /// Adds (columns at `to`) (columns at `from`)' x to y.
  void add_held(Index to, Index from, const Scalar* x, Scalar* y) {
    Block factors = held_block(from);
    loops_.dot(columns_.padded(), &factors, x);
    factors.column = held_block(to).column;
    loops_.add(columns_.padded(), &factors, y);
  }

  /// Adds stored' g to u, and then stored u to p. Updates that are due are applied on the way.
  void cross(const Scalar* g, Scalar* u, Scalar* p) {
    // Turning round each time starts a sweep on the columns that the last one left in cache.
    backwards_ = !backwards_ && !sparse_;
    if (threads_ == 1) return cross_part(0, g, u, p);
    run_tasks(threads_, threads_, [&](int part, int /*thread*/) {
      if (part > 0) columns_[n_ + slot_count + part - 1].setZero();
      cross_part(part, g, u, part > 0 ? slot(slot_count + part - 1) : p);
    });
    for (int part = 1; part < threads_; ++part)
      columns_[n_ + product_slot] += columns_[n_ + slot_count + part - 1];
  }

  /// The same for one thread's blocks. They interleave, since a sparse update is due in the first.
  void cross_part(int part, const Scalar* g, Scalar* u, Scalar* p) {
    const Index rows = columns_.padded();
    const bool from_memory = n_ * rows * static_cast<Index>(sizeof(Scalar)) > (Index{1} << 21);
    const Index count = (blocks(n_) - part + threads_ - 1) / threads_;
    std::array<Block, 2> pair{};
    Block* last = pair.data();
    Block* next = last + 1;
    for (Index step = 0; step < count; ++step, std::swap(last, next)) {
      const Index b = part + threads_ * (backwards_ ? count - 1 - step : step);
      select(b, *next);
      const bool due = b * width < due_;
      const bool overlap = step > 0 && from_memory && !due;
      if (step > 0 && !overlap) loops_.add(rows, last, p);
      if (overlap) {
        loops_.add_and_dot(rows, last, p, next, g);
      } else if (due && held_ == 1) {
        gather(b, slot(right_slot), next->weight.data());
        loops_.update_and_dot(rows, next, slot(left_slot), g);
      } else {
        if (due) update_block(b, *next);
        loops_.dot(rows, next, g);
      }
      RAVINE_DETAIL_UNROLL
      for (std::size_t k = 0; k < block_width; ++k) {
        if (const Index j = members(b)[k]; j < n_) u[j] = next->weight[k] += u[j];
      }
    }
    loops_.add(rows, last, p);
  }

  Index n_ = 0;
  int threads_ = 1;
  BlockLoops<Scalar> loops_ = {};
  Columns<Scalar> columns_;
  std::vector<Index> order_;  // the columns in the order of the next sweep
  Index held_ = 0;            // updates not yet applied
  Index due_ = 0;             // the next sweep applies them to this many leading columns of order_
  Scalar held_strength_ = 1;
  bool sparse_ = false;
  bool backwards_ = false;
};

}  // namespace ravine::detail
