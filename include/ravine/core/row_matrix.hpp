#pragma once

#include <cmath>
#include <ravine/core/indexed.hpp>
#include <ravine/core/types.hpp>
#include <utility>

namespace ravine::detail {

/// Any sparse Eigen matrix or expression, known without Eigen's sparse headers.
template <class M>
concept SparseExpression = !DenseExpression<M> && requires(const typename M::PlainObject& m) {
  m.outerIndexPtr();
};

/// A view of some entries of a vector, or of all if `places` is null.
template <Real Scalar>
struct Row {
  const Scalar* entries;
  const int* places;
  Index count;

  [[nodiscard]] Index place(Index k) const { return places == nullptr ? k : places[k]; }
  [[nodiscard]] Scalar norm() const { return safe_norm(view(entries)); }

  [[nodiscard]] Scalar dot(const Scalar* x) const {
    if (places == nullptr) return view(entries).dot(view(x));
    Scalar sum = 0;
    for (Index k = 0; k < count; ++k) sum += entries[k] * x[places[k]];
    return sum;
  }

  /// The sum of the sizes of dot()'s terms.
  [[nodiscard]] Scalar magnitude(const Scalar* x) const {
    if (places == nullptr) return view(entries).cwiseProduct(view(x)).cwiseAbs().sum();
    Scalar sum = 0;
    for (Index k = 0; k < count; ++k) sum += std::abs(entries[k] * x[places[k]]);
    return sum;
  }

  void add_to(Scalar* sum, Scalar factor) const {
    if (places == nullptr) {
      Eigen::Map<Vector<Scalar>>(sum, count) += factor * view(entries);
    } else {
      for (Index k = 0; k < count; ++k) sum[places[k]] += factor * entries[k];
    }
  }

 private:
  [[nodiscard]] Eigen::Map<const Vector<Scalar>> view(const Scalar* first) const {
    return {first, count};
  }
};

/// A copy of a dense or sparse matrix, by rows. Its memory and work follow the nonzeros.
template <Real Scalar>
class RowMatrix {
 public:
  RowMatrix() = default;

  // NOLINTBEGIN(google-explicit-constructor): it stands in for the matrix
  template <class M>
  requires DenseExpression<M> || SparseExpression<M> RowMatrix(const M& matrix) {
    // NOLINTEND(google-explicit-constructor)
    if constexpr (DenseExpression<M>) {
      assign(matrix.eval());
    } else {
      assign(typename M::PlainObject(matrix));
    }
  }

  [[nodiscard]] Index rows() const { return ends_.count(); }
  [[nodiscard]] Index cols() const { return cols_; }

  Row<Scalar> operator[](Index j) const {
    const Index first = j == 0 ? 0 : ends_[j - 1];
    const Index count = ends_[j] - first;
    return {entries_.data() + first, count == cols_ ? nullptr : places_.data() + first, count};
  }

  void clear(Index cols) {
    cols_ = cols;
    ends_.clear();
    entries_.clear();
    places_.clear();
  }

  void push_back(const Row<Scalar>& row) {
    entries_.insert(entries_.end(), row.entries, row.entries + row.count);
    for (Index k = 0; k < row.count; ++k) places_.push_back(static_cast<int>(row.place(k)));
    ends_.push_back(std::ssize(entries_));
  }

  template <DenseExpression M>
  void assign(const M& matrix) {
    clear(matrix.cols());
    for (Index j = 0; j < matrix.rows(); ++j) {
      // A whole row is read with vector instructions, which pays from about a quarter full.
      const bool whole = 4 * (matrix.row(j).array() != 0).count() > cols_;
      for (Index i = 0; i < cols_; ++i) {
        if (!whole && matrix(j, i) == 0) continue;
        entries_.push_back(static_cast<Scalar>(matrix(j, i)));
        places_.push_back(static_cast<int>(i));
      }
      ends_.push_back(std::ssize(entries_));
    }
  }

  template <SparseExpression M>
  void assign(const M& matrix) {
    const auto for_each_entry = [&](const auto& visit) {
      for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
        for (typename M::InnerIterator entry(matrix, outer); entry; ++entry) visit(entry);
      }
    };
    cols_ = matrix.cols();
    ends_.assign(static_cast<std::size_t>(matrix.rows()), 0);
    for_each_entry([&](const auto& entry) { ++ends_[entry.row()]; });
    Index total = 0;
    for (Index& end : ends_) total += std::exchange(end, total);  // for now, each row's start
    entries_.resize(static_cast<std::size_t>(total));
    places_.resize(entries_.size());
    for_each_entry([&](const auto& entry) {
      entries_[ends_[entry.row()]] = static_cast<Scalar>(entry.value());
      places_[ends_[entry.row()]++] = static_cast<int>(entry.col());
    });
  }

 private:
  Index cols_ = 0;
  Indexed<Index> ends_;
  Indexed<Scalar> entries_;
  Indexed<int> places_;
};

}  // namespace ravine::detail
