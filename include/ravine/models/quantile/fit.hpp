#pragma once

#include <algorithm>
#include <initializer_list>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/fitter.hpp>
#include <ravine/models/quantile/standard_errors.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace detail {

inline void validate(const quantile::Options& options) {
  using quantile::Errors;
  require(options.confidence > 0 && options.confidence < 1,
          "confidence must lie strictly between 0 and 1", options.confidence);
  require(options.replicates >= 2, "replicates must be at least 2", options.replicates);
  const bool sandwich = options.errors == Errors::nid || options.errors == Errors::kernel;
  require(!sandwich || options.l1_penalty == 0,
          "a sandwich estimate needs l1_penalty = 0 (the bootstrap does not)", options.l1_penalty);
}

template <Deferred B = Build>
void add_standard_errors(QuantileFitter<B>& fitter, const quantile::Options& options,
                         quantile::Result& result) {
  using quantile::Errors;
  Eigen::VectorXd& errors = result.standard_errors;
  if (result.converged() && fitter.frame().rank() > 0) {
    if (options.errors == Errors::nid) errors = nid_errors(fitter, result.tau);
    if (options.errors == Errors::kernel)
      errors = kernel_errors(fitter, result.tau, result.coefficients);
    if (options.errors == Errors::bootstrap) errors = bootstrap_errors(fitter, result.tau, options);
  }
  if (errors.size() == 0) errors.setConstant(result.coefficients.size(), not_a_number<double>);
  errors(result.dependent_columns).setConstant(not_a_number<double>);
  const double z = normal_quantile((1 + options.confidence) / 2);
  result.lower = result.coefficients - z * errors;
  result.upper = result.coefficients + z * errors;
}

template <Deferred B = Build>
quantile::Result fit_quantile(QuantileFitter<B>& fitter, double tau,
                              const quantile::Options& options) {
  CertifiedFit fit = fitter.fit(tau);
  const Index n = fitter.design().data_rows();
  quantile::Result result;
  result.tau = tau;
  result.coefficients = std::move(fit.beta);
  result.objective = fit.objective;
  result.bound = fit.bound;
  result.status =
      fit.proven ? Status::converged : fitter.budget().spent().value_or(Status::stalled);
  result.dual = fit.dual.head(n);
  std::erase_if(fit.fitted_rows, [n](Index i) { return i >= n; });
  std::sort(fit.fitted_rows.begin(), fit.fitted_rows.end());
  result.fitted_rows = std::move(fit.fitted_rows);
  result.dependent_columns = fitter.frame().dependent_columns();
  result.intercept = options.intercept;
  if (options.errors != quantile::Errors::none) add_standard_errors(fitter, options, result);
  return result;
}

template <Deferred B = Build>
std::vector<quantile::Result> fit_quantiles(CheckLoss<> loss, const std::vector<double>& taus,
                                            const quantile::Options& options) {
  QuantileFitter<B> fitter(std::move(loss), options);
  std::vector<quantile::Result> results;
  results.reserve(taus.size());
  for (const double tau : taus) results.push_back(fit_quantile(fitter, tau, options));
  return results;
}

RAVINE_DETAIL_COMPILED(std::vector<quantile::Result> fit_quantiles(CheckLoss<>,
                                                                   const std::vector<double>&,
                                                                   const quantile::Options&));

}  // namespace detail

namespace quantile {

/// One fit for each tau. They share the checks of the data and its factorisation.
template <MatrixExpression X, DenseExpression Y>
std::vector<Result> fit(const X& x, const Y& y, const std::vector<double>& taus,
                        const Options& options = {}) {
  for (const double tau : taus) detail::validate_tau(tau);
  detail::validate(options);
  return detail::fit_quantiles(detail::regression(x, y, options), taus, options);
}

template <MatrixExpression X, DenseExpression Y>
std::vector<Result> fit(const X& x, const Y& y, std::initializer_list<double> taus,
                        const Options& options = {}) {
  return fit(x, y, std::vector(taus), options);
}

/// The exact tau-quantile regression of y on the columns of x.
template <MatrixExpression X, DenseExpression Y>
Result fit(const X& x, const Y& y, double tau, const Options& options = {}) {
  return std::move(fit(x, y, {tau}, options).front());
}

}  // namespace quantile
}  // namespace ravine
