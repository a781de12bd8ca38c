#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/models/quantile/data/check_loss.hpp>
#include <ravine/models/quantile/sparse/frame.hpp>
#include <ravine/models/quantile/sparse/normal_matrix.hpp>

namespace ravine::detail::rq {

/// Portnoy and Koenker's Frisch-Newton method: Mehrotra's predictor and corrector on the dual.
///
/// A row's dual lies the share x of the way through its range, with s = 1 - x left, and its
/// residual is w - z. All four stay positive while x z and s w go to zero.
template <Deferred B = Build>
class InteriorPoint {
 public:
  InteriorPoint(const CheckLoss<B>& loss, const SparseFrame<B>& frame, NormalMatrix<B>& normal)
      : loss_(&loss),
        frame_(&frame),
        normal_(&normal),
        down_(loss.down(frame.live())),
        range_(down_ + loss.up(frame.live()).array()),
        x_(down_ / range_),
        s_(loss.up(frame.live()).array() / range_),
        origin_(VectorOf<B>::Zero(loss.design.cols())),
        move_(VectorOf<B>::Zero(frame.rows().cols())) {}

  /// From least squares, which is reweighted for as long as outliers hold it far from the other
  /// rows.
  bool start() {
    VectorOf<B> r = loss_->y(frame_->live());
    VectorOf<B> weights = range_;
    scale_ = infinity<double>;
    for (int round = 0; round < 30; ++round) {
      normal_->assemble(frame_->rows(), weights);
      if (!normal_->factor()) return false;
      origin_ += frame_->to_beta(normal_->solve(frame_->rows().sum(weights.cwiseProduct(r))));
      loss_->design.multiply(origin_, r);
      r = VectorOf<B>(loss_->y - r)(frame_->live()).eval();
      const double before = std::exchange(scale_, typical_size(r));
      if (r.cwiseAbs().maxCoeff() <= 30 * scale_ || (round > 1 && scale_ > 0.7 * before)) break;
      weights = range_ * scale_ / r.array().abs().max(scale_);
    }
    // Rows that a dummy of their own fits exactly may be most of all.
    scale_ = std::max(scale_,
                      r.cwiseAbs().cwiseMin(1e16 * scale_).mean() / static_cast<double>(r.size()));
    if (!(scale_ > 0)) scale_ = 1;
    const double shift = std::max(scale_, r.cwiseAbs().cwiseMin(1e3 * scale_).mean());
    w_ = r.array().max(0) + shift * x_.min(0.5);
    z_ = w_ - r.array();
    z_ = z_.max(shift * x_.min(0.5));
    gap_ = gap_after(0, 0);
    return true;
  }

  /// False if the normal equations fail.
  bool step() {
    theta_ = x_ * s_ / (w_ * x_ + z_ * s_);
    normal_->assemble(frame_->rows(), range_ * theta_);
    if (!normal_->factor()) return false;

    pull_ = w_ - z_;
    direct();
    dz_ = -z_ * (1 + dx_ / x_);
    dw_ = -w_ * (1 - dx_ / s_);
    const auto [dual_guess, primal_guess] = step_lengths();
    const double target = gap_ * std::pow(gap_after(dual_guess, primal_guess) / gap_, 3);

    // What the linear equations should add to x z and s w, over x and s.
    dz_ = (target - dx_ * dz_) / x_ - z_;
    dw_ = (target + dx_ * dw_) / s_ - w_;
    pull_ = dz_ - dw_;
    const VectorOf<B> direction = direct();
    dz_ -= z_ * dx_ / x_;
    dw_ += w_ * dx_ / s_;
    const auto [dual_step, primal_step] = step_lengths();
    if (!direction.allFinite()) return false;
    x_ += dual_step * dx_;
    s_ -= dual_step * dx_;
    z_ += primal_step * dz_;
    w_ += primal_step * dw_;
    move_ += primal_step * direction;
    gap_ = gap_after(0, 0);
    return gap_ > 0;
  }

  [[nodiscard]] VectorOf<B> beta() const { return origin_ + frame_->to_beta(move_); }
  /// For the frame's rows.
  [[nodiscard]] VectorOf<B> dual() const { return range_ * x_ - down_; }
  /// The mean of x z and s w, against the size of the residuals.
  [[nodiscard]] double relative_gap() const { return gap_ / scale_; }
  [[nodiscard]] double scale() const { return scale_; }

  /// Each row's room in its dual's range over its residual. It tends to infinity for the rows that
  /// every optimum fits, and to zero for the others.
  [[nodiscard]] ArrayOf<B> closeness() const { return scale_ * x_.min(s_) / w_.max(z_); }

  /// The side to which each of those others tends.
  [[nodiscard]] ArrayOf<B> sides() const { return (w_ - z_).sign(); }

 private:
  /// Solves for the move of the fit, given pull_, and sets dx_ to go with it.
  VectorOf<B> direct() {
    work_ = range_ * (theta_ * pull_ + x_) - down_;
    VectorOf<B> direction = normal_->solve(frame_->rows().sum(work_));
    frame_->rows().multiply(direction, work_);
    dx_ = theta_ * (pull_ - work_.array());
    return direction;
  }

  /// For the dual and for the fit: nearly all the way to the boundary.
  [[nodiscard]] std::pair<double, double> step_lengths() const {
    const double share = std::clamp(1 - relative_gap(), 0.99, 0.99995);
    return {share / std::max(share, (-dx_ / x_).max(dx_ / s_).maxCoeff()),
            share / std::max(share, -(dz_ / z_).min(dw_ / w_).minCoeff())};
  }

  [[nodiscard]] double gap_after(double dual_step, double primal_step) const {
    const double total = dual_step == 0
                             ? (range_ * (x_ * z_ + s_ * w_)).sum()
                             : (range_ * ((x_ + dual_step * dx_) * (z_ + primal_step * dz_) +
                                          (s_ - dual_step * dx_) * (w_ + primal_step * dw_)))
                                   .sum();
    return total / (2 * range_sum_);
  }

  const CheckLoss<B>* loss_;
  const SparseFrame<B>* frame_;
  NormalMatrix<B>* normal_;
  ArrayOf<B> down_;
  ArrayOf<B> range_;
  double range_sum_ = range_.sum();
  ArrayOf<B> x_, s_, w_, z_;
  ArrayOf<B> dx_, dw_, dz_, theta_, pull_;
  VectorOf<B> work_;
  VectorOf<B> origin_;  // the start, as coefficients
  VectorOf<B> move_;    // from there, in the frame
  double scale_ = 1;
  double gap_ = 0;
};

}  // namespace ravine::detail::rq
