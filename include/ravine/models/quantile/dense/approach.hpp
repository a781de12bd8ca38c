#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/models/quantile/data/check_loss.hpp>
#include <ravine/models/quantile/dense/frame.hpp>
#include <ravine/solvers/r_algorithm.hpp>

namespace ravine::detail::rq {

/// Brings beta close to the optimum by short runs of the r-algorithm in the frame's coordinates: on
/// a sample, on all rows, and then on ever fewer rows near the fit. Nothing here has to be right,
/// only quick, since the exact search that follows checks everything.
template <Deferred B = Build>
class Approach {
 public:
  Approach(const Frame<B>& frame, Budget& budget) : frame_(&frame), budget_(&budget) {}

  /// About as many rows as the exact search should start with.
  static Index working_rows(const Frame<B>& frame) { return 100 + 15 * frame.rank(); }

  /// With a `noise`, beta = 0 is already within that of many rows, and only those matter.
  void from_sample(const CheckLoss<B>& loss, double noise = 0) {
    CheckLoss<B> sample = frame_->sample_of(loss);
    const Index drawn = std::ssize(frame_->sample());
    VectorOf<B> squares = (sample.up + sample.down).cwiseAbs2();
    squares.head(drawn) *= frame_->sample_factor();
    sample.up.head(drawn) *= frame_->sample_factor();
    sample.down.head(drawn) *= frame_->sample_factor();
    beta_.setZero(loss.design.cols());
    if (noise == 0) fit_roughly(sample, squares, drawn);
    // The length in z of a unit change in every residual.
    const double unit = std::sqrt(squares.head(drawn).sum());
    step_ = first_step_ = unit * (noise > 0 ? noise : typical_size(at_.residuals.head(drawn)));
    if (noise > 0) return;
    descend(sample, 30);
    // About how far the sample's optimum lies from that of all rows: further in a tail, where the
    // residuals are less dense.
    const double share = static_cast<double>(frame_->rank()) / static_cast<double>(drawn);
    const double tau = sample.up[0] / (sample.up[0] + sample.down[0]);
    const double window = std::min(0.2, 2 * std::min(tau, 1 - tau) + 0.02);
    const double width =
        order_statistic(at_.residuals.head(drawn).cwiseAbs(), std::min(0.9, window + share / 2));
    step_ = std::sqrt(share) *
            std::max(first_step_, 0.7 * unit * std::sqrt(tau * (1 - tau)) * 2 * width / window);
  }

  VectorOf<B> refine(const CheckLoss<B>& loss) {
    refine_until(loss, [] { return false; });
    return beta_;
  }

  /// Descends on all rows, each time for longer, until few rows change sides. False if that
  /// does not happen, or if `is_over()` says so after a descent that has not settled. If the loss
  /// `is_smooth` on the scale of the first steps, gradient steps are tried first.
  template <std::predicate IsOver>
  bool refine_until(const CheckLoss<B>& loss, IsOver is_over, bool is_smooth = false) {
    if (loss.rows() <= working_rows(*frame_)) return true;
    for (int attempt = 0, calls = first_calls; attempt < 7; ++attempt) {
      const bool is_near = attempt == 0 && is_smooth && follow_gradient(loss);
      const Descent descent =
          is_near ? settle_nearest(loss, calls, true) : settle(loss, calls, true);
      if (descent != Descent::settled && is_over()) return false;
      if (descent == Descent::settled || descent == Descent::stuck) return true;
      if (attempt > 0) calls = more(calls);  // the first often fails only by its step
    }
    return false;
  }

  /// `round(calls, count)` descends, keeps about `count` rows, and returns how many. Each round has
  /// a sixth of the rows and three times the calls, and so costs half the last.
  template <std::invocable<int, Index> Round>
  VectorOf<B> narrow_down(Index rows, Round round) {
    for (int calls = first_calls; rows > working_rows(*frame_) && !budget_->spent();
         calls = more(calls)) {
      rows = round(calls, rows / 6);
    }
    return beta_;
  }

  /// In place of from_sample, with a guess at the distance in z to the optimum.
  void start_at(const VectorOf<B>& beta, double distance) {
    first_step_ = distance;
    restart(beta);
  }

  /// Goes on from another point, with the first step again.
  void restart(const VectorOf<B>& beta) {
    beta_ = beta;
    step_ = first_step_;
  }

  [[nodiscard]] const VectorOf<B>& beta() const { return beta_; }
  /// After from_sample, those of the sample's rows come first.
  [[nodiscard]] const VectorOf<B>& residuals() const { return at_.residuals; }

  /// Leaves the best point in beta_, its evaluation in at_, and the step for a next run in step_.
  template <class Rows>
  requires requires(const Rows& rows, const VectorOf<B>& beta,
                    typename CheckLoss<B>::Evaluation& at) {
    rows.evaluate(beta, at);
  }
  void descend(const Rows& loss, int calls) {
    const auto& t = frame_->t();
    const VectorOf<B> origin = beta_;
    typename CheckLoss<B>::Evaluation trial;
    VectorOf<B> beta;
    at_.value = infinity<double>;
    const auto oracle = [&](const VectorOf<B>& z, VectorOf<B>& g) {
      beta = origin + t * z;
      loss.evaluate(beta, trial);
      g = t.transpose() * trial.gradient;
      const double value = trial.value;
      if (value < at_.value) {
        std::swap(at_, trial);
        beta_ = beta;
      }
      return value;
    };
    // In this frame the loss is a round bowl until the steps are down to the distance between
    // kinks, so the step may shrink twentyfold in a run.
    auto options = RAlgorithm<>::Options::classic();
    options.step.initial = std::isnormal(step_) ? step_ : 1;
    options.step.shrink = std::pow(0.05, 1.0 / calls);
    options.stop = budget_->remaining();
    options.stop.max_evaluations = std::min<std::int64_t>(options.stop.max_evaluations, calls);
    RAlgorithm<>::State state(VectorOf<B>::Zero(t.cols()));
    const auto result = RAlgorithm<>(options).minimize(oracle, state);
    budget_->spend(result.iterations, result.evaluations);
    step_ = state.step();
  }

 private:
  enum class Descent {
    settled,
    stuck,       // no folded row has changed sides, but a descent on fewer rows did not settle
    on_its_way,  // the steps grow
    crossed      // many folded rows have changed sides
  };

  static constexpr int first_calls = 8;
  /// In a round bowl, a gradient step leaves less than this share of the gradient and of the way.
  static constexpr double contraction = 0.6;

  [[nodiscard]] int more(int calls) const {
    return std::min(3 * calls, 20 + 2 * static_cast<int>(frame_->rank()));
  }

  /// Least squares with the weights of large residuals cut down, so that outliers have no hold.
  void fit_roughly(const CheckLoss<B>& sample, const VectorOf<B>& squares, Index drawn) {
    for (int round = 0; round < 4; ++round) {
      sample.measure(beta_, at_);
      const double cut = 3 * typical_size(at_.residuals.head(drawn));
      const VectorOf<B> shares = squares.array() * cut / at_.residuals.array().abs().max(cut);
      beta_ += weighted_least_squares(sample, *frame_, shares, at_.residuals, *budget_);
    }
    sample.measure(beta_, at_);
  }

  /// Barzilai and Borwein's gradient steps, for as long as the loss behaves as a round bowl. There
  /// they need half the calls of the r-algorithm, whose fixed steps can swing across the minimum
  /// and gain nothing. True if the nearest rows can take over, as after descend().
  bool follow_gradient(const CheckLoss<B>& loss) {
    if (budget_->spent()) return false;
    const auto& t = frame_->t();
    // The gradient over this norm is about the share of the rows that have yet to change sides.
    // It must be well within the twelfth that is kept on each side of the fit.
    const double enough = 0.01 * (loss.up + loss.down).norm();
    VectorOf<B> beta = beta_;
    loss.evaluate(beta, at_);
    budget_->spend(0, 1);
    VectorOf<B> gradient = t.transpose() * at_.gradient;
    double rate = step_ / gradient.norm();
    double allowed = infinity<double>;  // in a long bowl, a small gradient may leave a long way
    for (int call = 1; call < first_calls && std::isnormal(rate) && !budget_->spent(); ++call) {
      const double before = at_.value;
      beta -= t * (rate * gradient);
      loss.evaluate(beta, at_);
      budget_->spend(1, 1);
      const VectorOf<B> next = t.transpose() * at_.gradient;
      const double first = rate * gradient.squaredNorm();
      const double last = rate * gradient.dot(next);
      if (!Chord<double>{at_.value - before, first, last}.is_parabola(0.3) ||
          !(next.norm() < allowed))
        break;
      // The first step is a guess, and is kept only once the second has shown the bowl's shape.
      if (call > 1) {
        beta_ = beta;
        step_ = contraction * rate * gradient.norm();
        if (next.norm() < enough) return !budget_->spent();
      }
      allowed = contraction * (call == 1 ? next.norm() : allowed);
      rate = (first - last) / (gradient - next).squaredNorm();
      gradient = next;
    }
    return false;
  }

  /// Descends on these rows, and then on the nearest sixth.
  Descent settle(const CheckLoss<B>& loss, int calls, bool is_whole) {
    const double first_step = step_;
    descend(loss, calls);
    if (loss.rows() / 6 < working_rows(*frame_) / 2 || budget_->spent()) return Descent::settled;
    // One growth by a tenth says little, since a single line search can bring it.
    if (step_ > 1.15 * first_step) {
      if (is_whole) step_ *= 3;
      return Descent::on_its_way;
    }
    return settle_nearest(loss, calls, is_whole);
  }

  /// The second half of that. If it crosses many of the other rows, the first was too short.
  Descent settle_nearest(const CheckLoss<B>& loss, int calls, bool is_whole) {
    const Index count = loss.rows() / 6;
    const VectorOf<B> origin = beta_;
    const double step = step_;
    const RowList list =
        loss.nearest(at_.residuals, count, is_whole ? frame_->anchors() : RowList{});
    const CheckLoss<B> part = loss.fold(list, at_.residuals);
    if (part.rows() <= working_rows(*frame_) || part.rows() > 5 * count) return Descent::settled;
    const VectorOf<B> guessed = loss.duals(at_.residuals, list);
    part.measure(origin, at_);
    const double before = at_.value;
    // With rows folded, a way may have no end, and is not followed.
    Descent inner = settle(part, more(calls), false);
    if (inner == Descent::crossed) inner = settle(part, more(more(calls)), false);
    part.measure(beta_, at_);
    const double promised = before - at_.value;
    loss.design.multiply(beta_, at_.residuals);
    at_.residuals = loss.y - at_.residuals;
    const double lost = (loss.duals(at_.residuals, list) - guessed).dot(at_.residuals);
    if (lost <= 0.01 * promised) return inner == Descent::settled ? inner : Descent::stuck;
    if (!(lost < promised)) beta_ = origin;
    step_ = lost < promised ? step * lost / promised : 3 * step;
    return Descent::crossed;
  }

  const Frame<B>* frame_;
  Budget* budget_;
  VectorOf<B> beta_;
  typename CheckLoss<B>::Evaluation at_;
  double step_ = 0;
  double first_step_ = 0;
};

}  // namespace ravine::detail::rq
