#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/check_loss.hpp>
#include <ravine/models/quantile/frame.hpp>
#include <ravine/solvers/r_algorithm.hpp>

namespace ravine::detail {

/// Brings beta close to the optimum by short runs of the r-algorithm in the frame's coordinates: on
/// a sample, on all rows, and then on ever fewer rows near the fit. Nothing here has to be right,
/// only quick, since the exact search that follows checks everything.
template <Deferred B = Build>
class Approach {
 public:
  Approach(const Frame<B>& frame, Budget& budget) : frame_(&frame), budget_(&budget) {}

  /// About as many rows as the exact search should start with.
  static Index working_rows(const Frame<B>& frame) { return 100 + 15 * frame.rank(); }

  void from_sample(const CheckLoss<B>& loss) {
    const auto& t = frame_->t();
    const CheckLoss<B> sample = loss.select(frame_->sample());
    const Eigen::VectorXd squares = frame_->sample_factor() * (sample.up + sample.down).cwiseAbs2();
    const double spread =
        std::sqrt(squares.sum());  // the length in z of a unit change in every residual
    beta_.setZero(t.rows());
    // Steps of least squares with the residuals cut off, so that outliers have no hold.
    for (int round = 0; round < 6; ++round) {
      sample.evaluate(beta_, at_);
      const double cut = 3 * typical_size(at_.residuals);
      const Eigen::VectorXd pull = at_.residuals.cwiseMin(cut).cwiseMax(-cut).cwiseProduct(squares);
      Eigen::VectorXd sum = Eigen::VectorXd::Zero(t.rows());
      sample.design.add_rows(0, sample.rows(), pull.data(), sum);
      beta_ += t * (t.transpose() * sum);
    }
    sample.evaluate(beta_, at_);
    const double residual = spread * typical_size(at_.residuals);
    step_ = first_step_ = residual;
    descend(sample, 30);
    step_ =
        residual * std::sqrt(static_cast<double>(t.cols()) / static_cast<double>(sample.rows()));
  }

  Eigen::VectorXd refine(const CheckLoss<B>& loss) {
    std::optional<CheckLoss<B>> part;
    const CheckLoss<B>* current = &loss;
    return narrow_down(loss.rows(), [&](int calls, Index count) {
      descend(*current, calls);
      if (count < working_rows(*frame_) / 2) return count;
      const RowList& anchors = part ? RowList{} : frame_->anchors();
      part = current->fold(current->nearest(at_.residuals, count, anchors), at_.residuals);
      current = &*part;
      return current->rows();
    });
  }

  /// `round(calls, count)` descends, keeps about `count` rows, and returns how many. Each round has
  /// a sixth of the rows and three times the calls, and so costs half the last.
  template <std::invocable<int, Index> Round>
  Eigen::VectorXd narrow_down(Index rows, Round round) {
    for (int calls = 8; rows > working_rows(*frame_) && !budget_->spent();
         calls = std::min(3 * calls, 20 + 2 * static_cast<int>(frame_->rank()))) {
      rows = round(calls, rows / 6);
    }
    return beta_;
  }

  /// Goes on from another point, with the first step again.
  void restart(const Eigen::VectorXd& beta) {
    beta_ = beta;
    step_ = first_step_;
  }

  [[nodiscard]] const Eigen::VectorXd& beta() const { return beta_; }

  /// Leaves the best point in beta_, its evaluation in at_, and the step for a next run in step_.
  template <class Rows>
  requires requires(const Rows& rows, const Eigen::VectorXd& beta,
                    typename CheckLoss<B>::Evaluation& at) {
    rows.evaluate(beta, at);
  }
  void descend(const Rows& loss, int calls) {
    const auto& t = frame_->t();
    const Eigen::VectorXd origin = beta_;
    typename CheckLoss<B>::Evaluation trial;
    Eigen::VectorXd beta;
    at_.value = infinity<double>;
    const auto oracle = [&](const Eigen::VectorXd& z, Eigen::VectorXd& g) {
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
    RAlgorithm<>::State state(Eigen::VectorXd::Zero(t.cols()));
    const auto result = RAlgorithm<>(options).minimize(oracle, state);
    budget_->spend(result.iterations, result.evaluations);
    step_ = state.step();
  }

 private:
  const Frame<B>* frame_;
  Budget* budget_;
  Eigen::VectorXd beta_;
  typename CheckLoss<B>::Evaluation at_;
  double step_ = 0;
  double first_step_ = 0;
};

}  // namespace ravine::detail
