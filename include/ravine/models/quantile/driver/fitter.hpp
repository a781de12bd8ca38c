#pragma once

#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/dense/method.hpp>
#include <ravine/models/quantile/loss.hpp>
#include <ravine/models/quantile/sparse/method.hpp>
#include <ravine/models/quantile/wide/tableau.hpp>
#include <utility>

namespace ravine::detail::rq {

/// One data set with the method that suits its shape, and all that its fits share. Threads may fit
/// at the same time.
template <Deferred B = Build>
class QuantileFitter {
 public:
  QuantileFitter(CheckLoss<B> loss, const quantile::Options& options, const Budget& budget)
      : loss_(std::move(loss)),
        weights_(row_weights(loss_.design, options)),
        sizes_(loss_.design.column_sizes()) {
    const Design<B>& design = loss_.design;
    const Index n = design.data_rows();
    const Index p = design.cols();
    const bool is_sparse = p >= 60 && design.density() <= 0.2;
    const bool is_wide = options.l1_penalty > 0 && p >= 40 && n <= 2 * p &&
                         n * p <= (is_sparse ? 1'000'000 : 100'000'000);
    if (is_wide) return;
    if (is_sparse) {
      loss_.design = design.as_sparse();
      sparse_ = independent_frame(design, weights_, budget, out_of_time_);
      if (sparse_ || out_of_time_) return;
    }
    dense_.emplace(design, weights_, sizes_, &budget);
    if (dense_->is_complete()) adapt_to_leverage(loss_, *dense_, weights_, budget);
  }

  [[nodiscard]] CheckLoss<B> loss_at(double tau, const VectorOf<B>& weights) const {
    CheckLoss<B> loss = loss_;
    set_quantile(loss, weights, tau);
    return loss;
  }

  CertifiedFit fit(double tau, Budget& budget) const { return fit(tau, weights_, budget); }

  /// With other weights, of about the same size and zero in the same rows.
  CertifiedFit fit(double tau, const VectorOf<B>& weights, Budget& budget) const {
    CheckLoss<B> loss = loss_at(tau, weights);
    if (dense_) return fit_dense(loss, *dense_, budget);
    CertifiedFit fit;
    if (out_of_time_) {
      fit = unproven_fit(loss, VectorOf<B>::Zero(design().cols()));
      fit.out_of_time = true;
    } else {
      fit = sparse_ ? fit_sparse(loss, *sparse_, sizes_, budget)
                    : Tableau<B>(loss, sizes_, budget).run();
    }
    if (sparse_) fit.dependent_columns = sparse_->dependent_columns();
    // The dense method is far slower on these shapes, but takes worse conditioning.
    if (fit.proven || fit.out_of_time || budget.spent() || design().cols() > 3000) return fit;
    CertifiedFit second = fit_dense(loss, Frame<B>(design(), weights_, sizes_, &budget), budget);
    if (second.proven || second.objective < fit.objective) return second;
    return fit;
  }

  [[nodiscard]] const Design<B>& design() const { return loss_.design; }
  [[nodiscard]] const VectorOf<B>& y() const { return loss_.y; }
  [[nodiscard]] const VectorOf<B>& weights() const { return weights_; }
  /// The sum of each column's absolute values.
  [[nodiscard]] const VectorOf<B>& column_sizes() const { return sizes_; }
  /// Without a penalty, one of these is there unless the time ran out.
  [[nodiscard]] const std::optional<Frame<B>>& dense_frame() const { return dense_; }
  [[nodiscard]] const std::optional<SparseFrame<B>>& sparse_frame() const { return sparse_; }

 private:
  CheckLoss<B> loss_;
  VectorOf<B> weights_;
  VectorOf<B> sizes_;
  std::optional<Frame<B>> dense_;
  std::optional<SparseFrame<B>> sparse_;
  bool out_of_time_ = false;
};

}  // namespace ravine::detail::rq
