#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <ravine/core/compiled.hpp>
#include <ravine/core/memory_limit.hpp>
#include <ravine/models/quantile/data/check_loss.hpp>
#include <ravine/models/quantile/data/panels.hpp>
#include <ravine/models/quantile/data/random.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::rq {

/// Coordinates z with beta = T z in which the weighted columns of X are close to orthonormal, so
/// that their scales and correlations no longer matter. A column that depends on earlier ones is
/// left out.
///
/// T comes from a sample of the rows. A direction that the sample does not see is looked for in all
/// of them, which tells a rare level of a dummy from a true dependence.
template <Deferred B = Build>
class Frame {
 public:
  /// `sizes` are the design's column_sizes(). The budget's time limit, if any, can end it early.
  Frame(const Design<B>& design, const VectorOf<B>& weights, VectorOf<B> sizes,
        const Budget* budget)
      : sizes_(std::move(sizes)), rows_(design.select({})) {
    const Index p = design.cols();
    require_memory(8 * 12 * square(static_cast<double>(p)), concat("a fit of ", p, " coefficients"),
                   "minimise quantile::Loss with ravine::minimize instead");
    for (double& size : sizes_) size = size > 0 ? size : 1;
    draw_sample(design, weights);
    do {
      is_complete_ = factor(design, weights, budget);
    } while (is_complete_ && !dependent_.empty() && add_anchors(design, weights));
    if (is_complete_) return;
    t_.resize(p, 0);
    dependent_.clear();
  }

  [[nodiscard]] bool is_complete() const { return is_complete_; }

  /// Rows far larger than the rest decide the loss's shape, and a sample misses or overrates them.
  /// So these, in order, become anchors that stand for themselves.
  void add_large_rows(const RowList& rows, const Design<B>& design, const VectorOf<B>& weights,
                      const Budget* budget) {
    Frame wider = *this;
    const auto is_large = [&](Index i) { return std::binary_search(rows.begin(), rows.end(), i); };
    std::erase_if(wider.sample_, is_large);
    std::erase_if(wider.anchors_, is_large);
    wider.anchors_.insert(wider.anchors_.end(), rows.begin(), rows.end());
    if (!wider.sample_.empty() && wider.factor(design, weights, budget) &&
        wider.dependent_ == dependent_)
      *this = std::move(wider);
  }

  /// For a copy of some rows, to which the anchors' numbers do not apply.
  [[nodiscard]] Frame without_anchors() const {
    Frame copy = *this;
    copy.anchors_.clear();
    return copy;
  }

  [[nodiscard]] RowList independent_columns() const {
    RowList columns = all_rows(t_.rows());
    std::erase_if(columns, [&](Index j) {
      return std::binary_search(dependent_.begin(), dependent_.end(), j);
    });
    return columns;
  }

  [[nodiscard]] Index rank() const { return t_.cols(); }
  [[nodiscard]] const MatrixOf<B>& t() const { return t_; }
  /// By how much T magnifies rounding errors.
  [[nodiscard]] double condition() const { return condition_; }
  [[nodiscard]] const RowList& dependent_columns() const { return dependent_; }
  /// The sum of each column's absolute values.
  [[nodiscard]] const VectorOf<B>& column_sizes() const { return sizes_; }
  /// Evenly spread rows, each of which stands for `sample_factor()` of all.
  [[nodiscard]] const RowList& sample() const { return sample_; }
  [[nodiscard]] double sample_factor() const { return factor_; }
  /// Rows that the rank needs beside the sample.
  [[nodiscard]] const RowList& anchors() const { return anchors_; }

  /// The sample and then the anchors, of a loss with the frame's design. They share one copy of the
  /// rows, since each entry of a scattered row costs a cache miss.
  [[nodiscard]] CheckLoss<B> sample_of(const CheckLoss<B>& loss) const {
    return loss.select(factored_, rows_);
  }
  /// The same without the anchors.
  [[nodiscard]] CheckLoss<B> bare_sample_of(const CheckLoss<B>& loss) const {
    return loss.select(sample_, rows_.top_rows(std::ssize(sample_)));
  }
  [[nodiscard]] const Design<B>& sample_rows() const { return rows_; }

 private:
  /// A column counts as dependent when this little of it is new. Eleven digits leave room for
  /// rounding, and still tell time stamps a second apart from a constant.
  static constexpr double tolerance = 1e-11;

  void draw_sample(const Design<B>& design, const VectorOf<B>& weights) {
    RowList live;
    live.reserve(static_cast<std::size_t>(design.data_rows()));
    for (Index i = 0; i < design.rows(); ++i) {
      if (weights[i] > 0) (i < design.data_rows() ? live : anchors_).push_back(i);
    }
    const Index p = design.cols();
    const Index count = std::min({std::ssize(live), 200 + 15 * p, 1500 + 2 * p});
    factor_ = static_cast<double>(live.size()) / static_cast<double>(count);
    for (Index k = 0; k < count; ++k) {  // one at random from each stretch, lest a period be hit
      const Index from = k * std::ssize(live) / count;
      const auto length = static_cast<std::uint64_t>((k + 1) * std::ssize(live) / count - from);
      sample_.push_back(live[static_cast<std::size_t>(from) + engine_() % length]);
    }
  }

  bool factor(const Design<B>& design, const VectorOf<B>& weights, const Budget* budget) {
    factored_ = sample_;
    factored_.insert(factored_.end(), anchors_.begin(), anchors_.end());
    rows_ = design.select(factored_);
    // A weight far from the rest must not make the other rows look like rounding errors.
    const double usual = typical_size(weights(factored_));
    VectorOf<B> row_scales = weights(factored_).cwiseMin(1e4 * usual).cwiseMax(usual / 1e4);
    row_scales.head(std::ssize(sample_)) *= std::sqrt(factor_);
    MatrixOf<B> rows = rows_.dense_rows(all_rows(rows_.rows()));
    const Index p = rows.cols();
    for (Index j = 0; j < p; ++j) rows.col(j) = rows.col(j).cwiseProduct(row_scales) / sizes_[j];
    if (!triangularize(rows, p, budget)) return false;
    MatrixOf<B> r = rows.topRows(std::min(rows.rows(), p));
    return orthonormalize(r, budget);
  }

  /// Gram-Schmidt on R's columns in their order, so that of two equal columns the later is dropped.
  /// The same operations on the identity give T, and for a dropped column a direction that X hardly
  /// sees.
  bool orthonormalize(MatrixOf<B>& r, const Budget* budget) {
    const Index p = r.cols();
    const VectorOf<B> norms = r.colwise().norm();
    t_.resize(p, p);
    unseen_.setZero(p);
    unseen_size_ = 0;
    dependent_.clear();
    condition_ = 1;
    Index rank = 0;
    for (Index j = 0; j < p; ++j) {
      if (j > panel_columns && is_out_of_time(budget)) return false;
      VectorOf<B> column = r.col(j);
      VectorOf<B> recipe = VectorOf<B>::Unit(p, j);
      for (Index k = 0; k < 2 * rank; ++k) {  // twice over, for orthogonality
        const double share = r.col(k % rank).dot(column);
        column -= share * r.col(k % rank);
        recipe -= share * t_.col(k % rank);
      }
      const double left = column.norm();
      const double ingredients = recipe.cwiseAbs().dot(norms);
      if (left > std::max(tolerance * norms[j], 100 * epsilon<double> * ingredients)) {
        r.col(rank) = column / left;
        t_.col(rank++) = recipe / left;
        condition_ = std::max(condition_, ingredients / left);
      } else {
        dependent_.push_back(j);
        unseen_ += (1 + unit_random(engine_)) * recipe;
        unseen_size_ += recipe.template lpNorm<1>();
      }
    }
    t_.conservativeResize(p, rank);
    for (Index k = 0; k < rank; ++k) t_.col(k).array() /= sizes_.array();
    unseen_.array() /= sizes_.array();
    return true;
  }

  /// Adds the rows that see most of the unseen directions. False if no row sees any.
  bool add_anchors(const Design<B>& design, const VectorOf<B>& weights) {
    VectorOf<B> seen;
    design.multiply(unseen_, seen);
    seen = seen.cwiseAbs().cwiseProduct(weights.cwiseSign());
    seen(sample_).setZero();
    seen(anchors_).setZero();
    if (seen.sum() <= tolerance * unseen_size_) return false;  // every scaled column sums to 1
    const double least = seen.maxCoeff() / 1000;
    RowList found;
    for (Index i = 0; i < seen.size(); ++i) {
      if (seen[i] >= least) found.push_back(i);
    }
    const std::size_t step = 1 + found.size() / (100 + 20 * dependent_.size());
    for (std::size_t k = 0; k < found.size(); k += step) anchors_.push_back(found[k]);
    // Rows that leave the rank as it was show a dependence at the edge of the tolerance.
    return std::exchange(last_rank_, rank()) < rank();
  }

  VectorOf<B> sizes_;
  MatrixOf<B> t_;
  VectorOf<B> unseen_;
  RowList sample_;
  RowList anchors_;
  RowList factored_;  // the rows from which T came
  Design<B> rows_;    // a copy of those
  RowList dependent_;
  double factor_ = 1;
  double condition_ = 1;
  double unseen_size_ = 0;
  Index last_rank_ = -1;
  bool is_complete_ = false;
  std::mt19937_64 engine_;
};

/// The change in beta that fits these rows' residuals by weighted least squares, until a step gains
/// a negligible share of the sum of squares. In the frame's coordinates conjugate gradients need
/// few steps, each far cheaper than the normal matrix.
template <Deferred B = Build>
VectorOf<B> weighted_least_squares(const CheckLoss<B>& rows, const Frame<B>& frame,
                                   const VectorOf<B>& weights, VectorOf<B> residuals,
                                   const Budget& budget) {
  const auto& t = frame.t();
  VectorOf<B> beta = VectorOf<B>::Zero(t.rows());
  VectorOf<B> move = beta;
  VectorOf<B> change;
  double last = infinity<double>;
  for (Index k = 0; k <= 2 * frame.rank() && !is_out_of_time(&budget); ++k) {
    const VectorOf<B> pulls = weights.cwiseProduct(residuals);
    const VectorOf<B> gradient = t.transpose() * rows.gradient_of(pulls);
    const double size = gradient.squaredNorm();
    move = size / std::exchange(last, size) * move - t * gradient;
    rows.design.multiply(move, change);
    // The slope is measured, since the usual formula diverges on a gradient of rounding errors.
    const double slope = pulls.dot(change);
    const double step = slope / weights.dot(change.cwiseAbs2());
    if (!std::isfinite(step)) break;
    beta += step * move;
    if (step * slope <= 1e-4 * pulls.dot(residuals)) break;
    residuals -= step * change;
  }
  return beta;
}

}  // namespace ravine::detail::rq
