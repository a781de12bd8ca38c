#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <ravine/core/compiled.hpp>
#include <ravine/core/require.hpp>
#include <ravine/kernel/strided_matrix.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace ravine {

template <class T>
concept SparseExpression = requires(const T& x) {
  []<class Derived>(const Eigen::SparseMatrixBase<Derived>&) {}(x);
};

template <class T>
concept MatrixExpression = DenseExpression<T> || SparseExpression<T>;

namespace detail::rq {

using RowList = std::vector<Index>;

inline RowList all_rows(Index count, Index first = 0) {
  RowList list(static_cast<std::size_t>(count));
  std::iota(list.begin(), list.end(), first);
  return list;
}

/// A regression's matrix [1 X; 0 I]: the caller's X in any storage, with a column of ones for an
/// intercept and a unit row for each penalised coefficient, neither of which is stored.
template <Deferred B = Build>
class Design {
 public:
  /// A dense X of doubles is viewed where it lies, unless `own` asks for a copy.
  template <MatrixExpression X>
  explicit Design(const X& x, bool intercept = false, bool penalized = false, bool own = false)
      : height_(x.rows()), width_(x.cols()), offset_(intercept ? 1 : 0), penalized_(penalized) {
    if constexpr (SparseExpression<X>) {
      sparse_ = std::make_shared<Sparse>(x.template cast<double>());
    } else {
      if constexpr ((X::Flags & Eigen::DirectAccessBit) != 0 &&
                    std::is_same_v<typename X::Scalar, double>) {
        if (!own && x.innerStride() == 1) {
          data_ = x.data();
          stride_ = x.outerStride();
          row_major_ = X::IsRowMajor;
          return;
        }
      }
      adopt(x.template cast<double>());
    }
  }

  [[nodiscard]] Index data_rows() const { return height_; }
  [[nodiscard]] Index rows() const { return height_ + (penalized_ ? width_ : 0); }
  [[nodiscard]] Index cols() const { return offset_ + width_; }
  /// The coefficient that a penalty's row belongs to.
  [[nodiscard]] Index penalized_by(Index row) const { return offset_ + row - height_; }

  /// Calls visit(first, count) on runs of rows that stay in cache between two products.
  template <std::invocable<Index, Index> Visit>
  void for_each_chunk(Visit visit) const {
    const Index chunk = std::clamp<Index>(200'000 / cols() / 8 * 8, 256, 2048);
    for (Index first = 0; first < height_; first += chunk)
      visit(first, std::min(chunk, height_ - first));
    if (rows() > height_) visit(height_, width_);
  }

  /// For one chunk: out = its rows times beta.
  void multiply(Index first, Index count, const VectorOf<B>& beta, double* out) const {
    const double* slopes = beta.data() + offset_;
    if (first == height_) {
      std::copy_n(slopes, count, out);
      return;
    }
    VectorOf<B>::Map(out, count).setConstant(offset_ == 1 ? beta[0] : 0);
    if (sparse_) {
      for (Index i = 0; i < count; ++i) {
        double sum = 0;
        for (typename Sparse::InnerIterator it(*sparse_, first + i); it; ++it)
          sum += it.value() * slopes[it.col()];
        out[i] += sum;
      }
    } else if (row_major_) {
      products_.multiply(vectors(first, count), slopes, out);
    } else {
      products_.combine(vectors(first, count), slopes, out);
    }
  }

  /// For one chunk: sum += its rows, with these weights.
  void add_rows(Index first, Index count, const double* weights, VectorOf<B>& sum) const {
    const Eigen::Map<const VectorOf<B>> w(weights, count);
    if (first == height_) {
      sum.tail(width_) += w;
      return;
    }
    if (offset_ == 1) sum[0] += w.sum();
    if (sparse_) {
      for (Index i = 0; i < count; ++i) add_entries(first + i, w[i], sum);
    } else if (row_major_) {
      products_.combine(vectors(first, count), weights, sum.data() + offset_);
    } else {
      products_.multiply(vectors(first, count), weights, sum.data() + offset_);
    }
  }

  void multiply(const VectorOf<B>& beta, VectorOf<B>& out) const {
    out.resize(rows());
    for_each_chunk([&](Index first, Index count) { multiply(first, count, beta, &out[first]); });
  }

  /// sum += weight times one row.
  void add_row(Index i, double weight, VectorOf<B>& sum) const {
    if (i >= height_) {
      sum[penalized_by(i)] += weight;
      return;
    }
    if (offset_ == 1) sum[0] += weight;
    add_entries(i, weight, sum);
  }

  /// Calls visit(j, x) for each entry of a row that is not zero, in the columns' order.
  template <std::invocable<Index, double> Visit>
  void for_each_entry(Index i, Visit visit) const {
    if (i >= height_ || offset_ == 1) visit(i >= height_ ? penalized_by(i) : 0, 1.0);
    if (i >= height_) return;
    if (sparse_) {
      for (typename Sparse::InnerIterator it(*sparse_, i); it; ++it) {
        if (it.value() != 0) visit(offset_ + it.col(), it.value());
      }
      return;
    }
    for (Index j = 0; j < width_; ++j) {
      if (const double x = entry(i, j); x != 0) visit(offset_ + j, x);
    }
  }

  /// The share of X's entries that are not zero, from some hundreds of its rows.
  [[nodiscard]] double density() const {
    double entries = 0;
    double places = 0;
    for (Index i = 0; i < height_; i += 1 + height_ / 200) {
      for_each_entry(i, [&](Index, double) { ++entries; });
      places += static_cast<double>(cols());
    }
    return entries / places;
  }

  /// The same matrix in sparse storage.
  [[nodiscard]] Design as_sparse() const {
    if (sparse_) return *this;
    Design copy = *this;
    const Vectors all = vectors(0, height_);
    using Lines = Later<B, Eigen::SparseMatrix<double, Eigen::ColMajor, Index>>;
    Lines lines(all.length, all.count);
    for (Index k = 0; k < all.count; ++k) {
      lines.startVec(k);
      for (Index i = 0; i < all.length; ++i) {
        if (const double x = all.first[k * stride_ + i]; x != 0) lines.insertBack(i, k) = x;
      }
    }
    lines.finalize();
    copy.sparse_ =
        row_major_ ? std::make_shared<Sparse>(lines.transpose()) : std::make_shared<Sparse>(lines);
    copy.dense_.reset();
    copy.data_ = nullptr;
    copy.stride_ = 0;
    return copy;
  }

  [[nodiscard]] MatrixOf<B> dense_rows(const RowList& list) const {
    MatrixOf<B> out(std::ssize(list), cols());
    const bool by_columns = !sparse_ && !row_major_;
    VectorOf<B> row(cols());
    for (Index k = 0; k < out.rows(); ++k) {
      const Index i = list[static_cast<std::size_t>(k)];
      if (by_columns && i < height_) {
        out.row(k).head(offset_).setOnes();
      } else {
        add_row(i, 1, row.setZero());
        out.row(k) = row;
      }
    }
    // Several columns at a time, so that their cache misses overlap.
    constexpr Index group = 8;
    for (Index first = 0; by_columns && first < width_; first += group) {
      const Index count = std::min(group, width_ - first);
      const double* from = data_ + first * stride_;
      double* to = out.data() + (offset_ + first) * out.rows();
      for (const Index i : list) {
        for (Index j = 0; j < count && i < height_; ++j) to[j * out.rows()] = from[j * stride_ + i];
        ++to;
      }
    }
    return out;
  }

  /// A copy of some rows, as dense or sparse as this one.
  [[nodiscard]] Design select(const RowList& list) const {
    Design part(std::ssize(list), cols());
    if (!sparse_) {
      part.adopt(dense_rows(list));
      return part;
    }
    auto rows = std::make_shared<Sparse>(part.height_, part.width_);
    for (Index k = 0; k < part.height_; ++k) {
      const Index i = list[static_cast<std::size_t>(k)];
      rows->startVec(k);
      for_each_entry(i, [&](Index j, double x) { rows->insertBack(k, j) = x; });
    }
    rows->finalize();
    part.sparse_ = std::move(rows);
    return part;
  }

  /// The first rows of X, in the same storage.
  [[nodiscard]] Design top_rows(Index count) const {
    Design part = *this;
    part.height_ = count;
    part.penalized_ = false;
    return part;
  }

  /// The sum of each column's absolute values. Refuses an entry that is not finite.
  [[nodiscard]] VectorOf<B> column_sizes() const {
    VectorOf<B> sizes = VectorOf<B>::Constant(cols(), penalized_ ? 1 : 0);
    sizes.head(offset_).setConstant(static_cast<double>(height_));
    auto own = sizes.tail(width_);
    for (Index i = 0; sparse_ && i < height_; ++i) {
      for (typename Sparse::InnerIterator it(*sparse_, i); it; ++it)
        own[it.col()] += std::abs(it.value());
    }
    const Vectors all = vectors(0, height_);
    for (Index k = 0; !sparse_ && k < all.count; ++k) {
      const auto line =
          Eigen::Map<const VectorOf<B>>(all.first + k * stride_, all.length).cwiseAbs();
      if (row_major_) {
        own += line;
      } else {
        own[k] += line.sum();
      }
    }
    for (Index j = 0; j < width_; ++j) {
      if (!std::isfinite(own[j])) refuse_column(j);
    }
    return sizes;
  }

 private:
  using Sparse = Later<B, Eigen::SparseMatrix<double, Eigen::RowMajor, Index>>;
  using Vectors = StridedProducts::Vectors;

  Design(Index height, Index width) : height_(height), width_(width) {}

  void adopt(MatrixOf<B> values) {
    dense_ = std::make_shared<MatrixOf<B>>(std::move(values));
    data_ = dense_->data();
    stride_ = height_;
  }

  [[nodiscard]] Vectors vectors(Index first, Index count) const {
    return row_major_ ? Vectors{data_ + first * stride_, stride_, count, width_}
                      : Vectors{data_ + first, stride_, width_, count};
  }

  [[nodiscard]] double entry(Index i, Index j) const {
    if (sparse_) return sparse_->coeff(i, j);
    return row_major_ ? data_[i * stride_ + j] : data_[j * stride_ + i];
  }

  void add_entries(Index i, double weight, VectorOf<B>& sum) const {
    if (sparse_) {
      for (typename Sparse::InnerIterator it(*sparse_, i); it; ++it)
        sum[offset_ + it.col()] += weight * it.value();
    } else {
      for (Index j = 0; j < width_; ++j) sum[offset_ + j] += weight * entry(i, j);
    }
  }

  [[noreturn]] void refuse_column(Index j) const {
    for (Index i = 0; i < height_; ++i) {
      if (!std::isfinite(entry(i, j)))
        refuse("X must be finite, got ", entry(i, j), " at row ", i, ", column ", j);
    }
    refuse("column ", j, " of X is so large that its sum overflows");
  }

  Index height_;
  Index width_;
  Index offset_ = 0;
  bool penalized_ = false;
  const double* data_ = nullptr;
  Index stride_ = 0;
  bool row_major_ = false;
  std::shared_ptr<const MatrixOf<B>> dense_;
  std::shared_ptr<const Sparse> sparse_;
  StridedProducts products_;
};

}  // namespace detail::rq
}  // namespace ravine
