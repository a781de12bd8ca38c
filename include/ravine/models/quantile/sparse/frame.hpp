#pragma once

#include <Eigen/OrderingMethods>
#include <algorithm>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/models/quantile/sparse/rows.hpp>
#include <vector>

namespace ravine::detail::rq {

/// Coordinates for the normal equations of a sparse design. The sparse columns are scaled, and put
/// in an order that keeps the Cholesky factor sparse. The dense ones come last, and are made
/// orthogonal, so that time stamps beside an intercept do no harm.
template <Deferred B = Build>
class SparseFrame {
 public:
  /// It has the rows of positive weight. Of the columns, it lacks the `dependent` ones, those of
  /// zeros, and the dense ones that depend on earlier dense ones.
  SparseFrame(const Design<B>& design, const VectorOf<B>& weights, RowList dependent)
      : columns_(design.cols()), dependent_(std::move(dependent)) {
    for (Index i = 0; i < design.rows(); ++i) {
      if (weights[i] > 0) live_.push_back(i);
    }
    split(design, sort_columns(design));
    orthogonalize();
    reorder();
    std::sort(dependent_.begin(), dependent_.end());
  }

  /// The rows of the design that `rows()` has.
  [[nodiscard]] const RowList& live() const { return live_; }
  [[nodiscard]] const SparseRows<B>& rows() const { return rows_; }
  [[nodiscard]] const SparseByColumns<B>& sparse_columns() const { return by_columns_; }
  [[nodiscard]] const SparseByColumns<B>& pattern() const { return pattern_; }
  [[nodiscard]] const RowList& dependent_columns() const { return dependent_; }

  /// The design's column for a coordinate. A dense one mixes that with earlier columns.
  [[nodiscard]] Index column_of(Index k) const {
    return k < std::ssize(sparse_) ? item(sparse_, k) : item(dense_, k - std::ssize(sparse_));
  }

  [[nodiscard]] VectorOf<B> to_beta(const VectorOf<B>& z) const {
    VectorOf<B> beta = VectorOf<B>::Zero(columns_);
    beta(sparse_) = z.head(std::ssize(sparse_)).cwiseQuotient(scales_(sparse_));
    beta(dense_) = (t_ * z.tail(t_.cols())).cwiseQuotient(scales_(dense_));
    return beta;
  }

  /// The transpose of that map, for a gradient.
  [[nodiscard]] VectorOf<B> to_frame(const VectorOf<B>& gradient) const {
    const VectorOf<B> scaled = gradient.cwiseQuotient(scales_);
    VectorOf<B> z(rows_.cols());
    z.head(std::ssize(sparse_)) = scaled(sparse_);
    z.tail(t_.cols()) = t_.transpose() * VectorOf<B>(scaled(dense_));
    return z;
  }

 private:
  /// Returns the count of sparse entries.
  Index sort_columns(const Design<B>& design) {
    Indexed<Index> counts(columns_);
    scales_.setZero(columns_);
    for (const Index i : live_) {
      design.for_each_entry(i, [&](Index j, double x) {
        ++counts[j];
        scales_[j] += std::abs(x);
      });
    }
    for (const Index j : std::exchange(dependent_, {})) counts[j] = 0;
    Index entries = 0;
    for (Index j = 0; j < columns_; ++j) {
      scales_[j] = counts[j] > 0 ? scales_[j] / static_cast<double>(counts[j]) : 1;
      const bool is_dense = 3 * counts[j] > std::ssize(live_);
      RowList& kind = is_dense ? dense_ : sparse_;
      (counts[j] == 0 ? dependent_ : kind).push_back(j);
      entries += is_dense ? 0 : counts[j];
    }
    return entries;
  }

  void split(const Design<B>& design, Index entries) {
    const Index first_dense = std::ssize(sparse_);
    Indexed<Index> places(columns_, -1);
    for (Index k = 0; k < first_dense + std::ssize(dense_); ++k) places[column_of(k)] = k;
    rows_.sparse.resize(std::ssize(live_), first_dense);
    rows_.sparse.reserve(entries);
    rows_.dense.setZero(std::ssize(live_), std::ssize(dense_));
    for (Index row = 0; const Index i : live_) {
      rows_.sparse.startVec(row);
      design.for_each_entry(i, [&](Index j, double x) {
        if (places[j] >= first_dense) {
          rows_.dense(row, places[j] - first_dense) = x / scales_[j];
        } else if (places[j] >= 0) {
          rows_.sparse.insertBack(row, places[j]) = x / scales_[j];
        }
      });
      ++row;
    }
    rows_.sparse.finalize();
  }

  /// Gram-Schmidt in the columns' order, to a mean square of 1, with the dense frame's tolerance.
  void orthogonalize() {
    MatrixOf<B>& d = rows_.dense;
    const auto n = static_cast<double>(d.rows());
    t_.setZero(d.cols(), d.cols());
    Index rank = 0;
    for (Index j = 0; j < d.cols(); ++j) {
      const double length = d.col(j).norm();
      VectorOf<B> recipe = VectorOf<B>::Unit(d.cols(), rank);
      for (Index k = 0; k < 2 * rank; ++k) {  // twice over, for orthogonality
        const double share = d.col(k % rank).dot(d.col(j)) / n;
        d.col(j) -= share * d.col(k % rank);
        recipe -= share * t_.col(k % rank);
      }
      const double left = d.col(j).norm();
      if (left <= std::max(1e-11, 100 * epsilon<double> * recipe.template lpNorm<1>()) * length) {
        dependent_.push_back(item(dense_, j));
        continue;
      }
      d.col(rank) = d.col(j) * (std::sqrt(n) / left);
      t_.col(rank) = recipe * (std::sqrt(n) / left);
      item(dense_, rank++) = item(dense_, j);
    }
    d.conservativeResize(d.rows(), rank);
    t_.conservativeResize(rank, rank);
    dense_.resize(static_cast<std::size_t>(rank));
  }

  /// The pattern of S'S, or of its upper triangle with the dense columns after it.
  [[nodiscard]] SparseByColumns<B> products_pattern(bool is_final) const {
    const Index count = by_columns_.cols();
    const Index size = is_final ? rows_.cols() : count;
    SparseByColumns<B> pattern(size, size);
    Indexed<Index> seen_by(count, -1);
    RowList found;
    for (Index j = 0; j < size; ++j) {
      found = j < count ? RowList{} : all_rows(j + 1);
      if (j < count) gather(j, is_final ? j + 1 : count, seen_by, found);
      pattern.startVec(j);
      for (const Index i : found) pattern.insertBack(i, j) = 1;
    }
    pattern.finalize();
    return pattern;
  }

  /// The columns below `end` that share a row with column j, in order.
  void gather(Index j, Index end, Indexed<Index>& seen_by, RowList& found) const {
    for (typename SparseByColumns<B>::InnerIterator row(by_columns_, j); row; ++row) {
      for (typename SparseByRows<B>::InnerIterator it(rows_.sparse, row.row());
           it && it.col() < end; ++it) {
        if (std::exchange(seen_by[it.col()], j) != j) found.push_back(it.col());
      }
    }
    std::sort(found.begin(), found.end());
  }

  void reorder() {
    by_columns_ = rows_.sparse;
    const SparseByColumns<B> products = products_pattern(false);
    if (products.nonZeros() > products.cols()) {  // one set of dummies needs no order
      Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, Index> order;
      Eigen::AMDOrdering<Index>()(products, order);
      SparseByColumns<B> moved(by_columns_.rows(), by_columns_.cols());
      moved.reserve(by_columns_.nonZeros());
      const RowList before = sparse_;
      for (Index k = 0; k < moved.cols(); ++k) {
        item(sparse_, k) = item(before, order.indices()[k]);
        moved.startVec(k);
        for (typename SparseByColumns<B>::InnerIterator it(by_columns_, order.indices()[k]); it;
             ++it)
          moved.insertBack(it.row(), k) = it.value();
      }
      moved.finalize();
      by_columns_.swap(moved);
      rows_.sparse = by_columns_;
    }
    pattern_ = products_pattern(true);
  }

  Index columns_;
  RowList dependent_;
  RowList live_;
  RowList sparse_;  // the design's columns, in the frame's order
  RowList dense_;
  VectorOf<B> scales_;  // the mean size of each column's entries
  MatrixOf<B> t_;       // from the dense coordinates to the scaled dense columns
  SparseRows<B> rows_;
  SparseByColumns<B> by_columns_;
  SparseByColumns<B> pattern_;
};

}  // namespace ravine::detail::rq
