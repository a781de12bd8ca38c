#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ravine/core/indexed.hpp>
#include <ravine/kernel/column_block.hpp>
#include <ravine/kernel/columns.hpp>
#include <ravine/kernel/vector_loops.hpp>

namespace ravine::detail {

/// An axis, with a sign.
template <Real Scalar>
struct UnitVector {
  Index row;
  Scalar sign;
};

/// A = QR while A gains and loses columns, which Eigen's factorisations cannot. Vectors of length
/// `rows` must be padded as those of Columns are.
///
/// The columns that are axes stand first, so that they are their own columns of Q and their block
/// of R is I. Neither is stored or worked on, only their rows of R above the dense columns.
template <Real Scalar>
class GrowingQr {
 public:
  GrowingQr(Index rows, Index capacity, Isa isa)
      : capacity_(capacity),
        isa_(isa),
        q_(rows, capacity + 1, isa, Contents::unset),
        tail_(capacity, 1, isa, Contents::unset),
        r_(capacity * (capacity + 1) / 2),
        blocks_(table_for<ProductLoops<Scalar>, Scalar>(isa)),
        loops_(table_for<VectorLoops<Scalar>, Scalar>(isa)) {
    axes_.reserve(static_cast<std::size_t>(capacity));
  }

  [[nodiscard]] Index size() const { return axes() + dense_; }
  [[nodiscard]] Index axes() const { return axes_.count(); }
  [[nodiscard]] bool is_full() const { return size() == capacity_; }

  void clear() {
    axes_.clear();
    dense_ = 0;
  }

  /// Moves v within the span of Q until Q'v is `wanted`, or 0 if that is null, and adds what it
  /// took away to `taken`. It is modified Gram-Schmidt, by blocks that stay in cache.
  void project(Scalar* v, const Scalar* wanted, Scalar* taken) {
    const auto goal = [=](Index j) { return wanted == nullptr ? 0 : wanted[j]; };
    for (Index j = 0; const auto [i, sign] : axes_) {
      taken[j] += sign * v[i] - goal(j);
      v[i] = sign * goal(j++);
    }
    const auto column = [&](Index j) { return q_.data(j); };
    blocks_.dot_by_blocks(q_.padded(), dense_, column, v, [&](auto& block, Index first) {
      for (Index j = axes() + first; Scalar & weight : block.weight) {
        weight = j >= size() ? 0 : goal(j) - weight;
        if (j < size()) taken[j] -= weight;
        ++j;
      }
      blocks_.add(q_.padded(), &block, v);
    });
  }

  /// Appends the column Q coordinates + rest, where `rest` is orthogonal to Q and has this norm.
  void append(const Scalar* coordinates, const Scalar* rest, Scalar norm) {
    for (Index i = 0; i < axes(); ++i) axis_row(i)[dense_] = coordinates[i];
    for (Index i = 0; i < dense_; ++i) row(i)[dense_] = coordinates[axes() + i];
    row(dense_)[dense_] = norm;
    set_spare(rest, norm);
    ++dense_;
  }

  /// The same for a column that is an axis, which goes after the other axes. `turned` is a vector
  /// of coordinates, with its entry for `rest` last, and is turned along with Q.
  void insert(UnitVector<Scalar> axis, const Scalar* coordinates, const Scalar* rest, Scalar norm,
              Scalar* turned) {
    Scalar* const above = axis_row(axes());
    std::fill_n(above, q_.padded(), Scalar{0});
    set_spare(rest, norm);
    turned += axes();
    for (Index i = dense_ - 1; i >= 0; --i) {
      const Turn turn = turn_for(norm, -coordinates[axes() + i]);
      norm = turn.length;
      rotate(turn, dense_ - i, row(i) + i, above + i, i, dense_);
      turn.apply(turned[i], turned[dense_]);
      q_.data(i)[axis.row] = 0;
    }
    std::rotate(turned, turned + dense_, turned + dense_ + 1);
    axes_.push_back(axis);
  }

  /// Removes a column, and turns two vectors of coordinates along with Q. The direction that left
  /// the span is then `released()`, and their entries for it follow the others. The last axis
  /// takes the place of one that is removed.
  void remove(Index place, Scalar* first, Scalar* second) {
    if (place < axes()) return remove_axis(place, {first, second});
    place -= axes();
    for (Index i = place; i + 1 < dense_; ++i) {
      eliminate(dense_ - i - 1, row(i) + i + 1, row(i + 1) + i + 1, i, i + 1, {first, second});
    }
    for (Index i = 0; i + 1 < dense_; ++i) close_gap(row(i), std::max(i, place));
    for (Index i = 0; i < axes(); ++i) close_gap(axis_row(i), place);
    --dense_;
  }

  [[nodiscard]] const Scalar* released() const { return q_.data(dense_); }

  /// v becomes R^-1 v.
  void solve(Scalar* v) {
    Scalar* const tail = v + axes();
    Scalar sum = 0;
    for (Index i = dense_ - 1; i >= 0; --i) {
      // The newest entries come last and singly, so that the long product need not wait for them.
      const Index late = std::min(dense_, i + 9);
      loops_.dot(dense_ - late, row(i) + late, tail + late, &sum);
      for (Index j = late - 1; j > i; --j) sum += row(i)[j] * tail[j];
      tail[i] = (tail[i] - sum) * (1 / row(i)[i]);
    }
    if (axes_.empty()) return;
    const Index padded = padded_rows<Scalar>(dense_, isa_);
    std::fill(std::copy_n(tail, dense_, tail_.data(0)), tail_.data(0) + padded, Scalar{0});
    const auto above = [&](Index i) { return axis_row(i); };
    blocks_.dot_by_blocks(padded, axes(), above, tail_.data(0), [&](auto& block, Index first) {
      for (Index i = first; const Scalar weight : block.weight) {
        if (i < axes()) v[i++] -= weight;
      }
    });
  }

  /// v becomes R'^-1 v.
  void solve_transposed(Scalar* v) {
    Scalar* const tail = v + axes();
    const auto subtract = [&](Scalar entry, const Scalar* r, Index first) {
      set_entries(tail + first, dense_ - first,
                  [=](Index j) { return tail[first + j] - entry * r[first + j]; });
    };
    for (Index i = 0; i < axes(); ++i) {
      if (v[i] != 0) subtract(v[i], axis_row(i), 0);
    }
    for (Index i = 0; i < dense_; ++i) subtract(tail[i] /= row(i)[i], row(i), i + 1);
  }

 private:
  /// A plane rotation.
  struct Turn {
    Scalar length;
    Scalar cosine;
    Scalar sine;

    void apply(Scalar& a, Scalar& b) const {
      const Scalar old = a;
      a = cosine * old + sine * b;
      b = cosine * b - sine * old;
    }
  };

  /// The one that takes (a, b) to (length, 0).
  static Turn turn_for(Scalar a, Scalar b) {
    const Scalar length = std::sqrt(square(a) + square(b));
    return {length, a / length, b / length};
  }

  /// The dense columns' block of R lies by rows, without its zeros. Entry j >= i is R(i, j).
  Scalar* row(Index i) { return r_.data() + i * capacity_ - i * (i + 1) / 2; }
  /// Axes need no column of Q, so their rows of R above that block fill its storage from the end.
  Scalar* axis_row(Index i) { return q_.data(capacity_ - i); }

  void set_spare(const Scalar* rest, Scalar norm) {
    set_entries(q_.data(dense_), q_.padded(), [=](Index i) { return rest[i] * (1 / norm); });
  }

  void close_gap(Scalar* r, Index gap) const { std::copy(r + gap + 1, r + dense_, r + gap); }

  /// Turns two rows of R, and with them the dense columns i and j of Q.
  void rotate(Turn turn, Index count, Scalar* upper, Scalar* lower, Index i, Index j) {
    loops_.rotate(count, turn.cosine, turn.sine, upper, lower);
    loops_.rotate(q_.padded(), turn.cosine, turn.sine, q_.data(i), q_.data(j));
  }

  /// The same until the lower row begins with 0. Two vectors of coordinates turn along.
  void eliminate(Index count, Scalar* upper, Scalar* lower, Index i, Index j,
                 std::array<Scalar*, 2> vectors) {
    const Turn turn = turn_for(*upper, *lower);
    rotate(turn, count, upper, lower, i, j);
    for (Scalar* v : vectors) turn.apply(v[axes() + i], v[axes() + j]);
  }

  void remove_axis(Index place, std::array<Scalar*, 2> vectors) {
    const Index last = axes() - 1;
    for (Scalar* v : vectors) {
      std::swap(v[place], v[last]);
      std::rotate(v + last, v + last + 1, v + size());
    }
    std::fill_n(q_.data(dense_), q_.padded(), Scalar{0});
    q_.data(dense_)[axes_[place].row] = axes_[place].sign;
    axes_[place] = axes_[last];
    axes_.pop_back();
    for (Index i = 0; i < dense_; ++i)
      eliminate(dense_ - i, row(i) + i, axis_row(place) + i, i, dense_, vectors);
    if (place < last) std::copy_n(axis_row(last), dense_, axis_row(place));
  }

  Index capacity_;
  Isa isa_;
  Index dense_ = 0;
  Indexed<UnitVector<Scalar>> axes_;
  Columns<Scalar> q_;
  Columns<Scalar> tail_;  // scratch
  Vector<Scalar> r_;
  ProductLoops<Scalar> blocks_;
  VectorLoops<Scalar> loops_;
};

}  // namespace ravine::detail
