#pragma once

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/sparse/rows.hpp>

namespace ravine::detail::rq {

/// X' diag(w) X for any rows of one sparse matrix, and its Cholesky factor in the columns' order.
template <Deferred B = Build>
class NormalMatrix {
 public:
  /// `pattern` is the upper triangle of X'X, with all of the diagonal and of the dense columns.
  NormalMatrix(const SparseByColumns<B>& pattern, const Budget& budget)
      : upper_(pattern), budget_(&budget) {
    solver_.analyzePattern(upper_);
    seconds_ = solver_.operations() / 4e9;  // until it has been timed
  }

  void assemble(const SparseRows<B>& x, const VectorOf<B>& weights) {
    const Index first_dense = x.sparse.cols();
    const Index k = x.dense.cols();
    std::fill_n(upper_.valuePtr(), upper_.nonZeros(), 0.0);
    MatrixOf<B> mixed = MatrixOf<B>::Zero(k, first_dense);
    constexpr Index chunk = 256;
    MatrixOf<B> weighted(chunk + 8, k);  // the 8 keep its columns in different cache sets
    for (Index first = 0; first < x.rows(); first += chunk) {
      const Index count = std::min(chunk, x.rows() - first);
      for (Index j = 0; j < k; ++j) {
        weighted.col(j).head(count) =
            x.dense.col(j).segment(first, count).cwiseProduct(weights.segment(first, count));
        x.products.multiply({x.dense.data() + first, x.rows(), j + 1, count},
                            weighted.col(j).data(), column(first_dense + j) + first_dense);
      }
      for (Index i = 0; i < count; ++i)
        add_row(x.sparse, first + i, weights[first + i], weighted, i, mixed);
    }
    for (Index j = 0; j < k; ++j)
      Eigen::Map<VectorOf<B>>(column(first_dense + j), first_dense) = mixed.row(j);
    diagonal_.resize(upper_.cols());
    for (Index j = 0; j < upper_.cols(); ++j) diagonal_[j] = column(j + 1)[-1];
  }

  /// The unknowns of the `pinned` columns stay 0 in a solution. A small relative shift of the
  /// diagonal keeps the pivots above rounding. False if that fails, or would pass the time limit.
  bool factor(const RowList& pinned = {}, double shift = 1e-13) {
    out_of_time_ = budget_->remaining().time_limit.count() < seconds_;
    if (out_of_time_) return false;
    for (Index j = 0; j < upper_.cols(); ++j)
      column(j + 1)[-1] = diagonal_[j] > 0 ? (1 + shift) * diagonal_[j] : 1;
    for (const Index j : pinned) column(j + 1)[-1] *= 1e60;
    const Deadline watch(infinity<double>);
    solver_.factorize(upper_);
    seconds_ = watch.elapsed() / 2;
    return solver_.info() == Eigen::Success;
  }

  /// Finds the columns that depend on earlier ones, and factors with those pinned. Their pivots are
  /// nothing but the shift, and so grow with it.
  bool factor_singular(RowList& dependent) {
    dependent.clear();
    if (!factor({}, 1e-11)) return false;
    const VectorOf<B> shifted = solver_.vectorD();
    if (!factor()) return false;
    const VectorOf<B> pivots = solver_.vectorD();
    for (Index j = 0; j < pivots.size(); ++j) {
      if (diagonal_[j] == 0 || shifted[j] > 10 * pivots[j]) dependent.push_back(j);
    }
    return dependent.empty() || factor(dependent);
  }

  [[nodiscard]] VectorOf<B> solve(const VectorOf<B>& b) const { return solver_.solve(b); }

  /// The product with the matrix as it was assembled.
  [[nodiscard]] VectorOf<B> times(const VectorOf<B>& z) const {
    VectorOf<B> out = diagonal_.cwiseProduct(z);
    for (Index j = 0; j < z.size(); ++j) {
      double sum = 0;
      for (Index k = upper_.outerIndexPtr()[j]; k + 1 < upper_.outerIndexPtr()[j + 1]; ++k) {
        sum += upper_.valuePtr()[k] * z[upper_.innerIndexPtr()[k]];
        out[upper_.innerIndexPtr()[k]] += upper_.valuePtr()[k] * z[j];
      }
      out[j] += sum;
    }
    return out;
  }

  /// The vector that the matrix maps to zero, and that is `seed` in the pinned columns.
  [[nodiscard]] VectorOf<B> null_vector(VectorOf<B> seed) const {
    for (int round = 0; round < 2; ++round) seed -= solve(times(seed));
    return seed;
  }

  [[nodiscard]] bool out_of_time() const { return out_of_time_; }

 private:
  struct Solver
      : Eigen::SimplicialLDLT<SparseByColumns<B>, Eigen::Upper, Eigen::NaturalOrdering<Index>> {
    /// Of one factorisation, which the analysis knows.
    [[nodiscard]] double operations() const {
      double total = 0;
      const Index* const starts = this->m_matrix.outerIndexPtr();
      for (Index j = 0; j < this->m_matrix.cols(); ++j)
        total += square(static_cast<double>(starts[j + 1] - starts[j]));
      return total;
    }
  };

  double* column(Index j) { return upper_.valuePtr() + upper_.outerIndexPtr()[j]; }

  /// The products of a row's sparse entries with each other, and with row `place` of `weighted`.
  void add_row(const SparseByRows<B>& s, Index i, double weight, const MatrixOf<B>& weighted,
               Index place, MatrixOf<B>& mixed) {
    const Index* const indices = upper_.innerIndexPtr();
    const Index first = s.outerIndexPtr()[i];
    for (Index k = first; k < s.outerIndexPtr()[i + 1]; ++k) {
      const Index j = s.innerIndexPtr()[k];
      const double value = s.valuePtr()[k];
      for (Index c = 0; c < mixed.rows(); ++c) mixed(c, j) += value * weighted(place, c);
      const Index* at = indices + upper_.outerIndexPtr()[j];
      const Index* const diagonal = indices + upper_.outerIndexPtr()[j + 1] - 1;
      for (Index other = first; other < k; ++other) {
        // A search without branches, since the rows come in no order.
        const Index wanted = s.innerIndexPtr()[other];
        for (Index length = *at == wanted ? 1 : diagonal - at; length > 1; length -= length / 2)
          at += at[length / 2] <= wanted ? length / 2 : 0;
        upper_.valuePtr()[at++ - indices] += weight * value * s.valuePtr()[other];
      }
      upper_.valuePtr()[diagonal - indices] += weight * value * value;
    }
  }

  SparseByColumns<B> upper_;
  VectorOf<B> diagonal_;  // without the shift
  Solver solver_;
  const Budget* budget_;
  double seconds_ = 0;  // a low estimate for one factorisation
  bool out_of_time_ = false;
};

}  // namespace ravine::detail::rq
