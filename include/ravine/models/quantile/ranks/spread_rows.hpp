#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/ranks/share.hpp>
#include <ravine/parallel/crew.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::rq {

/// The rows of all ranks as rank 0 sees them. A rank without rows replies nothing.
template <Deferred B = Build>
class SpreadRows {
 public:
  SpreadRows(Crew& crew, Index columns) : crew_(&crew), columns_(columns) {}

  template <class... Values>
  std::vector<Message> ask(RowOrder order, const Values&... values) const {
    std::vector<Message> replies = crew_->ask(order, values...);
    std::erase_if(replies, [](Message& reply) { return reply.is_read(); });
    return replies;
  }

  /// The residuals stay on the ranks.
  void evaluate(const VectorOf<B>& beta, typename CheckLoss<B>::Evaluation& at,
                RowOrder order = RowOrder::evaluate) const {
    at.value = 0;
    at.gradient.setZero(columns_);
    for (Message& reply : ask(order, beta)) {
      at.value += reply.next<double>();
      at.gradient += reply.next<VectorOf<B>>();
    }
  }

  /// Sends an order about roughly the `count` rows in play that are nearest to the fit.
  [[nodiscard]] std::vector<Message> ask_nearest(RowOrder order, const VectorOf<B>& beta,
                                                 Index count) const {
    std::vector<std::pair<double, Index>> distances;
    for (Message& reply : ask(RowOrder::distances, beta, count)) {
      const auto stride = reply.next<Index>();
      for (const double distance : reply.next<std::vector<double>>())
        distances.emplace_back(distance, stride);
    }
    std::sort(distances.begin(), distances.end());
    double limit = infinity<double>;
    for (Index seen = 0; const auto& [distance, stride] : distances) {
      seen += stride;
      if (seen <= count) continue;
      limit = distance;
      break;
    }
    return ask(order, beta, limit, count);
  }

  /// The rows in the replies, as one loss. `starts` gets the place of each reply's first, and the
  /// end.
  CheckLoss<B> join(std::vector<Message>& replies, RowList& starts) const {
    Indexed<VectorOf<B>> blocks(std::ssize(replies));
    starts = {0};
    for (Index k = 0; Message & reply : replies) {
      reply.read(blocks[k]);
      starts.push_back(starts.back() + blocks[k++].size() / columns_);
    }
    MatrixOf<B> x(starts.back(), columns_);
    MatrixOf<B> sides(starts.back(), 3);
    VectorOf<B> tilt = VectorOf<B>::Zero(columns_);
    double squares = 0;
    for (Index k = 0; Message & reply : replies) {
      const Index first = item(starts, k);
      const Index count = blocks[k].size() / columns_;
      x.middleRows(first, count) =
          Eigen::Map<const MatrixOf<B>>(blocks[k++].data(), count, columns_);
      for (Index j = 0; j < 3; ++j) sides.col(j).segment(first, count) = reply.next<VectorOf<B>>();
      tilt += reply.next<VectorOf<B>>();
      squares += reply.next<double>();
    }
    return {
        Design<B>(x, false, false, true), sides.col(0), sides.col(1), sides.col(2), tilt, squares};
  }

 private:
  Crew* crew_;
  Index columns_;
};

}  // namespace ravine::detail::rq
