#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/driver/fitter.hpp>
#include <vector>

// The density of each row's error at the quantile, for a sandwich; 0 where the data show none. With
// weights, w x and w y stand for the data, as in R's quantreg.
namespace ravine::detail::rq {

template <Deferred B = Build>
double normal_density(double z) {
  return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
}

template <Deferred B = Build>
double normal_quantile(double probability) {
  if (probability > 0.5) return -normal_quantile(1 - probability);
  // The logarithm of the distribution is concave, so Newton's method closes in from below.
  double z = -std::sqrt(-2 * std::log(probability));
  for (int round = 0; round < 12; ++round) {
    const double below = std::erfc(-z / std::numbers::sqrt2) / 2;
    z -= std::log(below / probability) * below / normal_density(z);
  }
  return z;
}

/// Hall and Sheather's bandwidth, halved until tau +- h lies in (0, 1).
template <Deferred B = Build>
double bandwidth(double tau, const VectorOf<B>& weights) {
  const double z = normal_quantile(tau);
  double h = std::cbrt(square(normal_quantile(0.975)) * 1.5 * square(normal_density(z)) /
                       (2 * z * z + 1) / weights.cwiseSign().sum());
  while (h >= std::min(tau, 1 - tau)) h /= 2;
  return h;
}

/// Empty if one of its two fits fails.
template <Deferred B = Build>
VectorOf<B> nid_densities(const QuantileFitter<B>& fitter, double tau, Budget& budget) {
  const double h = bandwidth(tau, fitter.weights());
  const CertifiedFit above = fitter.fit(tau + h, budget);
  const CertifiedFit below = fitter.fit(tau - h, budget);
  if (!above.proven || !below.proven) return {};
  VectorOf<B> densities;
  fitter.design().multiply(above.beta - below.beta, densities);
  // A row that both fits pass through has a gap of rounding noise, not an enormous density.
  const double noise = 100 * epsilon<double> * fitter.column_sizes().dot(above.beta.cwiseAbs()) /
                       static_cast<double>(densities.size());
  for (Index i = 0; i < densities.size(); ++i) {
    const double weight = fitter.weights()[i];
    densities[i] = densities[i] > noise && weight > 0 ? 2 * h / (weight * densities[i]) : 0;
  }
  return densities;
}

template <Deferred B = Build>
VectorOf<B> kernel_densities(const QuantileFitter<B>& fitter, double tau, const VectorOf<B>& beta) {
  VectorOf<B> residuals;
  fitter.design().multiply(beta, residuals);
  residuals = (fitter.y() - residuals).cwiseProduct(fitter.weights());
  std::vector<double> sorted;
  for (Index i = 0; i < residuals.size(); ++i) {
    if (fitter.weights()[i] > 0) sorted.push_back(residuals[i]);
  }
  if (sorted.size() < 2) return VectorOf<B>::Zero(residuals.size());
  std::sort(sorted.begin(), sorted.end());
  const Eigen::Map<const ArrayOf<B>> r(sorted.data(), std::ssize(sorted));
  const auto last = static_cast<double>(r.size() - 1);
  const auto quartile = [&](double share) {
    const auto k = static_cast<Index>(share * last);
    return std::lerp(r[k], r[k + 1], share * last - static_cast<double>(k));
  };
  const double deviation = std::sqrt((r - r.mean()).square().sum() / last);
  const double h = bandwidth(tau, fitter.weights());
  const double width = (normal_quantile(tau + h) - normal_quantile(tau - h)) *
                       std::min(deviation, (quartile(0.75) - quartile(0.25)) / 1.34);
  if (!(width > 0)) return VectorOf<B>::Zero(residuals.size());
  for (double& residual : residuals) residual = normal_density(residual / width) / width;
  return residuals;
}

}  // namespace ravine::detail::rq
