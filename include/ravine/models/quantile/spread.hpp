#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/ranks/spread_fitter.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace detail::rq {

/// One rank's part in a fit, from the first request to the result.
template <Deferred B = Build>
class SpreadMember {
 public:
  using Load = std::function<CheckLoss<>(const quantile::Options&)>;

  SpreadMember(parallel::Ranks ranks, Index rows, Index columns, double tau,
               quantile::Options options, Load load)
      : ranks_(std::move(ranks)),
        rows_(rows),
        columns_(columns + (options.intercept ? 1 : 0)),
        tau_(tau),
        options_(std::move(options)),
        load_(std::move(load)) {}

  quantile::Result fit() {
    Crew crew(ranks_, [this](Message& request) { return serve(request); });
    Message answer = crew.run([&] {
      const quantile::Result best = lead(crew);
      return Message().write(best.coefficients, best.objective, best.bound, best.status,
                             best.dependent_columns);
    });
    answer.read(result_.coefficients, result_.objective, result_.bound, result_.status,
                result_.dependent_columns);
    result_.tau = tau_;
    result_.intercept = options_.intercept;
    if (result_.dual.size() == 0) result_.dual.setZero(rows_);
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool has_rows() const {
    return rows_ > 0 && (options_.weights.size() != rows_ || !options_.weights.isZero(0));
  }

  quantile::Result lead(Crew& crew) const {
    Index total = 0;
    double columns = 0;
    Indexed<int> holders;
    for (int rank = 0; Message & reply : crew.ask(RowOrder::open)) {
      const auto rows = reply.next<Index>();
      total += rows;
      if (rows > 0) holders.push_back(rank);
      const auto settings = reply.next<Eigen::Vector4d>();
      // A rank without rows need not know the count of columns.
      if (rows > 0 && columns == 0) columns = settings[3];
      if (settings.head(3) != own_settings().head(3) || (rows > 0 && settings[3] != columns)) {
        refuse(
            "all ranks must pass the same tau, intercept, penalty and count of columns, got others "
            "on rank ",
            rank);
      }
      ++rank;
    }
    require(total > 0, "at least one rank must have a row with a positive weight", total);
    crew.ask(RowOrder::load, holders);
    return SpreadFitter<>(crew, total, static_cast<Index>(columns), options_.stop).fit();
  }

  [[nodiscard]] Eigen::Vector4d own_settings() const {
    return {tau_, options_.intercept ? 1.0 : 0.0, options_.l1_penalty,
            static_cast<double>(columns_)};
  }

  Message serve(Message& request) {
    const auto order = request.next<RowOrder>();
    if (order == RowOrder::open) {
      validate_tau(tau_);
      require_non_negative(options_.l1_penalty, "l1_penalty");
      if (options_.errors != quantile::Errors::none)
        refuse("a fit over ranks gives no standard errors, got a request for them");
      return Message().write(has_rows() ? rows_ : 0, own_settings());
    }
    if (order == RowOrder::load && has_rows()) {
      const auto holders = request.next<Indexed<int>>();
      place_ = std::find(holders.begin(), holders.end(), ranks_.rank()) - holders.begin();
      quantile::Options options = options_;
      if (place_ > 0) options.l1_penalty = 0;  // the first holder carries it for all
      share_.emplace(load_(options), options, tau_);
      return {};
    }
    if (!share_) return {};
    if (order != RowOrder::finish) return share_->serve(order, request);
    const auto starts = request.next<RowList>();
    const Index first = item(starts, place_);
    const Index count = item(starts, place_ + 1) - first;
    const auto duals = request.next<VectorOf<B>>();
    RowList fitted;
    for (const Index row : request.next<RowList>()) {
      if (row >= first && row < first + count) fitted.push_back(row - first);
    }
    share_->finish(duals.segment(first, count), fitted, result_);
    return {};
  }

  parallel::Ranks ranks_;
  Index rows_;
  Index columns_;
  double tau_;
  quantile::Options options_;
  Load load_;
  Index place_ = 0;  // among the ranks that have rows
  std::optional<RowShare<B>> share_;
  quantile::Result result_;
};

template <Deferred = Build>
quantile::Result fit_spread(SpreadMember<> member) {
  return member.fit();
}

RAVINE_DETAIL_COMPILED(quantile::Result fit_spread(SpreadMember<>));

}  // namespace detail::rq

namespace quantile {

/// The exact fit to the rows of all ranks together. Each passes its own, which may be none, and
/// gets the same result, except that `dual` and `fitted_rows` are those of its own rows.
template <MatrixExpression X, DenseExpression Y>
Result fit(const parallel::Ranks& ranks, const X& x, const Y& y, double tau,
           const Options& options = {}) {
  const auto load = [&](const Options& own) { return detail::rq::regression(x, y, own); };
  return detail::rq::fit_spread(
      {ranks, std::max(x.rows(), y.size()), x.cols(), tau, options, load});
}

}  // namespace quantile
}  // namespace ravine
