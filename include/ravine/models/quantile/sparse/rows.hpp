#pragma once

#include <Eigen/SparseCore>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/data/design.hpp>

namespace ravine::detail::rq {

using SparseByRows = Eigen::SparseMatrix<double, Eigen::RowMajor, Index>;
using SparseByColumns = Eigen::SparseMatrix<double, Eigen::ColMajor, Index>;

/// A matrix [S D] of many sparse columns, such as dummies, and then a few dense ones.
template <Deferred = Build>
struct SparseRows {
  SparseByRows sparse;
  ColumnMatrix<> dense;

  [[nodiscard]] Index rows() const { return sparse.rows(); }
  [[nodiscard]] Index cols() const { return sparse.cols() + dense.cols(); }

  void multiply(const Eigen::VectorXd& z, Eigen::VectorXd& out) const {
    out.setZero(rows());
    if (dense.cols() > 0) products.combine(vectors(), z.data() + sparse.cols(), out.data());
    for (Index i = 0; i < rows(); ++i) {
      for (Index k = sparse.outerIndexPtr()[i]; k < sparse.outerIndexPtr()[i + 1]; ++k)
        out[i] += sparse.valuePtr()[k] * z[sparse.innerIndexPtr()[k]];
    }
  }

  /// The sum of the rows with these weights.
  [[nodiscard]] Eigen::VectorXd sum(const Eigen::VectorXd& weights) const {
    Eigen::VectorXd out = Eigen::VectorXd::Zero(cols());
    if (dense.cols() > 0) products.multiply(vectors(), weights.data(), out.data() + sparse.cols());
    for (Index i = 0; i < rows(); ++i) {
      for (Index k = sparse.outerIndexPtr()[i]; k < sparse.outerIndexPtr()[i + 1]; ++k)
        out[sparse.innerIndexPtr()[k]] += sparse.valuePtr()[k] * weights[i];
    }
    return out;
  }

  [[nodiscard]] Eigen::VectorXd squared_lengths() const {
    Eigen::VectorXd out = Eigen::VectorXd::Zero(rows());
    for (Index j = 0; j < dense.cols(); ++j) out += dense.col(j).cwiseAbs2();
    for (Index i = 0; i < rows(); ++i) {
      for (SparseByRows::InnerIterator it(sparse, i); it; ++it) out[i] += square(it.value());
    }
    return out;
  }

  [[nodiscard]] SparseRows select(const RowList& list) const {
    SparseRows part{SparseByRows(std::ssize(list), sparse.cols()),
                    dense(list, Eigen::indexing::all)};
    for (Index k = 0; const Index i : list) {
      part.sparse.startVec(k);
      for (SparseByRows::InnerIterator it(sparse, i); it; ++it)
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
