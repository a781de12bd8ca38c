#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/driver/tasks.hpp>
#include <ravine/models/quantile/inference/errors.hpp>
#include <utility>
#include <vector>

// One call of quantile::fit, from the checked data to the results.
namespace ravine::detail::rq {

template <Deferred B = Build>
quantile::Result fit_quantile(const QuantileFitter<B>& fitter, double tau, bool intercept,
                              Budget& budget) {
  CertifiedFit fit = fitter.fit(tau, budget);
  const Index n = fitter.design().data_rows();
  quantile::Result result;
  result.tau = tau;
  result.coefficients = std::move(fit.beta);
  result.objective = fit.objective;
  result.bound = fit.bound;
  const Status failure = fit.out_of_time ? Status::time_limit : Status::stalled;
  result.status = fit.proven ? Status::converged : budget.spent().value_or(failure);
  result.dual = fit.dual.head(n);
  std::erase_if(fit.fitted_rows, [n](Index i) { return i >= n; });
  std::sort(fit.fitted_rows.begin(), fit.fitted_rows.end());
  result.fitted_rows = std::move(fit.fitted_rows);
  result.dependent_columns = std::move(fit.dependent_columns);
  result.intercept = intercept;
  result.optimum = fit.optimum;
  return result;
}

template <Deferred B = Build>
void find_crossings(const QuantileFitter<B>& fitter, std::vector<quantile::Result>& fits) {
  RowList order = all_rows(std::ssize(fits));
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return item(fits, a).tau < item(fits, b).tau; });
  VectorOf<B> rise;
  for (std::size_t k = 1; k < order.size(); ++k) {
    quantile::Result& above = item(fits, order[k]);
    const quantile::Result& below = item(fits, order[k - 1]);
    if (!above.converged() || !below.converged()) continue;
    fitter.design().multiply(above.coefficients - below.coefficients, rise);
    // Both may pass through the same row.
    const double size =
        fitter.column_sizes().dot(above.coefficients.cwiseAbs() + below.coefficients.cwiseAbs()) /
        static_cast<double>(rise.size());
    for (Index i = 0; i < fitter.design().data_rows(); ++i) {
      if (rise[i] < -1e-12 * (size + std::abs(fitter.y()[i])) && fitter.weights()[i] > 0)
        above.crossed_rows.push_back(i);
    }
  }
}

template <Deferred B = Build>
std::vector<quantile::Result> fit_quantiles(CheckLoss<> loss, const std::vector<double>& taus,
                                            const quantile::Options& options) {
  using quantile::Errors;
  Budget shared(options.stop);
  const Clusters clusters =
      number_clusters(options.clusters, row_weights(loss.design, options), loss.design.data_rows());
  const QuantileFitter<B> fitter(std::move(loss), options, shared);
  std::vector<quantile::Result> fits(taus.size());
  const auto count = static_cast<int>(taus.size());
  share_budget(count, options.threads, shared, [&](int k, Budget& budget) {
    item(fits, k) = fit_quantile(fitter, item(taus, k), options.intercept, budget);
  });
  find_crossings(fitter, fits);
  if (options.errors == Errors::none) return fits;
  // The bootstrap has the threads for its replicates.
  share_budget(
      count, options.errors == Errors::bootstrap ? 1 : options.threads, shared,
      [&](int k, Budget& budget) { add_errors(fitter, clusters, options, budget, item(fits, k)); });
  return fits;
}

RAVINE_DETAIL_COMPILED(std::vector<quantile::Result> fit_quantiles(CheckLoss<>,
                                                                   const std::vector<double>&,
                                                                   const quantile::Options&));

}  // namespace ravine::detail::rq
