#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/fitter.hpp>
#include <vector>

// Each estimate is empty if the data or the budget allow none. With weights, the sandwiches treat
// w x and w y as the data, as R's quantreg does.
namespace ravine::detail {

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
double bandwidth(double tau, const Eigen::VectorXd& weights) {
  const double z = normal_quantile(tau);
  double h = std::cbrt(square(normal_quantile(0.975)) * 1.5 * square(normal_density(z)) /
                       (2 * z * z + 1) / weights.cwiseSign().sum());
  while (h >= std::min(tau, 1 - tau)) h /= 2;
  return h;
}

/// The roots of the diagonal of tau (1 - tau) A X'X A, with A the inverse of X' diag(densities) X.
template <Deferred B = Build>
Eigen::VectorXd sandwich(const QuantileFitter<B>& fitter, double tau,
                         const Eigen::VectorXd& densities) {
  const ColumnMatrix<>& t = fitter.frame().t();
  ColumnMatrix<> bread = ColumnMatrix<>::Zero(t.cols(), t.cols());
  ColumnMatrix<> meat = bread;
  fitter.design().for_each_chunk([&](Index first, Index count) {
    RowList list(static_cast<std::size_t>(count));
    std::iota(list.begin(), list.end(), first);
    ColumnMatrix<> rows = fitter.design().dense_rows(list) * t;
    rows.array().colwise() *= fitter.weights().segment(first, count).array();
    const ColumnMatrix<> transposed = rows.transpose();
    meat += ColumnMatrix<>(transposed * rows);
    rows.array().colwise() *= densities.segment(first, count).array();
    bread += ColumnMatrix<>(transposed * rows);
  });
  const Eigen::HouseholderQR<ColumnMatrix<>> qr(bread);
  const Eigen::VectorXd pivots = qr.matrixQR().diagonal().cwiseAbs();
  if (!(pivots.minCoeff() > 1e-13 * pivots.maxCoeff())) return {};
  const ColumnMatrix<> half = qr.solve(ColumnMatrix<>(t.transpose()));
  return (tau * (1 - tau) * half.cwiseProduct(ColumnMatrix<>(meat * half)).colwise().sum())
      .cwiseSqrt();
}

template <Deferred B = Build>
Eigen::VectorXd nid_errors(QuantileFitter<B>& fitter, double tau) {
  const double h = bandwidth(tau, fitter.weights());
  const CertifiedFit above = fitter.fit(tau + h);
  const CertifiedFit below = fitter.fit(tau - h);
  if (!above.proven || !below.proven) return {};
  Eigen::VectorXd densities;
  fitter.design().multiply(above.beta - below.beta, densities);
  // A row that both fits pass through has a gap of rounding noise, not an enormous density.
  const double noise = 100 * epsilon<double> *
                       fitter.frame().column_sizes().dot(above.beta.cwiseAbs()) /
                       static_cast<double>(densities.size());
  for (Index i = 0; i < densities.size(); ++i) {
    const double weight = fitter.weights()[i];
    densities[i] = densities[i] > noise && weight > 0 ? 2 * h / (weight * densities[i]) : 0;
  }
  return sandwich(fitter, tau, densities);
}

template <Deferred B = Build>
Eigen::VectorXd kernel_errors(const QuantileFitter<B>& fitter, double tau,
                              const Eigen::VectorXd& beta) {
  Eigen::VectorXd residuals;
  fitter.design().multiply(beta, residuals);
  residuals = (fitter.y() - residuals).cwiseProduct(fitter.weights());
  std::vector<double> sorted;
  for (Index i = 0; i < residuals.size(); ++i) {
    if (fitter.weights()[i] > 0) sorted.push_back(residuals[i]);
  }
  if (sorted.size() < 2) return {};
  std::sort(sorted.begin(), sorted.end());
  const Eigen::Map<const Eigen::ArrayXd> r(sorted.data(), std::ssize(sorted));
  const auto last = static_cast<double>(r.size() - 1);
  const auto quartile = [&](double share) {
    const auto k = static_cast<Index>(share * last);
    return std::lerp(r[k], r[k + 1], share * last - static_cast<double>(k));
  };
  const double deviation = std::sqrt((r - r.mean()).square().sum() / last);
  const double h = bandwidth(tau, fitter.weights());
  const double width = (normal_quantile(tau + h) - normal_quantile(tau - h)) *
                       std::min(deviation, (quartile(0.75) - quartile(0.25)) / 1.34);
  if (!(width > 0)) return {};
  for (double& residual : residuals) residual = normal_density(residual / width) / width;
  return sandwich(fitter, tau, residuals);
}

/// Exponential weights in place of resampled rows: no row drops out, so no replicate loses rank.
template <Deferred B = Build>
Eigen::VectorXd bootstrap_errors(QuantileFitter<B>& fitter, double tau,
                                 const quantile::Options& options) {
  std::mt19937_64 engine(options.seed);
  ColumnMatrix<> fits(fitter.design().cols(), options.replicates);
  for (Index k = 0; k < fits.cols(); ++k) {
    Eigen::VectorXd weights = fitter.weights();
    for (double& weight : weights.head(fitter.design().data_rows()))
      weight *= -std::log(unit_random(engine));
    const CertifiedFit fit = fitter.fit(tau, weights);
    if (!fit.proven) return {};
    fits.col(k) = fit.beta;
  }
  const Eigen::VectorXd mean = fits.rowwise().mean();
  return (fits.colwise() - mean).rowwise().norm() / std::sqrt(options.replicates - 1);
}

}  // namespace ravine::detail
