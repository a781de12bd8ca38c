#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <random>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/dense/refitter.hpp>
#include <ravine/models/quantile/driver/fitter.hpp>
#include <ravine/models/quantile/driver/tasks.hpp>
#include <ravine/models/quantile/inference/variation.hpp>

namespace ravine::detail::rq {

/// Exponential weights in place of resampled rows or clusters: none drops out, so no replicate
/// loses rank. Each replicate has its own seed, and so is the same on any thread.
template <Deferred B = Build>
class Bootstrap {
 public:
  Bootstrap(const QuantileFitter<B>& fitter, const quantile::Result& fit, const Clusters& clusters,
            const quantile::Options& options)
      : fitter_(&fitter),
        fit_(&fit),
        clusters_(&clusters),
        options_(&options),
        fits_(fit.coefficients.size(), options.replicates),
        is_proven_(options.replicates) {}

  Variation estimate(Budget& budget) {
    const int pilots = std::min(options_->replicates, 4);
    replicate(0, pilots, budget);
    const CheckLoss<B> loss = fitter_->loss_at(fit_->tau, fitter_->weights());
    if (const auto& frame = fitter_->dense_frame();
        frame && options_->replicates > 2 * pilots && all_proven(pilots))
      refitter_ =
          Refitter<B>::prepare(loss, *frame, fit_->coefficients, fits_.leftCols(pilots), budget);
    if (all_proven(pilots)) replicate(pilots, options_->replicates, budget);
    refitter_.reset();
    return all_proven(options_->replicates) ? summarize(budget)
                                            : Variation(fits_.rows(), cut_short);
  }

 private:
  [[nodiscard]] bool all_proven(int count) const {
    return std::count(is_proven_.begin(), is_proven_.begin() + count, 1) == count;
  }

  [[nodiscard]] VectorOf<B> draw_factors(int replicate) const {
    std::mt19937_64 engine(options_->seed * 0x9E3779B97F4A7C15U +
                           static_cast<std::uint64_t>(replicate));
    const Index n = fitter_->design().data_rows();
    VectorOf<B> draws(clusters_->count > 0 ? clusters_->count : n);
    for (double& draw : draws) draw = -std::log(unit_random(engine));
    if (clusters_->count > 0) draws = draws(clusters_->of_row).eval();
    draws.conservativeResizeLike(VectorOf<B>::Ones(fitter_->design().rows()));
    return draws;
  }

  void replicate(int first, int end, Budget& shared) {
    share_budget(end - first, options_->threads, shared, [&](int task, Budget& budget) {
      if (budget.spent()) return;
      const int k = first + task;
      const VectorOf<B> factors = draw_factors(k);
      auto beta = refitter_ ? refitter_->fit(factors, budget) : std::nullopt;
      if (!beta) {
        CertifiedFit fit =
            fitter_->fit(fit_->tau, factors.cwiseProduct(fitter_->weights()), budget);
        if (!fit.proven) return;
        beta = std::move(fit.beta);
      }
      fits_.col(k) = *beta;
      is_proven_[k] = 1;
    });
  }

  Variation summarize(const Budget& budget) {
    const Index p = fits_.rows();
    Variation result(p);
    // In a tiny sample, or far in a tail, nearly all refits pass through the same rows.
    const VectorOf<B>& sizes = fitter_->column_sizes();
    const double rounding = 1e-11 * sizes.dot(fit_->coefficients.cwiseAbs());
    for (Index j = 0; j < p; ++j) {
      const Index moved =
          ((fits_.row(j).array() - fit_->coefficients[j]).abs() * sizes[j] > rounding).count();
      if (10 * moved < fits_.cols())
        result.reasons[j] =
            "it is the same in nine of ten replicates, as with too few rows or many ties";
    }
    const VectorOf<B> mean = fits_.rowwise().mean();
    const MatrixOf<B> centered = (fits_.colwise() - mean) / std::sqrt(options_->replicates - 1);
    result.variances = centered.rowwise().squaredNorm();
    if (p <= most_covariances)
      result.covariance =
          product_of(centered, centered.transpose(), &budget).value_or(MatrixOf<B>());
    return result;
  }

  const QuantileFitter<B>* fitter_;
  const quantile::Result* fit_;
  const Clusters* clusters_;
  const quantile::Options* options_;
  std::optional<Refitter<B>> refitter_;
  MatrixOf<B> fits_;
  Indexed<char> is_proven_;
};

}  // namespace ravine::detail::rq
