#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/data/check_loss.hpp>
#include <ravine/models/quantile/dense/frame.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::rq {

/// A point at which the `rows` are fitted exactly. A place that holds no row yet (-1) holds a
/// coordinate of z instead.
template <Deferred B = Build>
struct Vertex {
  VectorOf<B> beta;
  RowList rows;
  /// Column j moves z so that only the fit of place j changes, by 1.
  MatrixOf<B> edges;

  /// Computes the edges afresh, which ends the rounding errors of their updates. The time limit
  /// leaves them as they are.
  void refactor(const Design<B>& design, const Frame<B>& frame, const Budget& budget) {
    if (std::find(rows.begin(), rows.end(), -1) != rows.end()) return;
    auto basis = product_of(design.dense_rows(rows), frame.t(), &budget);
    if (!basis) return;
    const VectorOf<B> scales = basis->rowwise().norm().cwiseInverse();
    basis->array().colwise() *= scales.array();
    if (auto inverse = solve_square(*basis, MatrixOf<B>(scales.asDiagonal()), &budget))
      edges = std::move(*inverse);
  }

  /// Moves beta to where the rows fit y exactly.
  void settle(const Design<B>& design, const Frame<B>& frame, const VectorOf<B>& y) {
    if (std::find(rows.begin(), rows.end(), -1) != rows.end()) return;
    const MatrixOf<B> basis = design.dense_rows(rows);
    for (int round = 0; round < 2; ++round) beta += frame.t() * (edges * (y(rows) - basis * beta));
  }
};

/// How far rounding can move a fitted row's dual, for each unit of its edge's length.
template <Deferred B = Build>
double dual_noise(const CheckLoss<B>& loss, const VectorOf<B>& duals, const Frame<B>& frame) {
  return 8 * epsilon<double> * frame.condition() * std::sqrt(loss.squares_of(duals));
}

/// Barrodale and Roberts's exchange of rows: release the fitted row whose dual is furthest out of
/// its range, follow that edge through every kink until the loss turns, and fit the row met there.
template <Deferred B = Build>
class RowExchange {
 public:
  enum class Outcome { optimal, unbounded, unfinished };

  /// `vertex.rows` refer to the rows of `loss`.
  RowExchange(const CheckLoss<B>& loss, const Frame<B>& frame, Vertex<B>& vertex)
      : loss_(&loss), frame_(&frame), vertex_(&vertex), kinks_(loss.up + loss.down) {}

  Outcome run(Budget& budget) {
    const Index rank = frame_->rank();
    Index unchecked = 0;
    // Far more than the few times `rank` that a search takes; it ends one that rounding has
    // trapped.
    for (Index exchanges = 0; exchanges < 1000 + 200 * rank && !budget.spent(); ++exchanges) {
      if (unchecked == 0) refresh(exchanges > 0, budget);
      const auto [place, sign, slope] = price();
      if (place < 0 && unchecked == 0) return Outcome::optimal;
      // The updates gather rounding errors. Start afresh now and then, and before calling it done.
      unchecked = place < 0 ? 0 : (unchecked + 1) % (100 + 2 * rank);
      if (place < 0) continue;
      const bool level = row(place) < 0 && slope >= -noise_ * vertex_->edges.col(place).norm();
      if (!follow(place, sign, slope) && !(level && follow(place, -sign, 0)))
        return Outcome::unbounded;
      budget.spend(1, 0);
    }
    return Outcome::unfinished;
  }

 private:
  struct Edge {
    Index place = -1;
    double sign = 0;   // of the change in the fit
    double slope = 0;  // of the loss
  };

  Index& row(Index place) { return vertex_->rows[static_cast<std::size_t>(place)]; }

  void refresh(bool refactor, const Budget& budget) {
    if (refactor) vertex_->refactor(loss_->design, *frame_, budget);
    vertex_->settle(loss_->design, *frame_, loss_->y);
    loss_->design.multiply(vertex_->beta, residuals_);
    residuals_ = loss_->y - residuals_;
    sides_ = residuals_.unaryExpr([](double r) { return r > 0 ? 1.0 : -1.0; });
    for (const Index i : vertex_->rows) {
      if (i >= 0) sides_[i] = 0;
    }
    const VectorOf<B> duals = loss_->duals(residuals_, vertex_->rows);
    gradient_ = loss_->gradient_of(duals);
    noise_ = dual_noise(*loss_, duals, *frame_);
  }

  /// The steepest edge. Every empty place is filled first, so that the search ends on a vertex.
  Edge price() {
    const VectorOf<B> duals = vertex_->edges.transpose() * (frame_->t().transpose() * gradient_);
    const bool filling =
        std::find(vertex_->rows.begin(), vertex_->rows.end(), -1) != vertex_->rows.end();
    Edge best;
    double steepest = filling ? infinity<double> : -noise_;
    for (Index j = 0; j < duals.size(); ++j) {
      if (filling && row(j) >= 0) continue;
      const double slope =
          (filling ? 0 : std::abs(loss_->dual(row(j), duals[j]))) - std::abs(duals[j]);
      if (slope >= 0 && !filling) continue;
      const double rate = slope / vertex_->edges.col(j).norm();
      if (!(rate < steepest)) continue;
      steepest = rate;
      best = {j, duals[j] > 0 ? -1.0 : 1.0, slope};
    }
    return best;
  }

  /// False if the loss falls for ever along the edge.
  bool follow(Index place, double sign, double slope) {
    const VectorOf<B> direction = sign * (frame_->t() * vertex_->edges.col(place));
    loss_->design.multiply(direction, rates_);
    // A row that all but lies in the span of the fitted ones must not join them.
    const double least = std::min(1e-4, 1e4 * epsilon<double> * frame_->condition()) *
                         rates_.cwiseProduct(kinks_).cwiseAbs().maxCoeff();
    crossings_.resize(static_cast<std::size_t>(loss_->rows()) + 1);
    auto end = crossings_.begin();
    for (Index i = 0; i < loss_->rows(); ++i) {  // without a branch: half the rows approach
      *end = {residuals_[i] / rates_[i], i};
      end += sides_[i] * rates_[i] * kinks_[i] > least ? 1 : 0;
    }
    const auto turn = find_turn(end, -slope);
    if (turn == end) return false;
    for (auto passed = crossings_.begin(); passed != turn; ++passed)
      set_side(passed->second, -sides_[passed->second]);
    const double step = std::max(0.0, turn->first);
    vertex_->beta += step * direction;
    residuals_ -= step * rates_;
    if (row(place) >= 0) set_side(row(place), -sign);
    enter(place, turn->second);
    return true;
  }

  using Crossing = std::vector<std::pair<double, Index>>::iterator;

  /// A weighted selection: the crossing at which the slope has risen by `need`, with those passed
  /// before it. The turn mostly comes within the first few, so it tries those first.
  Crossing find_turn(Crossing end, double need) {
    const auto rise = [this](Crossing c) {
      return kinks_[c->second] * std::abs(rates_[c->second]);
    };
    auto from = crossings_.begin();
    for (std::ptrdiff_t batch = 16; from != end; batch *= 8) {
      const auto to = from + std::min(batch, end - from);
      if (from == crossings_.begin()) {
        std::partial_sort(from, to, end);
      } else {
        std::nth_element(from, to - 1, end);
      }
      double total = 0;
      for (auto c = from; c != to; ++c) total += rise(c);
      if (total >= need) {
        std::sort(from, to);
        while (from + 1 != to && (need -= rise(from)) > 0) ++from;
        return from;
      }
      need -= total;
      from = to;
    }
    return end;
  }

  /// A side of 0 means fitted.
  void set_side(Index i, double side) {
    const auto dual = [&](double s) { return s == 0 ? 0 : loss_->dual(i, s); };
    loss_->design.add_row(i, dual(sides_[i]) - dual(side), gradient_);
    sides_[i] = side;
  }

  void enter(Index place, Index i) {
    set_side(i, 0);
    residuals_[i] = 0;
    row(place) = i;
    auto& edges = vertex_->edges;
    VectorOf<B> x = VectorOf<B>::Zero(gradient_.size());
    loss_->design.add_row(i, 1, x);
    const VectorOf<B> rates = edges.transpose() * (frame_->t().transpose() * x);
    edges.col(place) /= rates[place];
    for (Index j = 0; j < edges.cols(); ++j) {
      if (j != place) edges.col(j) -= rates[j] * edges.col(place);
    }
  }

  const CheckLoss<B>* loss_;
  const Frame<B>* frame_;
  Vertex<B>* vertex_;
  VectorOf<B> kinks_;  // the change in each row's slope at zero
  double noise_ = 0;
  VectorOf<B> residuals_;
  VectorOf<B> sides_;     // the sign that each residual counts as having
  VectorOf<B> rates_;     // of each row's fit along the edge
  VectorOf<B> gradient_;  // of the rows that are not fitted
  std::vector<std::pair<double, Index>> crossings_;
};

}  // namespace ravine::detail::rq
