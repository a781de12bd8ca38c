#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/dense/method.hpp>
#include <vector>

namespace ravine::detail::rq {

/// Fits the same rows again and again with other weights, as a bootstrap does. Within some distance
/// of the first fit, most rows cannot change sides. So each refit sums those in one pass, and
/// solves for one shared copy of the others.
template <Deferred B = Build>
class Refitter {
 public:
  /// `pilots` are a few refits, which tell how far the others will lie from `center`.
  static std::optional<Refitter> prepare(const CheckLoss<B>& loss, const Frame<B>& frame,
                                         const VectorOf<B>& center, const MatrixOf<B>& pilots,
                                         const Budget& budget) {
    if (loss.rows() < 4 * Approach<B>::working_rows(frame)) return std::nullopt;
    Refitter refitter(loss, frame, center);
    return refitter.choose_rows(pilots, budget) ? std::optional(std::move(refitter)) : std::nullopt;
  }

  /// The optimum with each row's weight times its positive factor. Nothing if it lies too far away.
  std::optional<VectorOf<B>> fit(const VectorOf<B>& factors, Budget& budget) const {
    CheckLoss<B> part = nearby_;
    part.up.array() *= factors(rows_).array();
    part.down.array() *= factors(rows_).array();
    const VectorOf<B> folded = far_duals_.cwiseProduct(factors);
    part.tilt = loss_->gradient_of(folded);
    part.folded_squares = 2 * far_squares_;  // the mean square of an exponential factor
    Approach<B> approach(frame_, budget);
    approach.start_at(center_, usual_distance_);
    CertifiedFit fit = ExactSearch<B>(part, frame_, budget).run(approach.refine(part));
    if (!fit.proven || distance(fit.beta) >= radius_) return std::nullopt;
    return std::move(fit.beta);
  }

 private:
  Refitter(const CheckLoss<B>& loss, const Frame<B>& frame, VectorOf<B> center)
      : loss_(&loss),
        frame_(frame.without_anchors()),
        center_(std::move(center)),
        nearby_(loss.select({0})) {}

  /// In the frame's coordinates, where it bounds the change in a row's fit over that row's reach.
  [[nodiscard]] double distance(const VectorOf<B>& beta) const {
    const VectorOf<B> move = beta - center_;
    return (to_frame_ * move(frame_.independent_columns())).norm();
  }

  bool choose_rows(const MatrixOf<B>& pilots, const Budget& budget) {
    const Index rank = frame_.rank();
    auto inverse = solve_square(frame_.t()(frame_.independent_columns(), Eigen::indexing::all),
                                MatrixOf<B>::Identity(rank, rank), &budget);
    if (!inverse) return false;
    to_frame_ = std::move(*inverse);
    for (Index k = 0; k < pilots.cols(); ++k) usual_distance_ += square(distance(pilots.col(k)));
    usual_distance_ = std::sqrt(usual_distance_ / static_cast<double>(pilots.cols()));
    // The distance is about a chi variable, and this is three of its deviations above the mean.
    radius_ = usual_distance_ * (1 + 2.2 / std::sqrt(static_cast<double>(rank)));
    const VectorOf<B> reach = exact_reach(loss_->design, frame_, budget);
    typename CheckLoss<B>::Evaluation at;
    loss_->evaluate(center_, at);
    for (Index i = 0; i < reach.size(); ++i) {
      if (std::abs(at.residuals[i]) <= 1.001 * radius_ * reach[i] && loss_->up[i] > 0)
        rows_.push_back(i);
    }
    if (budget.spent() || std::ssize(rows_) < 5 * rank || 2 * std::ssize(rows_) > reach.size())
      return false;
    nearby_ = loss_->select(rows_);
    nearby_.reach = reach(rows_).cwiseMax(1e-3 * typical_size(reach));
    far_duals_ = loss_->duals(at.residuals, rows_);
    far_squares_ = loss_->squares_of(far_duals_);
    return true;
  }

  const CheckLoss<B>* loss_;
  Frame<B> frame_;
  VectorOf<B> center_;
  MatrixOf<B> to_frame_;
  double usual_distance_ = 0;
  double radius_ = 0;
  RowList rows_;  // that can change sides within the radius
  CheckLoss<B> nearby_;
  VectorOf<B> far_duals_;
  double far_squares_ = 0;
};

}  // namespace ravine::detail::rq
