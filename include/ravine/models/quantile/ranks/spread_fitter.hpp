#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/dense/exact_search.hpp>
#include <ravine/models/quantile/ranks/spread_rows.hpp>
#include <vector>

namespace ravine::detail::rq {

/// Rank 0's side of a fit. The r-algorithm comes near the optimum, with each rank narrowing its own
/// rows. Then the rows nearest to the fit are gathered and solved exactly, with the others as a
/// linear term. That is the optimum of all rows once none of the others has changed sides.
template <Deferred B = Build>
class SpreadFitter {
 public:
  SpreadFitter(Crew& crew, Index rows, Index columns, const Stop<>& stop)
      : rows_(crew, columns), total_(rows), budget_(stop) {}

  /// Leaves the duals and the fitted rows with the ranks.
  quantile::Result fit() {
    auto replies = rows_.ask(RowOrder::sample);
    RowList starts;
    const CheckLoss<B> sample = rows_.join(replies, starts);
    const Frame<B> frame(sample.design, sample.up + sample.down, sample.design.column_sizes(),
                         &budget_);
    best_.dependent_columns = frame.dependent_columns();
    best_.coefficients.setZero(sample.design.cols());
    best_.objective = infinity<double>;
    Approach<B> approach(frame, budget_);
    if (frame.rank() > 0) approach.from_sample(sample);
    // A second gathering costs two passes over all rows, so the first is wide.
    const Index first = 4 * Approach<B>::working_rows(frame);
    for (Index count = first; count == first || (count <= 4 * total_ && has_room(count));
         count *= 2) {
      if (frame.rank() > 0 && count > first) {
        // Where few rows lie near the optimum, the short rounds can end far from it.
        approach.restart(best_.coefficients);
        approach.descend(rows_, 100 + 10 * static_cast<int>(frame.rank()));
        take(approach.beta());
      }
      take(frame.rank() > 0 ? narrow_down(approach) : best_.coefficients);
      if (budget_.spent()) break;
      if (solve_nearest(count)) return best_;
    }
    best_.status = budget_.spent().value_or(Status::stalled);
    return best_;
  }

 private:
  VectorOf<B> narrow_down(Approach<B>& approach) {
    return approach.narrow_down(total_, [&](int calls, Index count) {
      approach.descend(rows_, calls);
      Index left = 0;
      for (Message& reply : rows_.ask_nearest(RowOrder::narrow, approach.beta(), count))
        left += reply.next<Index>();
      return std::min(left, 2 * count);  // ties may leave more, and the rounds must still end
    });
  }

  /// Puts all rows in play, and keeps beta if it is the best on them.
  void take(const VectorOf<B>& beta) {
    typename CheckLoss<B>::Evaluation at;
    rows_.evaluate(beta, at, RowOrder::widen);
    if (at.value >= best_.objective) return;
    best_.coefficients = beta;
    best_.objective = at.value;
  }

  [[nodiscard]] bool has_room(Index count) const {
    return 64 * static_cast<double>(std::min(count, total_)) *
               static_cast<double>(best_.coefficients.size() + 4) <=
           memory_limit();
  }

  /// True if it has proven the optimum.
  bool solve_nearest(Index count) {
    auto replies = rows_.ask_nearest(RowOrder::fold, best_.coefficients, count);
    RowList starts;
    CheckLoss<B> nearby = rows_.join(replies, starts);
    const Frame<B> frame(nearby.design, nearby.up + nearby.down, nearby.design.column_sizes(),
                         &budget_);
    if (!frame.is_complete()) return false;
    CertifiedFit fit = ExactSearch<B>(nearby, frame, budget_).run(best_.coefficients);
    if (!fit.proven) return false;  // too few rows leave the linear term unbounded
    for (Index k = 0; Message & reply : replies) {
      const auto penalties = reply.next<RowList>();
      for (std::size_t j = 0; j < penalties.size(); j += 2) {
        if (std::count(fit.fitted_rows.begin(), fit.fitted_rows.end(),
                       item(starts, k) + penalties[j]) > 0)
          fit.beta[penalties[j + 1]] = 0;
      }
      ++k;
    }
    Eigen::Array3d sums = Eigen::Array3d::Zero();
    for (Message& reply : rows_.ask(RowOrder::verify, fit.beta)) {
      for (double& sum : sums) sum += reply.next<double>();
    }
    const double objective = sums[0];
    const double gap = sums[1];
    const bool proven = gap <= sums[2];
    if (proven || objective < best_.objective) {
      best_.coefficients = fit.beta;
      best_.objective = objective;
    }
    if (!proven) return false;
    best_.bound = objective - gap - (fit.objective - fit.bound);
    best_.status = Status::converged;
    best_.dependent_columns = frame.dependent_columns();
    rows_.ask(RowOrder::finish, starts, fit.dual, fit.fitted_rows);
    return true;
  }

  SpreadRows<> rows_;
  Index total_;
  Budget budget_;
  quantile::Result best_;
};

}  // namespace ravine::detail::rq
