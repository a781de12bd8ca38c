#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/driver/fitter.hpp>
#include <ravine/models/quantile/inference/variation.hpp>

namespace ravine::detail::rq {

/// The covariance A J A, with A the inverse of X' diag(densities) X. J is tau (1 - tau) X'X, or
/// with clusters the sum of the outer products of their scores X'a. With weights, w x stands for x.
///
/// Rows without a density may leave A singular. They get a tiny one, which leaves the coefficients
/// that have an estimate as they are, and shows in the others.
template <Deferred B = Build>
class Sandwich {
 public:
  Sandwich(const QuantileFitter<B>& fitter, const quantile::Result& fit, const Clusters& clusters,
           const VectorOf<B>& densities, const Budget& budget)
      : fitter_(&fitter),
        fit_(&fit),
        clusters_(&clusters),
        budget_(&budget),
        squares_(fitter.weights().cwiseAbs2()),
        floor_(1e-9 * typical_size(densities)),
        bread_weights_(squares_.cwiseProduct((densities.array() + floor_).matrix())),
        result_(fitter.design().cols()) {}

  Variation estimate() && {
    const Index p = fitter_->design().cols();
    if (!(floor_ > 0)) return Variation(p, no_density);
    const auto& sparse = fitter_->sparse_frame();
    const auto& dense = fitter_->dense_frame();
    if (!(sparse ? by_columns(*sparse) : dense && as_matrices(*dense)))
      return Variation(p, cut_short);
    return std::move(result_);
  }

 private:
  static constexpr std::string_view no_density =
      "too few of the rows that decide it have an estimate of their density";

  [[nodiscard]] double factor() const {
    const auto count = static_cast<double>(clusters_->count);
    return count > 0 ? count / (count - 1) : fit_->tau * (1 - fit_->tau);
  }

  /// For coefficient j, with u its column of A: u'X'Xu and u's own entry.
  void check_density(Index j, double squares, double own) {
    if (!(floor_ * squares < 1e-3 * own)) result_.reasons[j] = no_density;
  }

  bool as_matrices(const Frame<B>& frame) {
    const MatrixOf<B>& t = frame.t();
    MatrixOf<B> bread = MatrixOf<B>::Zero(t.cols(), t.cols());
    MatrixOf<B> squares = bread;
    MatrixOf<B> scores = MatrixOf<B>::Zero(t.cols(), clusters_->count);
    bool in_time = true;
    fitter_->design().for_each_chunk([&](Index first, Index count) {
      in_time =
          in_time && !is_out_of_time(budget_) && add_chunk(t, first, count, bread, squares, scores);
    });
    const auto u = in_time ? solve_square(bread, t.transpose(), budget_) : std::nullopt;
    const auto plain = u ? product_of(squares, *u, budget_) : std::nullopt;
    if (!u || !plain) return false;
    for (Index j = 0; j < t.rows(); ++j)
      check_density(j, u->col(j).dot(plain->col(j)), t.row(j).dot(u->col(j)));
    if (clusters_->count == 0) return multiply_out(*u, *plain);
    const auto projected = product_of(scores.transpose(), *u, budget_);
    return projected && multiply_out(*projected, *projected);
  }

  bool add_chunk(const MatrixOf<B>& t, Index first, Index count, MatrixOf<B>& bread,
                 MatrixOf<B>& squares, MatrixOf<B>& scores) const {
    const auto rows = product_of(fitter_->design().dense_rows(all_rows(count, first)), t, budget_);
    if (!rows) return false;
    const MatrixOf<B> columns = rows->transpose();
    const auto dense =
        product_of(columns, bread_weights_.segment(first, count).asDiagonal() * *rows, budget_);
    const auto plain =
        product_of(columns, squares_.segment(first, count).asDiagonal() * *rows, budget_);
    if (!dense || !plain) return false;
    bread += *dense;
    squares += *plain;
    for (Index k = 0; k < count && clusters_->count > 0; ++k)
      scores.col(item(clusters_->of_row, first + k)) += fit_->dual[first + k] * columns.col(k);
    return true;
  }

  /// The covariance is a'b, times the factor.
  bool multiply_out(const MatrixOf<B>& a, const MatrixOf<B>& b) {
    result_.variances = factor() * a.cwiseProduct(b).colwise().sum();
    if (a.cols() > most_covariances) return true;
    const auto product = product_of(a.transpose(), b, budget_);
    if (product) result_.covariance = factor() / 2 * (*product + product->transpose());
    return product.has_value();
  }

  /// Each cluster's score as a row, in the frame.
  [[nodiscard]] SparseByRows<B> sparse_scores(const SparseFrame<B>& frame) const {
    const SparseRows<B>& x = frame.rows();
    std::vector<Eigen::Triplet<double, Index>> entries;
    for (Index i = 0; i < x.rows() && clusters_->count > 0; ++i) {
      const Index row = item(frame.live(), i);
      const Index cluster = item(clusters_->of_row, row);
      for (typename SparseByRows<B>::InnerIterator it(x.sparse, i); it; ++it)
        entries.emplace_back(cluster, it.col(), fit_->dual[row] * it.value());
      for (Index j = 0; j < x.dense.cols(); ++j)
        entries.emplace_back(cluster, x.sparse.cols() + j, fit_->dual[row] * x.dense(i, j));
    }
    SparseByRows<B> scores(clusters_->count, x.cols());
    scores.setFromTriplets(entries.begin(), entries.end());
    return scores;
  }

  /// A solve or two for each coefficient, with nothing of the size p^2 unless the covariance is
  /// kept.
  bool by_columns(const SparseFrame<B>& frame) {
    const Index p = fitter_->design().cols();
    NormalMatrix<B> bread(frame.pattern(), *budget_);
    NormalMatrix<B> squares(frame.pattern(), *budget_);
    bread.assemble(frame.rows(), bread_weights_(frame.live()));
    squares.assemble(frame.rows(), squares_(frame.live()));
    if (!bread.factor()) return false;
    const SparseByRows<B> scores = sparse_scores(frame);
    if (p <= most_covariances) result_.covariance.resize(p, p);
    for (Index j = 0; j < p; ++j) {
      if (is_out_of_time(budget_)) return false;
      const VectorOf<B> unit = frame.to_frame(VectorOf<B>::Unit(p, j));
      const VectorOf<B> u = bread.solve(unit);
      VectorOf<B> meat = squares.times(u);
      check_density(j, u.dot(meat), u.dot(unit));
      if (clusters_->count > 0) meat = scores.transpose() * VectorOf<B>(scores * u);
      result_.variances[j] = factor() * u.dot(meat);
      if (p <= most_covariances)
        result_.covariance.col(j) = factor() * frame.to_beta(bread.solve(meat));
    }
    result_.covariance = (result_.covariance + result_.covariance.transpose()).eval() / 2;
    return true;
  }

  const QuantileFitter<B>* fitter_;
  const quantile::Result* fit_;
  const Clusters* clusters_;
  const Budget* budget_;
  VectorOf<B> squares_;  // of the weights
  double floor_;
  VectorOf<B> bread_weights_;
  Variation result_;
};

}  // namespace ravine::detail::rq
