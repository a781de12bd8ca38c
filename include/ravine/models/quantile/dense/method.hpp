#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/dense/exact_search.hpp>
#include <ravine/models/quantile/dense/ties.hpp>
#include <vector>

// The method for many rows and up to some hundreds of columns.
namespace ravine::detail::rq {

/// The length of each row in the frame's coordinates, to which the change in its fit is about
/// proportional. The time limit leaves the rest 1.
template <Deferred B = Build>
VectorOf<B> exact_reach(const Design<B>& design, const Frame<B>& frame, const Budget& budget) {
  VectorOf<B> reach = VectorOf<B>::Ones(design.rows());
  design.for_each_chunk([&](Index first, Index count) {
    if (is_out_of_time(&budget)) return;
    if (const auto rows = product_of(design.dense_rows(all_rows(count, first)), frame.t(), &budget))
      reach.segment(first, count) = rows->rowwise().norm();
  });
  return reach;
}

/// The same from a few random directions; empty if the sample's rows are much alike in it.
template <Deferred B = Build>
VectorOf<B> rough_reach(const Design<B>& design, const Frame<B>& frame) {
  if (frame.rank() == 0 || design.rows() < 10 * Approach<B>::working_rows(frame)) return {};
  const auto lengths = [&](const Design<B>& rows, int directions) {
    std::mt19937_64 engine;
    std::vector<VectorOf<B>> moves;
    VectorOf<B> z(frame.rank());
    for (int k = 0; k < directions; ++k) {
      for (double& entry : z) entry = unit_random(engine) < 0.5 ? -1 : 1;
      moves.emplace_back(frame.t() * z);
    }
    VectorOf<B> all(rows.rows());
    VectorOf<B> fit;
    rows.for_each_chunk([&](Index first, Index count) {
      auto squares = all.segment(first, count);
      squares.setZero();
      fit.resize(count);
      for (const VectorOf<B>& move : moves) {
        rows.multiply(first, count, move, fit.data());
        squares += fit.cwiseAbs2();
      }
      squares = (squares / directions).cwiseSqrt();
    });
    return all;
  };
  const VectorOf<B> sample = lengths(frame.sample_rows(), 16).head(std::ssize(frame.sample()));
  const double usual = typical_size(sample);
  if (order_statistic(sample, 0.99) < 2.2 * usual) return {};
  return lengths(design, 4).cwiseMax(0.7 * usual);
}

/// Where some rows are far larger than the rest, sets the loss's reach, and fits the frame to them
/// if the sample has missed their size.
template <Deferred B = Build>
void adapt_to_leverage(CheckLoss<B>& loss, Frame<B>& frame, const VectorOf<B>& weights,
                       const Budget& budget) {
  loss.reach = rough_reach(loss.design, frame);
  if (loss.reach.size() == 0) return;
  // In an exact frame no weighted row is longer than 1, and their squares sum to the rank. A new
  // frame does not pay until longer rows add a fair share to that.
  const auto squares = (loss.reach.array() * weights.array()).square();
  if ((squares > 1).select(squares, 0).sum() <= 0.1 * static_cast<double>(frame.rank())) return;
  const auto count = static_cast<double>(2 * Approach<B>::working_rows(frame));
  const double limit = order_statistic(loss.reach, 1 - count / static_cast<double>(loss.rows()));
  RowList large;
  for (Index i = 0; i < loss.rows(); ++i) {
    if (loss.reach[i] > limit && weights[i] > 0) large.push_back(i);
  }
  // The loss grows only linearly in a row, so the very largest count for less than their squares.
  const VectorOf<B> damped = weights.array() * (3 * limit / loss.reach.array()).min(1).sqrt();
  frame.add_large_rows(large, loss.design, damped, &budget);
  if (VectorOf<B> reach = rough_reach(loss.design, frame); reach.size() > 0)
    loss.reach = std::move(reach);
}

/// `loss.y` is used as scratch space, and put back.
template <Deferred B = Build>
CertifiedFit fit_dense(CheckLoss<B>& loss, const Frame<B>& frame, Budget& budget) {
  VectorOf<B> start = VectorOf<B>::Zero(loss.design.cols());
  if (!frame.is_complete()) return unproven_fit(loss, start);
  ExactSearch<B> search(loss, frame, budget);
  CertifiedFit fit;
  if (frame.rank() > 0) {
    Approach<B> approach(frame, budget);
    approach.from_sample(loss);
    const Index tallness = loss.rows() / Approach<B>::working_rows(frame);
    double tried = infinity<double>;  // the loss on the last plane, which a next one must beat
    const auto try_plane = [&] {
      if (tallness < 4) return false;
      const auto plane =
          find_tied_plane(frame.bare_sample_of(loss), frame, approach.beta(), budget);
      if (!plane) return false;
      const double value = unproven_fit(loss, plane->beta).objective;
      if (value >= (1 - 1e-9) * tried ||
          value > (1 + 1e-9) * unproven_fit(loss, approach.beta()).objective)
        return false;
      tried = value;
      fit = search.run(plane->beta, plane->scale);
      return fit.proven;
    };
    const bool has_ties =
        tallness >= 4 && has_ties_near<B>(loss.y(frame.sample()), approach.residuals());
    // Tied rows make a large kink, and so does an anchor, which has few others in its direction.
    const bool is_smooth = tallness >= 4 && !has_ties && frame.anchors().empty();
    // Looking for ties pays if y shows some near the fit, if it costs next to nothing, and whenever
    // a descent fails.
    const bool looks_first = has_ties || tallness > 200;
    if (!looks_first || !try_plane()) approach.refine_until(loss, try_plane, is_smooth);
    start = approach.beta();
  }
  if (!fit.proven) fit = search.run(start);
  if (fit.proven) fit.optimum = search.optimum(fit);
  fit.dependent_columns = frame.dependent_columns();
  return fit;
}

}  // namespace ravine::detail::rq
