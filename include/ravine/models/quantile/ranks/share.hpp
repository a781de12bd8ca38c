#pragma once

#include <algorithm>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/models/quantile/dense/frame.hpp>
#include <ravine/models/quantile/loss.hpp>
#include <ravine/models/quantile/result.hpp>
#include <ravine/parallel/message.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::rq {

/// What rank 0 asks of each rank's rows. Most orders come with coefficients.
enum class RowOrder : char {
  open,       ///< tell the size of the data
  load,       ///< check it
  sample,     ///< send rows that stand for all, and span them
  evaluate,   ///< the loss and subgradient of the rows in play
  distances,  ///< how near the nearest rows in play are to the fit
  narrow,     ///< keep only those in play
  widen,      ///< put all rows in play again
  fold,       ///< send the nearest rows, and the others as a linear term
  verify,     ///< tell the loss, and what the folded rows' wrong signs add to it
  finish,     ///< take the duals of the rows that were sent
};

/// One rank's rows of a regression.
template <Deferred B = Build>
class RowShare {
 public:
  RowShare(CheckLoss<B> loss, const quantile::Options& options, double tau)
      : loss_(std::move(loss)) {
    const VectorOf<B> weights = row_weights(loss_.design, options);
    set_quantile(loss_, weights, tau);
    column_sizes_ = loss_.design.column_sizes();
    const Frame<B> frame(loss_.design, weights, column_sizes_, nullptr);
    spanning_ = frame.sample();
    sampled_ = std::ssize(spanning_);
    spanning_.insert(spanning_.end(), frame.anchors().begin(), frame.anchors().end());
    kept_ = spanning_;
    factor_ = frame.sample_factor();
  }

  Message serve(RowOrder order, Message& request) {
    if (order == RowOrder::sample) return sample();
    const auto beta = request.next<VectorOf<B>>();
    if (order == RowOrder::widen) part_.reset();
    if (beta.size() != evaluated_.size() || beta != evaluated_ || order == RowOrder::widen)
      in_play().evaluate(evaluated_ = beta, at_);
    switch (order) {
      case RowOrder::distances: return distances(request.next<Index>());
      case RowOrder::narrow: return narrow(request);
      case RowOrder::fold: return fold(request);
      case RowOrder::verify: return verify(beta);
      default: return Message().write(at_.value, at_.gradient);
    }
  }

  /// Fills in this rank's duals and fitted rows, from those of the rows that it sent last.
  void finish(const VectorOf<B>& duals, const RowList& fitted, quantile::Result& result) {
    const Index n = loss_.design.data_rows();
    guessed_(sent_) = duals;
    result.dual = guessed_.head(n);
    for (const Index k : fitted) {
      if (item(sent_, k) < n) result.fitted_rows.push_back(item(sent_, k));
    }
    std::sort(result.fitted_rows.begin(), result.fitted_rows.end());
  }

 private:
  [[nodiscard]] const CheckLoss<B>& in_play() const { return part_ ? *part_ : loss_; }

  static Message pack(const CheckLoss<B>& rows) {
    const VectorOf<B> x = rows.design.dense_rows(all_rows(rows.rows())).reshaped();
    return Message().write(x, rows.y, rows.up, rows.down, rows.tilt, rows.folded_squares);
  }

  [[nodiscard]] Message sample() const {
    CheckLoss<B> rows = loss_.select(spanning_);
    rows.up.head(sampled_) *= factor_;
    rows.down.head(sampled_) *= factor_;
    return pack(rows);
  }

  /// At most 512 of the `count` least distances, evenly spaced, and how many each stands for.
  [[nodiscard]] Message distances(Index count) const {
    const VectorOf<B> all =
        at_.residuals(in_play().nearest(at_.residuals, std::min(count, in_play().rows()), {}))
            .cwiseAbs();
    const Index stride = 1 + all.size() / 512;
    std::vector<double> some;
    for (Index i = 0; i < all.size(); i += stride) some.push_back(all[i]);
    return Message().write(stride, some);
  }

  /// A request for the nearest rows holds a distance and a count, and both are limits.
  [[nodiscard]] RowList nearest(Message& request, const RowList& also) const {
    const auto limit = request.next<double>();
    const Index within =
        (at_.residuals.array().abs() <= limit && (in_play().up + in_play().down).array() > 0)
            .count();
    return in_play().nearest(at_.residuals, std::clamp<Index>(within, 1, request.next<Index>()),
                             also);
  }

  Message narrow(Message& request) {
    part_ = in_play().fold(nearest(request, {}), at_.residuals);
    evaluated_.resize(0);
    return Message().write(part_->rows());
  }

  Message fold(Message& request) {
    sent_ = nearest(request, kept_);
    guessed_ = loss_.duals(at_.residuals, sent_);
    // For each row of the penalty, its place in the message and its coefficient.
    RowList penalties;
    for (Index k = 0; const Index i : sent_) {
      if (i >= loss_.design.data_rows())
        penalties.insert(penalties.end(), {k, loss_.design.penalized_by(i)});
      ++k;
    }
    return pack(loss_.fold(sent_, at_.residuals)).write(penalties);
  }

  /// As in ExactSearch, only the wrong rows' own rounding excuses what they add.
  Message verify(const VectorOf<B>& beta) {
    const VectorOf<B> mismatch = loss_.duals(at_.residuals, sent_) - guessed_;
    const double size = column_sizes_.dot(beta.cwiseAbs()) / static_cast<double>(loss_.rows());
    const double excused =
        1e3 * epsilon<double> * mismatch.cwiseAbs().dot((loss_.y.array().abs() + size).matrix());
    if ((mismatch.array() != 0).count() <= std::ssize(sent_)) {
      for (Index i = 0; i < mismatch.size(); ++i) {
        if (mismatch[i] != 0) kept_.push_back(i);
      }
    }
    return Message().write(at_.value, mismatch.dot(at_.residuals), excused);
  }

  CheckLoss<B> loss_;
  std::optional<CheckLoss<B>> part_;  // the rows in play, unless all are
  RowList spanning_;                  // a sample, and then what the rank needs beside it
  Index sampled_ = 0;
  double factor_ = 1;
  VectorOf<B> column_sizes_;
  RowList kept_;  // always sent: the spanning rows, and those whose sign was guessed wrong
  RowList sent_;
  VectorOf<B> guessed_;  // the duals of the rows that were not sent
  VectorOf<B> evaluated_;
  typename CheckLoss<B>::Evaluation at_;
};

}  // namespace ravine::detail::rq
