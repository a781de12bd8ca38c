#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/models/quantile/data/certificate.hpp>
#include <ravine/models/quantile/data/panels.hpp>
#include <ravine/models/quantile/data/random.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::rq {

/// The method for a lasso with about as many columns as rows, or more: Barrodale and Roberts's
/// simplex on X beta + r = y. Its basis has a variable for each row, and starts with the residuals.
/// So only the few coefficients that leave zero ever cost a step.
///
/// Variable j < p is coefficient j times the length of its column, and variable p + i is residual
/// i.
template <Deferred B = Build>
class Tableau {
 public:
  /// `sizes` are the sums of the columns' absolute values.
  Tableau(const CheckLoss<B>& loss, const VectorOf<B>& sizes, Budget& budget)
      : loss_(&loss),
        sizes_(&sizes),
        budget_(&budget),
        n_(loss.design.data_rows()),
        p_(loss.design.cols()),
        x_(loss.design.dense_rows(all_rows(n_))),
        lengths_(p_),
        up_(VectorOf<B>::Zero(p_ + n_)),
        basic_(all_rows(n_, p_)),
        others_(all_rows(p_)) {
    for (Index j = 0; j < p_; ++j) {
      lengths_[j] = safe_norm(x_.col(j));
      x_.col(j) /= lengths_[j] = lengths_[j] > 0 ? lengths_[j] : 1;
    }
    for (Index i = n_; i < loss.rows(); ++i)
      up_[loss.design.penalized_by(i)] = loss.up[i] / lengths_[loss.design.penalized_by(i)];
    down_ = up_;
    up_.tail(n_) = loss.up.head(n_);
    down_.tail(n_) = loss.down.head(n_);
    table_ = x_;
  }

  /// Ties would let the steps cycle, so they see y with a little noise, which no dual depends on.
  CertifiedFit run() {
    const VectorOf<B> y = loss_->y.head(n_);
    const double size = y.isZero(0) ? 1 : typical_size(y);
    CertifiedFit best = unproven_fit(*loss_, VectorOf<B>::Zero(p_));
    VectorOf<B> noise(n_);
    std::mt19937_64 engine;
    for (double& entry : noise) entry = size * (2 * unit_random(engine) - 1);
    for (const double jitter : {1e-9, 1e-11, 1e-13}) {
      if (!invert_basis() || (jitter < 1e-9 && !refresh_table())) break;
      values_ = in_basis(y + jitter * noise);
      const bool optimal = descend();
      CertifiedFit fit =
          optimal && invert_basis() ? finish(y) : unproven_fit(*loss_, beta_of(values_));
      if (fit.proven || fit.objective < best.objective) best = std::move(fit);
      if (best.proven || budget_->spent()) break;
    }
    return best;
  }

 private:
  struct Edge {
    Index place = -1;  // among the variables outside the basis
    double sign = 0;
    double slope = 0;
  };

  /// The slope of the loss as a variable leaves zero to its better side.
  [[nodiscard]] Edge edge_of(Index place, double pull) const {
    const Index v = item(others_, place);
    return {place, pull > 0 ? 1.0 : -1.0, pull > 0 ? up_[v] - pull : down_[v] + pull};
  }

  [[nodiscard]] double cost_of(Index row, double side) const {
    return side > 0 ? up_[item(basic_, row)] : -down_[item(basic_, row)];
  }

  /// Keeps the steeper of the best edge so far and this place's.
  void price(Index place, Edge& best, double& steepest) const {
    const Edge edge = edge_of(place, table_.col(place).dot(costs_));
    if (edge.slope >= -noise_) return;
    const double rate = edge.slope / std::sqrt(1 + table_.col(place).squaredNorm());
    if (rate >= steepest || rate >= -noise_) return;
    steepest = rate;
    best = edge;
  }

  /// True at an optimal basis.
  bool descend() {
    sides_ = values_.unaryExpr([](double value) { return value > 0 ? 1.0 : -1.0; });
    costs_.resize(n_);
    for (Index i = 0; i < n_; ++i) costs_[i] = cost_of(i, sides_[i]);
    Edge edge;
    double steepest = 0;
    for (Index k = 0; k < p_; ++k) price(k, edge, steepest);
    for (Index steps = 0; edge.place >= 0; ++steps) {
      if (budget_->spent() || steps > 1000 + 100 * n_) return false;
      noise_ = 1e-14 * costs_.norm();
      const Index row = follow(edge);
      if (row < 0) return false;
      edge = pivot(row, edge.place);
      budget_->spend(1, 0);
    }
    return true;
  }

  /// Goes along the edge through every kink until the loss turns. Returns the row of the variable
  /// that is zero there, in which the edge's variable then stands.
  Index follow(const Edge& edge) {
    const VectorOf<B> rates = edge.sign * table_.col(edge.place);
    const double least = 1e-11 * rates.cwiseAbs().maxCoeff();
    crossings_.clear();
    for (Index i = 0; i < n_; ++i) {
      if (sides_[i] * rates[i] > least) crossings_.emplace_back(values_[i] / rates[i], i);
    }
    std::sort(crossings_.begin(), crossings_.end());
    double slope = edge.slope;
    for (const auto& [distance, i] : crossings_) {
      slope += std::abs(rates[i]) * (up_[item(basic_, i)] + down_[item(basic_, i)]);
      sides_[i] = -sides_[i];
      costs_[i] = cost_of(i, sides_[i]);
      if (slope < -noise_) continue;
      const double step = std::max(0.0, distance);
      values_ -= step * rates;
      std::swap(item(basic_, i), item(others_, edge.place));
      values_[i] = edge.sign * step;
      sides_[i] = edge.sign;
      costs_[i] = cost_of(i, edge.sign);
      return i;
    }
    return -1;
  }

  /// Updates each column and prices it while it is in cache. Returns the steepest edge.
  Edge pivot(Index row, Index place) {
    VectorOf<B> column = table_.col(place) / table_(row, place);
    column[row] -= 1 / table_(row, place);
    table_.col(place) = VectorOf<B>::Unit(n_, row);
    Edge best;
    double steepest = 0;
    for (Index k = 0; k < p_; ++k) {
      const double share = table_(row, k);
      table_.col(k) -= share * column;
      price(k, best, steepest);
    }
    return best;
  }

  /// The basis is square in the fitted rows and the coefficients that are in it, and trivial
  /// otherwise.
  bool invert_basis() {
    fitted_.clear();
    active_.clear();
    for (const Index v : others_) {
      if (v >= p_) fitted_.push_back(v - p_);
    }
    std::copy_if(basic_.begin(), basic_.end(), std::back_inserter(active_),
                 [&](Index v) { return v < p_; });
    columns_ = x_(Eigen::indexing::all, active_);
    auto inverse = solve_square(columns_(fitted_, Eigen::indexing::all),
                                MatrixOf<B>::Identity(columns_.cols(), columns_.cols()), budget_);
    if (inverse) inverse_ = std::move(*inverse);
    return inverse.has_value();
  }

  /// The basic variables that add up to a vector.
  [[nodiscard]] VectorOf<B> in_basis(const VectorOf<B>& b) const {
    VectorOf<B> coefficients = VectorOf<B>::Zero(columns_.cols());
    VectorOf<B> rest = b;
    for (int round = 0; round < 2 && !active_.empty(); ++round) {
      coefficients += inverse_ * VectorOf<B>(rest(fitted_));
      rest = b - columns_ * coefficients;
    }
    VectorOf<B> values(n_);
    for (Index i = 0, k = 0; i < n_; ++i)
      values[i] = item(basic_, i) < p_ ? coefficients[k++] : rest[item(basic_, i) - p_];
    return values;
  }

  /// Ends the rounding errors of the updates.
  bool refresh_table() {
    for (Index k = 0; k < p_ && !budget_->spent(); ++k) {
      const Index v = item(others_, k);
      table_.col(k) = in_basis(v < p_ ? VectorOf<B>(x_.col(v)) : VectorOf<B>::Unit(n_, v - p_));
    }
    return !budget_->spent();
  }

  [[nodiscard]] VectorOf<B> beta_of(const VectorOf<B>& values) const {
    VectorOf<B> beta = VectorOf<B>::Zero(p_);
    for (Index i = 0; const Index v : basic_) {
      if (v < p_) beta[v] = values[i] / lengths_[v];
      ++i;
    }
    return beta;
  }

  /// The duals of the data's rows and then of the penalty's, within their ranges.
  [[nodiscard]] VectorOf<B> find_dual() const {
    VectorOf<B> a = VectorOf<B>::Zero(n_);
    VectorOf<B> wanted(columns_.cols());
    for (Index i = 0, k = 0; i < n_; ++i)
      (item(basic_, i) < p_ ? wanted[k++] : a[item(basic_, i) - p_]) = costs_[i];
    for (int round = 0; round < 2 && !active_.empty(); ++round)
      a(fitted_) += inverse_.transpose() * VectorOf<B>(wanted - columns_.transpose() * a);
    VectorOf<B> pulls = x_.transpose() * a;
    pulls(active_) = wanted;
    VectorOf<B> dual(loss_->rows());
    dual << a, -pulls.cwiseProduct(lengths_).tail(loss_->rows() - n_);
    return dual.cwiseMin(loss_->up).cwiseMax(-loss_->down);
  }

  [[nodiscard]] CertifiedFit finish(const VectorOf<B>& y) const {
    CertifiedFit fit = certify(*loss_, *sizes_, beta_of(in_basis(y)), find_dual(), fitted_);
    if (!fit.proven) return fit;
    std::vector<Edge> level;
    for (Index k = 0; k < p_; ++k) {
      const Edge edge = edge_of(k, table_.col(k).dot(costs_));
      if (edge.slope <= 100 * noise_ * (1 + table_.col(k).norm())) level.push_back(edge);
    }
    fit.optimum = judge_optimum(*loss_, *sizes_, fit, std::ssize(level), [&](Index k) {
      const Edge& edge = item(level, k);
      VectorOf<B> direction = beta_of(-edge.sign * table_.col(edge.place));
      if (const Index v = item(others_, edge.place); v < p_) direction[v] = edge.sign / lengths_[v];
      return direction;
    });
    return fit;
  }

  const CheckLoss<B>* loss_;
  const VectorOf<B>* sizes_;
  Budget* budget_;
  Index n_;
  Index p_;
  MatrixOf<B> x_;  // with columns of length 1
  VectorOf<B> lengths_;
  VectorOf<B> up_;  // each variable's slopes on either side of zero
  VectorOf<B> down_;
  RowList basic_;
  RowList others_;
  MatrixOf<B> table_;  // how fast the basic variables fall as each of the others grows
  // For the basic variables:
  VectorOf<B> values_;
  VectorOf<B> sides_;
  VectorOf<B> costs_;
  double noise_ = 1e-14 * loss_->up.head(n_).norm();
  std::vector<std::pair<double, Index>> crossings_;
  // From invert_basis:
  RowList fitted_;
  RowList active_;
  MatrixOf<B> columns_;
  MatrixOf<B> inverse_;
};

}  // namespace ravine::detail::rq
