#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/data/certificate.hpp>
#include <ravine/models/quantile/dense/approach.hpp>
#include <ravine/models/quantile/dense/exchange.hpp>

namespace ravine::detail::rq {

/// Takes a point near the optimum to an optimal vertex, and proves it on all rows.
///
/// The rows are exchanged among those near the fit, and that set grows until no other row has
/// changed sides. Ties would let the exchange cycle, so it sees y with a little noise added. That
/// cannot spoil the proof, because whether a dual is feasible does not depend on y.
template <Deferred B = Build>
class ExactSearch {
 public:
  /// `loss.y` is used as scratch space, and put back.
  ExactSearch(CheckLoss<B>& loss, const Frame<B>& frame, Budget& budget)
      : loss_(&loss), frame_(&frame), budget_(&budget) {}

  /// With a `tie_scale`, the start lies on many rows, and the others' residuals have about that
  /// size. Among those rows, the noise makes a regression of its own, which is approached like any
  /// other. If that does not settle, the optimum lies elsewhere, and the search gives up at once.
  CertifiedFit run(const VectorOf<B>& start, double tie_scale = 0) {
    tie_scale_ = tie_scale;
    const Index rank = frame_->rank();
    vertex_ = {start, RowList(static_cast<std::size_t>(rank), -1),
               MatrixOf<B>::Identity(rank, rank)};
    loss_->measure(start, at_);
    best_ = {.beta = start, .dual = VectorOf<B>::Zero(loss_->rows()), .objective = at_.value};
    for (const double jitter : {1e-9, 1e-10, 1e-11, 1e-13}) {
      if (best_.proven || budget_->spent()) break;
      // Measured from the current point, the residuals keep their digits however large y is.
      const VectorOf<B> origin = vertex_.beta;
      VectorOf<B> y = std::exchange(loss_->y, shaken(at_.residuals, jitter));
      vertex_.beta.setZero();
      const bool settled = tie_scale_ == 0 || jitter < 1e-9 || approach_ties(jitter * tie_scale_);
      const bool optimal = settled && search();
      loss_->y = std::move(y);
      if (!settled) break;
      vertex_.beta += origin;
      certify(optimal);
    }
    return std::move(best_);
  }

  /// For the proven fit that run() has returned.
  [[nodiscard]] quantile::Optimum optimum(const CertifiedFit& fit) const {
    const auto& loss = *loss_;
    std::vector<std::pair<Index, double>> level;  // places, and the side that costs nothing
    for (Index j = 0; const Index i : vertex_.rows) {
      const double noise = 1e-9 * (loss.up[i] + loss.down[i]);
      if (loss.up[i] - fit.dual[i] <= noise) level.emplace_back(j, -1);
      if (loss.down[i] + fit.dual[i] <= noise) level.emplace_back(j, 1);
      ++j;
    }
    return judge_optimum(loss, frame_->column_sizes(), fit, std::ssize(level), [&](Index k) {
      const auto [place, sign] = level[static_cast<std::size_t>(k)];
      return VectorOf<B>(sign * (frame_->t() * vertex_.edges.col(place)));
    });
  }

 private:
  bool approach_ties(double noise) {
    Approach<B> approach(*frame_, *budget_);
    approach.from_sample(*loss_, noise);
    const auto leaves = [&] { return falls_along(approach.beta(), noise); };
    if (!approach.refine_until(*loss_, leaves)) return false;
    vertex_.beta = approach.beta();
    return true;
  }

  /// Whether the loss without the noise falls in this direction from the origin.
  [[nodiscard]] bool falls_along(const VectorOf<B>& direction, double noise) const {
    VectorOf<B> rates;
    loss_->design.multiply(direction, rates);
    const VectorOf<B> sides = (loss_->y.array().abs() <= 2 * noise).select(-rates, loss_->y);
    return loss_->duals(sides, {}).dot(rates) > 0;
  }

  VectorOf<B> shaken(VectorOf<B> residuals, double jitter) {
    const double typical = tie_scale_ > 0 ? tie_scale_ : typical_size(residuals);
    const double size = jitter * (typical > 0 ? typical : 1);
    for (double& r : residuals) r += size * (2 * unit_random(engine_) - 1);
    return residuals;
  }

  /// Leaves the residuals of its last point in at_. True if that point is optimal.
  bool search() {
    using Outcome = typename RowExchange<B>::Outcome;
    const auto& loss = *loss_;
    if (vertex_.beta.isZero(0)) {
      at_.residuals = loss.y;
    } else {
      loss.measure(vertex_.beta, at_);
    }
    RowList keep = frame_->anchors();
    for (Index count = Approach<B>::working_rows(*frame_); !budget_->spent(); count *= 2) {
      if (3 * (count + std::ssize(keep)) > loss.rows()) {  // a copy would save little
        const Outcome outcome = RowExchange<B>(loss, *frame_, vertex_).run(*budget_);
        loss.measure(vertex_.beta, at_);
        return outcome == Outcome::optimal;
      }
      std::copy_if(vertex_.rows.begin(), vertex_.rows.end(), std::back_inserter(keep),
                   [](Index i) { return i >= 0; });
      const RowList list = loss.nearest(at_.residuals, count, keep);
      const Outcome outcome = exchange_among(list);
      const VectorOf<B> before = std::move(at_.residuals);
      loss.measure(vertex_.beta, at_);
      const RowList crossed = crossed_rows(before, list);
      if (outcome == Outcome::optimal && crossed.empty()) return true;
      if (std::ssize(crossed) <= count) keep.insert(keep.end(), crossed.begin(), crossed.end());
    }
    return false;
  }

  typename RowExchange<B>::Outcome exchange_among(const RowList& list) {
    const CheckLoss<B> part = loss_->fold(list, at_.residuals);
    for (Index& i : vertex_.rows) {
      if (i >= 0) i = std::lower_bound(list.begin(), list.end(), i) - list.begin();
    }
    const auto outcome = RowExchange<B>(part, *frame_, vertex_).run(*budget_);
    for (Index& i : vertex_.rows) {
      if (i >= 0) i = list[static_cast<std::size_t>(i)];
    }
    return outcome;
  }

  /// The folded rows whose guessed sign was wrong.
  [[nodiscard]] RowList crossed_rows(const VectorOf<B>& before, const RowList& list) const {
    RowList crossed;
    for (Index i = 0; i < before.size(); ++i) {
      if ((before[i] > 0) == (at_.residuals[i] > 0) || loss_->up[i] == 0) continue;
      if (!std::binary_search(list.begin(), list.end(), i)) crossed.push_back(i);
    }
    return crossed;
  }

  /// The other rows' duals follow from their signs in the search, and the fitted rows' from X'a =
  /// 0. It is empty if one of those lies outside its range by more than rounding.
  [[nodiscard]] VectorOf<B> find_dual() const {
    const auto& loss = *loss_;
    VectorOf<B> dual = loss.duals(at_.residuals, vertex_.rows);
    const double noise = 10 * dual_noise(loss, dual, *frame_);
    const VectorOf<B> gradient = loss.gradient_of(dual);
    const MatrixOf<B> basis = loss.design.dense_rows(vertex_.rows);
    VectorOf<B> fitted = VectorOf<B>::Zero(basis.rows());
    for (int round = 0; round < 2; ++round) {
      fitted += vertex_.edges.transpose() *
                (frame_->t().transpose() * (gradient - basis.transpose() * fitted));
    }
    for (Index j = 0; j < fitted.size(); ++j) {
      const Index i = vertex_.rows[static_cast<std::size_t>(j)];
      dual[i] = std::clamp(fitted[j], -loss.down[i], loss.up[i]);
      if (!(std::abs(dual[i] - fitted[j]) <= noise * vertex_.edges.col(j).norm())) return {};
    }
    return dual;
  }

  void certify(bool optimal) {
    const auto& loss = *loss_;
    if (!optimal) vertex_.refactor(loss.design, *frame_, *budget_);  // an exchange ends with that
    VectorOf<B> dual = optimal ? find_dual() : VectorOf<B>();
    vertex_.settle(loss.design, *frame_, loss.y);
    zero_penalized(loss.design, vertex_.rows, vertex_.beta);
    loss.measure(vertex_.beta, at_);
    double bound = 0;
    if (dual.size() > 0) {
      const double scale =
          residual_scale(loss, frame_->column_sizes(), vertex_.beta, at_.residuals);
      const DualityGap gap = duality_gap(loss, at_.residuals, dual, scale);
      bound = at_.value - gap.size;
      best_.proven = gap.is_rounding;
    }
    if (best_.proven || at_.value < best_.objective) {
      best_.beta = vertex_.beta;
      best_.objective = at_.value;
      if (optimal) best_.fitted_rows = vertex_.rows;
    }
    if (best_.proven || bound > best_.bound) {
      best_.bound = std::min(bound, best_.objective);
      best_.dual = std::move(dual);
    }
  }

  CheckLoss<B>* loss_;
  const Frame<B>* frame_;
  Budget* budget_;
  Vertex<B> vertex_;
  typename CheckLoss<B>::Evaluation at_;
  CertifiedFit best_;
  double tie_scale_ = 0;
  std::mt19937_64 engine_;
};

}  // namespace ravine::detail::rq
