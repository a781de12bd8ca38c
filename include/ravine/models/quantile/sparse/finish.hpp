#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <ravine/models/quantile/data/certificate.hpp>
#include <ravine/models/quantile/data/random.hpp>
#include <ravine/models/quantile/sparse/interior_point.hpp>
#include <vector>

namespace ravine::detail::rq {

/// From an interior point near the optimum to an exact vertex with its dual. Once it is clear which
/// rows every optimum fits, least squares on those gives both. Where they leave the coefficients
/// some freedom, the fit slides along the optimal face until more rows stop it.
template <Deferred B = Build>
class SparseFinish {
 public:
  SparseFinish(const CheckLoss<B>& loss, const SparseFrame<B>& frame, NormalMatrix<B>& normal,
               const InteriorPoint<B>& point)
      : loss_(&loss),
        frame_(&frame),
        normal_(&normal),
        beta_(point.beta()),
        sides_((point.closeness() > 1).select(0, point.sides())),
        dual_(point.dual()),
        scale_(point.scale()) {
    for (Index i = 0; i < sides_.size(); ++i) {
      if (sides_[i] != 0) dual_[i] = loss.dual(design_row(i), sides_[i]);
    }
  }

  /// Nothing if the rows were not the right ones after all. `sizes` are the columns' sums.
  std::optional<CertifiedFit> run(const VectorOf<B>& sizes, const Budget& budget) {
    while (true) {
      if (budget.spent() || !settle()) return std::nullopt;
      if (free_.empty()) break;
      if (!slide()) return std::nullopt;
    }
    VectorOf<B> dual = balanced_dual();
    RowList fitted(fitted_.size());
    std::transform(fitted_.begin(), fitted_.end(), fitted.begin(),
                   [&](Index i) { return design_row(i); });
    const ArrayOf<B> room = (loss_->up - dual)(fitted).cwiseMin((loss_->down + dual)(fitted));
    const bool is_strict = (room > 1e-9 * (loss_->up + loss_->down)(fitted).array()).all();
    CertifiedFit fit = certify(*loss_, sizes, beta_, std::move(dual), std::move(fitted));
    if (!fit.proven) return std::nullopt;
    if (is_strict) fit.optimum = quantile::Optimum::unique;
    if (has_slid_level_) fit.optimum = quantile::Optimum::not_unique;
    return fit;
  }

 private:
  [[nodiscard]] Index design_row(Index i) const { return item(frame_->live(), i); }

  /// Puts the fit on the rows of side 0, and finds the coordinates that they leave free. False if
  /// it cannot meet them all, or then passes another row.
  bool settle() {
    fitted_.clear();
    for (Index i = 0; i < sides_.size(); ++i) {
      if (sides_[i] == 0) fitted_.push_back(i);
    }
    part_ = frame_->rows().select(fitted_);
    weights_ = part_.squared_lengths().cwiseMax(1e-100).cwiseInverse();
    normal_->assemble(part_, weights_);
    if (!normal_->factor_singular(free_)) return false;
    VectorOf<B> misses(part_.rows());
    for (int round = 0; round < 3; ++round) {
      // On the design itself, so that the frame's rounding does not matter.
      for (Index k = 0; const Index i : fitted_) {
        double miss = loss_->y[design_row(i)];
        loss_->design.for_each_entry(design_row(i),
                                     [&](Index j, double x) { miss -= x * beta_[j]; });
        misses[k++] = miss;
      }
      beta_ += frame_->to_beta(normal_->solve(part_.sum(weights_.cwiseProduct(misses))));
    }
    loss_->design.multiply(beta_, residuals_);
    residuals_ = VectorOf<B>(loss_->y - residuals_)(frame_->live()).eval();
    const ArrayOf<B> wrong =
        (sides_ == 0).select(residuals_.array().abs(), -sides_ * residuals_.array());
    return (wrong <= 1e-7 * scale_ + 1e-12 * loss_->y(frame_->live()).array().abs()).all();
  }

  /// The duals of all the design's rows, with the least change in the fitted ones that makes X'a =
  /// 0.
  VectorOf<B> balanced_dual() {
    VectorOf<B> dual = VectorOf<B>::Zero(loss_->rows());
    dual(frame_->live()) = dual_;
    VectorOf<B> excess = imbalance_of(*loss_, dual).sum;
    VectorOf<B> change;
    for (int round = 0; round < 3; ++round) {
      part_.multiply(normal_->solve(frame_->to_frame(excess)), change);
      for (Index k = 0; k < change.size(); ++k) {
        const Index i = design_row(item(fitted_, k));
        const double before = dual[i];
        dual[i] -= weights_[k] * change[k];
        loss_->design.add_row(i, dual[i] - before, excess);
      }
    }
    return dual.cwiseMin(loss_->up).cwiseMax(-loss_->down);
  }

  /// Moves along a random direction that keeps the fitted rows. Its parts that no fitted row
  /// connects move one by one, so thousands of free dummies cost one pass. False if no row was met.
  bool slide() {
    const Index sparse_count = part_.sparse.cols();
    // A dense coordinate touches every row, and would join all parts. So those wait till last.
    const bool is_dense = free_.front() >= sparse_count;
    VectorOf<B> z = VectorOf<B>::Zero(part_.cols());
    for (const Index j : free_) z[j] = is_dense || j < sparse_count ? 1 + unit_random(engine_) : 0;
    z = normal_->null_vector(z);
    rates_.setZero(sides_.size());
    is_new_.assign(static_cast<std::size_t>(sides_.size()), 0);
    VectorOf<B> move = VectorOf<B>::Zero(z.size());
    if (is_dense) {
      frame_->rows().multiply(z, rates_);
      move = slide_over(all_rows(sides_.size())) * z;
    } else {
      for (const RowList& columns : parts_of(z))
        move(columns) = slide_part(columns, z) * z(columns);
    }
    beta_ += frame_->to_beta(move);
    return std::find(is_new_.begin(), is_new_.end(), 1) != is_new_.end();
  }

  /// The sparse columns that z moves, in the groups that fitted rows connect.
  [[nodiscard]] std::vector<RowList> parts_of(const VectorOf<B>& z) const {
    const double least = 1e-10 * z.cwiseAbs().maxCoeff();
    RowList parents = all_rows(part_.sparse.cols());
    const auto root = [&](Index j) {
      while (item(parents, j) != j) j = item(parents, j) = item(parents, item(parents, j));
      return j;
    };
    for (Index i = 0; i < part_.rows(); ++i) {
      Index last = -1;
      for (typename SparseByRows<B>::InnerIterator it(part_.sparse, i); it; ++it) {
        if (std::abs(z[it.col()]) <= least) continue;
        if (last >= 0) item(parents, root(last)) = root(it.col());
        last = it.col();
      }
    }
    std::vector<RowList> parts(parents.size());
    for (Index j = 0; j < std::ssize(parents); ++j) {
      if (std::abs(z[j]) > least) item(parts, root(j)).push_back(j);
    }
    std::erase(parts, RowList{});
    return parts;
  }

  double slide_part(const RowList& columns, const VectorOf<B>& z) {
    touched_.clear();
    for (const Index j : columns) {
      for (typename SparseByColumns<B>::InnerIterator it(frame_->sparse_columns(), j); it; ++it) {
        touched_.push_back(it.row());
        rates_[it.row()] += it.value() * z[j];
      }
    }
    if (columns.size() > 1) {
      std::sort(touched_.begin(), touched_.end());
      touched_.erase(std::unique(touched_.begin(), touched_.end()), touched_.end());
    }
    const double step = slide_over(touched_);
    for (const Index i : touched_) rates_[i] = 0;
    return step;
  }

  /// Goes downhill or level to the nearest of these rows, whose fits change at rates_, and returns
  /// the step. It stays put if that would leave a row that this round has just met.
  double slide_over(const RowList& rows) {
    double slope = 0;
    double size = 0;
    double largest = 0;
    for (const Index i : rows) {
      slope -= dual_[i] * rates_[i];
      size += std::abs(dual_[i] * rates_[i]);
      largest = std::max(largest, std::abs(rates_[i]));
    }
    const double sign = slope > 0 ? -1 : 1;
    double step = infinity<double>;
    Index met = -1;
    for (const Index i : rows) {
      if (std::abs(rates_[i]) <= 1e-8 * largest) continue;
      if (is_new_[i] != 0) return 0;
      const double distance = std::max(0.0, residuals_[i] / (sign * rates_[i]));
      if (sides_[i] * sign * rates_[i] <= 0 || distance >= step) continue;
      step = distance;
      met = i;
    }
    if (met < 0) return 0;
    for (const Index i : rows) residuals_[i] -= sign * step * rates_[i];
    sides_[met] = 0;
    is_new_[met] = 1;
    has_slid_level_ =
        has_slid_level_ || (std::abs(slope) <= 1e-9 * size && step * largest > 1e-9 * scale_);
    return sign * step;
  }

  const CheckLoss<B>* loss_;
  const SparseFrame<B>* frame_;
  NormalMatrix<B>* normal_;
  VectorOf<B> beta_;
  // For the frame's rows:
  ArrayOf<B> sides_;  // the sign of each residual, or 0 for a fitted row
  VectorOf<B> dual_;
  VectorOf<B> residuals_;
  VectorOf<B> rates_;
  Indexed<char> is_new_;
  RowList touched_;
  RowList fitted_;
  SparseRows<B> part_;  // those rows
  VectorOf<B> weights_;
  RowList free_;
  double scale_;
  bool has_slid_level_ = false;
  std::mt19937_64 engine_;
};

}  // namespace ravine::detail::rq
