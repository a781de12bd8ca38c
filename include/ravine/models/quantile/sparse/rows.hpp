#pragma once

#include <Eigen/SparseCore>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/data/design.hpp>

namespace ravine::detail::rq {

template <Deferred B>
using SparseByRows = Later<B, Eigen::SparseMatrix<double, Eigen::RowMajor, Index>>;
template <Deferred B>
using SparseByColumns = Later<B, Eigen::SparseMatrix<double, Eigen::ColMajor, Index>>;

/// A matrix [S D] of many sparse columns, such as dummies, and then a few dense ones.
template <Deferred B = Build>
struct SparseRows {
  SparseByRows<B> sparse;
  MatrixOf<B> dense;

  [[nodiscard]] Index rows() const { return sparse.rows(); }
  [[nodiscard]] Index cols() const { return sparse.cols() + dense.cols(); }

  void multiply(const VectorOf<B>& z, VectorOf<B>& out) const {
    out.setZero(rows());
    if (dense.cols() > 0) products.combine(vectors(), z.data() + sparse.cols(), out.data());
    for (Index i = 0; i < rows(); ++i) {
      for (Index k = sparse.outerIndexPtr()[i]; k < sparse.outerIndexPtr()[i + 1]; ++k)
        out[i] += sparse.valuePtr()[k] * z[sparse.innerIndexPtr()[k]];
    }
  }

  /// The sum of the rows with these weights.
  [[nodiscard]] VectorOf<B> sum(const VectorOf<B>& weights) const {
    VectorOf<B> out = VectorOf<B>::Zero(cols());
    if (dense.cols() > 0) products.multiply(vectors(), weights.data(), out.data() + sparse.cols());
    for (Index i = 0; i < rows(); ++i) {
      for (Index k = sparse.outerIndexPtr()[i]; k < sparse.outerIndexPtr()[i + 1]; ++k)
        out[sparse.innerIndexPtr()[k]] += sparse.valuePtr()[k] * weights[i];
    }
    return out;
  }

  [[nodiscard]] VectorOf<B> squared_lengths() const {
    VectorOf<B> out = VectorOf<B>::Zero(rows());
    for (Index j = 0; j < dense.cols(); ++j) out += dense.col(j).cwiseAbs2();
    for (Index i = 0; i < rows(); ++i) {
      for (typename SparseByRows<B>::InnerIterator it(sparse, i); it; ++it)
        out[i] += square(it.value());
    }
    return out;
  }

  [[nodiscard]] SparseRows select(const RowList& list) const {
    SparseRows part{SparseByRows<B>(std::ssize(list), sparse.cols()),
                    dense(list, Eigen::indexing::all)};
    for (Index k = 0; const Index i : list) {
      part.sparse.startVec(k);
      for (typename SparseByRows<B>::InnerIterator it(sparse, i); it; ++it)
        part.sparse.insertBack(k, it.col()) = it.value();
      ++k;
    }
    part.sparse.finalize();
    return part;
  }

  [[nodiscard]] StridedProducts::Vectors vectors() const {
    return {dense.data(), rows(), dense.cols(), rows()};
  }

  StridedProducts products = {};
};

}  // namespace ravine::detail::rq
