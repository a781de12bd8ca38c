#pragma once

#include <initializer_list>
#include <ravine/models/quantile/driver/run.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace detail::rq {

inline void validate(const quantile::Options& options) {
  using quantile::Errors;
  require(options.confidence > 0 && options.confidence < 1,
          "confidence must lie strictly between 0 and 1", options.confidence);
  require(options.replicates >= 2, "replicates must be at least 2", options.replicates);
  validate_threads(options.threads);
  const bool sandwich = options.errors == Errors::nid || options.errors == Errors::kernel;
  require(!sandwich || options.l1_penalty == 0,
          "a sandwich estimate needs l1_penalty = 0 (the bootstrap does not)", options.l1_penalty);
}

}  // namespace detail::rq

namespace quantile {

/// One fit for each tau. They share the checks of the data and its factorisation.
template <MatrixExpression X, DenseExpression Y>
std::vector<Result> fit(const X& x, const Y& y, const std::vector<double>& taus,
                        const Options& options = {}) {
  for (const double tau : taus) detail::rq::validate_tau(tau);
  detail::rq::validate(options);
  return detail::rq::fit_quantiles(detail::rq::regression(x, y, options), taus, options);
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
