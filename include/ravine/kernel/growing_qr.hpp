#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ravine/kernel/column_block.hpp>
#include <ravine/kernel/columns.hpp>
#include <ravine/kernel/vector_loops.hpp>

namespace ravine::detail {

/// A = QR while A gains and loses columns, which Eigen's factorisations cannot. Vectors of length
/// `rows` must be padded as those of Columns are.
template <Real Scalar>
class GrowingQr {
 public:
  GrowingQr(Index rows, Index capacity, Isa isa)
      : capacity_(capacity),
        q_(rows, capacity, isa, Contents::unset),
        r_(capacity * (capacity + 1) / 2),
        blocks_(table_for<ProductLoops<Scalar>, Scalar>(isa)),
        loops_(table_for<VectorLoops<Scalar>, Scalar>(isa)) {}

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] bool is_full() const { return size_ == capacity_; }
  void clear() { size_ = 0; }

  /// Moves v within the span of Q until Q'v is `wanted`, or 0 if that is null, and adds what it
  /// took away to `taken`. It is modified Gram-Schmidt, by blocks that stay in cache.
  void project(Scalar* v, const Scalar* wanted, Scalar* taken) {
    ColumnBlock<Scalar> block;
    for (Index first = 0; first < size_; first += static_cast<Index>(block_width)) {
      for (Index j = first; Scalar * &column : block.column)
        column = q_.data(std::min(j++, size_ - 1));
      blocks_.dot(q_.padded(), &block, v);
      for (Index j = first; Scalar & weight : block.weight) {
        weight = j >= size_ ? 0 : (wanted == nullptr ? 0 : wanted[j]) - weight;
        if (j < size_) taken[j] -= weight;
        ++j;
      }
      blocks_.add(q_.padded(), &block, v);
    }
  }

  /// Appends the column Q coordinates + rest, where `rest` is orthogonal to Q and has this norm.
  void append(const Scalar* coordinates, const Scalar* rest, Scalar norm) {
    for (Index i = 0; i < size_; ++i) row(i)[size_] = coordinates[i];
    row(size_)[size_] = norm;
    set_entries(q_.data(size_++), q_.padded(), [=](Index i) { return rest[i] * (1 / norm); });
  }

  /// Removes a column, and turns two vectors of coordinates along with Q. The direction that left
  /// the span is then `released()`, and their entries for it follow the others.
  void remove(Index place, Scalar* first, Scalar* second) {
    for (Index i = place; i + 1 < size_; ++i) {
      Scalar* upper = row(i) + i + 1;
      Scalar* lower = row(i + 1) + i + 1;
      const Scalar length = std::sqrt(square(*upper) + square(*lower));
      const Scalar cosine = *upper / length;
      const Scalar sine = *lower / length;
      loops_.rotate(size_ - i - 1, cosine, sine, upper, lower);
      loops_.rotate(q_.padded(), cosine, sine, q_.data(i), q_.data(i + 1));
      for (Scalar* v : {first + i, second + i}) {
        const Scalar old = v[0];
        v[0] = cosine * old + sine * v[1];
        v[1] = cosine * v[1] - sine * old;
      }
    }
    for (Index i = 0; i + 1 < size_; ++i) {
      const Index gap = std::max(i, place);
      std::copy(row(i) + gap + 1, row(i) + size_, row(i) + gap);
    }
    --size_;
  }

  [[nodiscard]] const Scalar* released() const { return q_.data(size_); }

  /// v becomes R^-1 v.
  void solve(Scalar* v) {
    for (Index i = size_ - 1; i >= 0; --i) {
      // The newest entries come last and singly, so that the long product need not wait for them.
      const Index late = std::min(size_, i + 9);
      Scalar sum = 0;
      loops_.dot(size_ - late, row(i) + late, v + late, &sum);
      for (Index j = late - 1; j > i; --j) sum += row(i)[j] * v[j];
      v[i] = (v[i] - sum) * (1 / row(i)[i]);
    }
  }

  /// v becomes R'^-1 v.
  void solve_transposed(Scalar* v) {
    for (Index i = 0; i < size_; ++i) {
      const Scalar entry = v[i] /= row(i)[i];
      Scalar* later = v + i + 1;
      const Scalar* r = row(i) + i + 1;
      set_entries(later, size_ - i - 1, [=](Index j) { return later[j] - entry * r[j]; });
    }
  }

 private:
  /// R lies by rows, without its zeros. Entry j >= i of the result is R(i, j).
  Scalar* row(Index i) { return r_.data() + i * capacity_ - i * (i + 1) / 2; }

  Index capacity_;
  Index size_ = 0;
  Columns<Scalar> q_;
  Vector<Scalar> r_;
  ProductLoops<Scalar> blocks_;
  VectorLoops<Scalar> loops_;
};

}  // namespace ravine::detail
