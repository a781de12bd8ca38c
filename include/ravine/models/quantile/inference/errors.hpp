#pragma once

#include <cmath>
#include <numbers>
#include <ravine/models/quantile/inference/bootstrap.hpp>
#include <ravine/models/quantile/inference/densities.hpp>
#include <ravine/models/quantile/inference/sandwich.hpp>

namespace ravine::detail::rq {

template <Deferred B = Build>
Variation estimate_variation(const QuantileFitter<B>& fitter, const Later<B, quantile::Result>& fit,
                             const Clusters& clusters, const quantile::Options& options,
                             Budget& budget) {
  const Index p = fit.coefficients.size();
  if (!fit.converged() || std::ssize(fit.dependent_columns) == p) return Variation(p, cut_short);
  if (options.errors == quantile::Errors::bootstrap)
    return Bootstrap<B>(fitter, fit, clusters, options).estimate(budget);
  const VectorOf<B> densities = options.errors == quantile::Errors::nid
                                    ? nid_densities(fitter, fit.tau, budget)
                                    : kernel_densities(fitter, fit.tau, fit.coefficients);
  if (densities.size() == 0) return Variation(p, cut_short);
  return Sandwich<B>(fitter, fit, clusters, densities, budget).estimate();
}

/// The columns with an entry in one row alone, or in one cluster. That row's own error is all in
/// the coefficient, and no residual shows it.
template <Deferred B = Build>
RowList lone_columns(const QuantileFitter<B>& fitter, const Clusters& clusters) {
  constexpr Index none = -1;
  constexpr Index several = -2;
  Indexed<Index> owners(fitter.design().cols(), none);
  Index open = owners.count();
  for (Index i = 0; i < fitter.design().data_rows() && open > 0; ++i) {
    if (fitter.weights()[i] == 0) continue;
    const Index owner = clusters.count > 0 ? item(clusters.of_row, i) : i;
    fitter.design().for_each_entry(i, [&](Index j, double) {
      if (owners[j] == owner || owners[j] == several) return;
      owners[j] = owners[j] == none ? owner : several;
      open -= owners[j] == several ? 1 : 0;
    });
  }
  RowList lone;
  for (Index j = 0; j < owners.count(); ++j) {
    if (owners[j] >= 0) lone.push_back(j);
  }
  return lone;
}

template <Deferred B = Build>
void add_errors(const QuantileFitter<B>& fitter, const Clusters& clusters,
                const quantile::Options& options, Budget& budget, Later<B, quantile::Result>& fit) {
  Variation variation = estimate_variation(fitter, fit, clusters, options, budget);
  for (const Index j : lone_columns(fitter, clusters))
    variation.reasons[j] =
        clusters.count > 0 ? "it rests on a single cluster" : "it rests on a single row";
  for (const Index j : fit.dependent_columns)
    variation.reasons[j] = "its column depends on earlier ones";
  const Index p = fit.coefficients.size();
  fit.covariance = variation.covariance;
  if (p <= most_covariances && fit.covariance.size() == 0)
    fit.covariance.setConstant(p, p, not_a_number<double>);
  fit.standard_errors = variation.variances.cwiseSqrt();
  fit.p_values.resize(p);
  for (Index j = 0; j < p; ++j) {
    double& error = fit.standard_errors[j];
    if (variation.reasons[j].empty() && !std::isnormal(error))
      variation.reasons[j] = "the residuals show no variation in it";
    if (!variation.reasons[j].empty()) {
      fit.missing_errors.push_back({j, variation.reasons[j]});
      error = not_a_number<double>;
      if (p <= most_covariances)
        fit.covariance.row(j) = fit.covariance.col(j).setConstant(error).transpose().eval();
    }
    fit.p_values[j] = std::erfc(std::abs(fit.coefficients[j]) / error / std::numbers::sqrt2);
  }
  const double z = normal_quantile((1 + options.confidence) / 2);
  fit.lower = fit.coefficients - z * fit.standard_errors;
  fit.upper = fit.coefficients + z * fit.standard_errors;
}

}  // namespace ravine::detail::rq
