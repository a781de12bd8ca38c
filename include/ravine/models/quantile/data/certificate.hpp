#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/data/check_loss.hpp>
#include <ravine/models/quantile/result.hpp>
#include <utility>

// What every method's answer is measured by.
namespace ravine::detail::rq {

/// A fit with the dual solution that measures it.
struct CertifiedFit {
  Eigen::VectorXd beta;
  Eigen::VectorXd dual;
  RowList fitted_rows = {};
  double objective = infinity<double>;
  double bound = 0;  // what a dual of zeros proves
  bool proven = false;
  quantile::Optimum optimum = quantile::Optimum::unknown;
  /// It stopped before a step that could not have ended within the time limit.
  bool out_of_time = false;
  RowList dependent_columns = {};
};

/// A point with its loss, and no proof.
template <Deferred B = Build>
CertifiedFit unproven_fit(const CheckLoss<B>& loss, const VectorOf<B>& beta) {
  typename CheckLoss<B>::Evaluation at;
  loss.measure(beta, at);
  return {.beta = beta, .dual = VectorOf<B>::Zero(loss.rows()), .objective = at.value};
}

/// A penalty's row that is fitted means a coefficient of exactly 0.
template <Deferred B = Build>
void zero_penalized(const Design<B>& design, const RowList& fitted, VectorOf<B>& beta) {
  for (const Index i : fitted) {
    if (i >= design.data_rows()) beta[design.penalized_by(i)] = 0;
  }
}

/// About the size of the terms that make up a residual, beside y. `sizes` are the columns' sums.
template <Deferred B = Build>
double residual_scale(const CheckLoss<B>& loss, const VectorOf<B>& sizes, const VectorOf<B>& beta,
                      const VectorOf<B>& residuals) {
  const double usual_y = typical_size(loss.y);  // a little of it, for an exact fit through zeros
  return sizes.dot(beta.cwiseAbs()) / static_cast<double>(loss.rows()) + typical_size(residuals) +
         1e-6 * (usual_y > 0 ? usual_y : 1);
}

struct DualityGap {
  double size;
  bool is_rounding;
};

/// For a dual within its ranges and with X'a = 0, whose value y.a then equals r.a. That falls short
/// of the loss only in the rows whose dual is not that of their side, and summing those alone loses
/// no digits.
template <Deferred B = Build>
DualityGap duality_gap(const CheckLoss<B>& loss, const VectorOf<B>& residuals,
                       const VectorOf<B>& dual, double scale) {
  const VectorOf<B> mismatch = loss.duals(residuals, {}) - dual;
  const double gap = mismatch.dot(residuals);
  // Only those rows' own rounding excuses the gap. Measured against the whole loss, one wild y
  // would excuse any fit of the rest.
  return {gap, gap <= 1e3 * epsilon<double> *
                          mismatch.cwiseAbs().dot((loss.y.array().abs() + scale).matrix())};
}

/// X'a, which is zero for a dual solution.
struct Imbalance {
  Eigen::VectorXd sum;
  bool is_rounding;
};

/// Its sums are compensated, since adding tau a million times loses five digits.
template <Deferred B = Build>
Imbalance imbalance_of(const CheckLoss<B>& loss, const VectorOf<B>& dual) {
  const Index p = loss.design.cols();
  VectorOf<B> sum = VectorOf<B>::Zero(p);
  VectorOf<B> lost = sum;
  VectorOf<B> size = sum;
  for (Index i = 0; i < loss.rows(); ++i) {
    const double range = loss.up[i] + loss.down[i];
    loss.design.for_each_entry(i, [&](Index j, double x) {
      const double term = x * dual[i];
      const double total = sum[j] + term;
      const double taken = total - sum[j];
      lost[j] += (sum[j] - (total - taken)) + (term - taken);
      sum[j] = total;
      size[j] += std::abs(x) * range;
    });
  }
  sum += lost;
  return {sum, (sum.array().abs() <= 2e-13 * size.array()).all()};
}

/// Measures beta by a dual that is within its ranges, and proves nothing unless X'a = 0 too.
template <Deferred B = Build>
CertifiedFit certify(const CheckLoss<B>& loss, const VectorOf<B>& sizes, VectorOf<B> beta,
                     VectorOf<B> dual, RowList fitted) {
  zero_penalized(loss.design, fitted, beta);
  if (!imbalance_of(loss, dual).is_rounding) return unproven_fit(loss, beta);
  typename CheckLoss<B>::Evaluation at;
  loss.measure(beta, at);
  const auto gap =
      duality_gap(loss, at.residuals, dual, residual_scale(loss, sizes, beta, at.residuals));
  if (at.value - gap.size < 0 && !gap.is_rounding) return unproven_fit(loss, beta);
  return {std::move(beta),
          std::move(dual),
          std::move(fitted),
          at.value,
          std::min(at.value, at.value - gap.size),
          gap.is_rounding};
}

/// Whether the loss stays level along a direction from a proven fit. A row on the fit adds a slope,
/// unless its dual is that of the side to which it moves.
template <Deferred B = Build>
bool is_level(const CheckLoss<B>& loss, const VectorOf<B>& sizes, const CertifiedFit& fit,
              const VectorOf<B>& direction) {
  VectorOf<B> residuals;
  VectorOf<B> rates;
  loss.design.multiply(fit.beta, residuals);
  loss.design.multiply(direction, rates);
  residuals = loss.y - residuals;
  const double scale = residual_scale(loss, sizes, fit.beta, residuals);
  double slope = 0;
  double most = 0;
  for (Index i = 0; i < loss.rows(); ++i) {
    if (std::abs(residuals[i]) > 1e3 * epsilon<double> * (std::abs(loss.y[i]) + scale)) continue;
    slope += rates[i] * (fit.dual[i] - loss.dual(i, -rates[i]));
    most += std::abs(rates[i]) * (loss.up[i] + loss.down[i]);
  }
  return slope <= 1e-9 * most;
}

/// From the edges of an optimal vertex whose reduced cost is zero. Tied rows may block each of them
/// and still leave a combination level, so several blocked ones prove nothing.
template <Deferred B = Build, std::invocable<Index> EdgeOf>
quantile::Optimum judge_optimum(const CheckLoss<B>& loss, const VectorOf<B>& sizes,
                                const CertifiedFit& fit, Index edges, EdgeOf edge_of) {
  for (Index k = 0; k < std::min<Index>(edges, 10); ++k) {
    if (is_level(loss, sizes, fit, edge_of(k))) return quantile::Optimum::not_unique;
  }
  return edges <= 1 ? quantile::Optimum::unique : quantile::Optimum::unknown;
}

}  // namespace ravine::detail::rq
