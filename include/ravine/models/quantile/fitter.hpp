#pragma once

#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/approach.hpp>
#include <ravine/models/quantile/exact_search.hpp>
#include <ravine/models/quantile/loss.hpp>
#include <utility>

namespace ravine::detail {

/// One data set with its checks and its frame, which every fit of it shares.
template <Deferred B = Build>
class QuantileFitter {
 public:
  QuantileFitter(CheckLoss<B> loss, const quantile::Options& options)
      : budget_(options.stop),
        loss_(std::move(loss)),
        weights_(row_weights(loss_.design, options)),
        frame_(loss_.design, weights_) {}

  CertifiedFit fit(double tau) { return fit(tau, weights_); }

  /// With other weights, of about the same size and zero in the same rows.
  CertifiedFit fit(double tau, const Eigen::VectorXd& weights) {
    set_quantile(loss_, weights, tau);
    Eigen::VectorXd start = Eigen::VectorXd::Zero(loss_.design.cols());
    if (frame_.rank() > 0) {
      Approach<B> approach(frame_, budget_);
      approach.from_sample(loss_);
      start = approach.refine(loss_);
    }
    return ExactSearch<B>(loss_, frame_, budget_).run(start);
  }

  [[nodiscard]] const Design<B>& design() const { return loss_.design; }
  [[nodiscard]] const Eigen::VectorXd& y() const { return loss_.y; }
  [[nodiscard]] const Eigen::VectorXd& weights() const { return weights_; }
  [[nodiscard]] const Frame<B>& frame() const { return frame_; }
  [[nodiscard]] const Budget& budget() const { return budget_; }

 private:
  Budget budget_;
  CheckLoss<B> loss_;
  Eigen::VectorXd weights_;
  Frame<B> frame_;
};

}  // namespace ravine::detail
