#pragma once

#include <concepts>
#include <cstdint>
#include <ravine/models/lagrangian/solve.hpp>
#include <ravine/parallel/crew.hpp>
#include <ravine/parallel/sum.hpp>
#include <utility>
#include <vector>

// Subproblems that fall apart into independent ones, over threads and over ranks.
namespace ravine::lagrangian {

/// A callable `block(i, prices, y, a)` that solves the i-th independent part of the subproblem. It
/// fills in its own stretch of y, adds its share to a, and returns its share of c.
template <class B>
concept Block = requires(const B& block, std::int64_t i, const Eigen::VectorXd& prices,
                         Eigen::Ref<Eigen::VectorXd> y, Eigen::VectorXd& a) {
  { block(i, prices, y, a) } -> std::convertible_to<double>;
};

/// The subproblem made of such blocks. With OpenMP they are called from several threads at once.
template <Block B>
class Blocks {
 public:
  /// `lengths` are those of the blocks' stretches of y. `constant` is the part of a that belongs to
  /// no block, such as minus the right-hand sides; it may be empty. `threads` = 0 takes all.
  Blocks(const std::vector<Eigen::Index>& lengths, B block, Eigen::VectorXd constant = {},
         int threads = 0)
      : starts_(1), block_(std::move(block)), constant_(std::move(constant)), threads_(threads) {
    for (const Eigen::Index length : lengths) {
      detail::require_non_negative(length, "a block's length");
      starts_.push_back(starts_.back() + length);
    }
  }

  double operator()(const Eigen::VectorXd& prices, Eigen::VectorXd& y, Eigen::VectorXd& a) const {
    y.setZero(starts_.back());
    const auto term = [&](std::int64_t i, const Eigen::VectorXd& at, Eigen::VectorXd& rows) {
      return block_(i, at,
                    Eigen::Ref<Eigen::VectorXd>(y.segment(starts_[i], starts_[i + 1] - starts_[i])),
                    rows);
    };
    const double cost = parallel::Sum(starts_.count() - 1, term, threads_)(prices, a);
    if (constant_.size() == 0) return cost;
    detail::require_size(constant_.size(), a.size(), "the constant of the rows");
    a += constant_;
    return cost;
  }

 private:
  detail::Indexed<Eigen::Index> starts_;
  B block_;
  Eigen::VectorXd constant_;
  int threads_;
};

/// Solves with a subproblem that is spread over the ranks. Each passes its own share: their costs
/// and rows are added, and their y are joined in the order of the ranks. Rank 0's problem and
/// options count, its heuristic sees the whole y, and every rank gets the result.
template <Subproblem S>
Result solve(const parallel::Ranks& ranks, const Problem& problem, S&& share,
             const Options& options = {}) {
  using detail::Message;
  using Eigen::VectorXd;
  VectorXd own;
  detail::Crew crew(ranks, [&](Message& request) {
    const auto prices = request.next<VectorXd>();
    VectorXd a = VectorXd::Zero(prices.size());
    const auto cost = static_cast<double>(share(prices, own, a));
    detail::require_size(a.size(), prices.size(), "the subproblem's a");
    return Message().write(cost, a, own);
  });
  const auto whole = [&crew](const VectorXd& prices, VectorXd& y, VectorXd& a) {
    double cost = 0;
    Eigen::Index length = 0;
    for (Message& reply : crew.ask(prices)) {
      cost += reply.next<double>();
      a += reply.next<VectorXd>();
      const auto part = reply.next<VectorXd>();
      length += part.size();
      if (y.size() < length) y.conservativeResize(length);
      y.segment(length - part.size(), part.size()) = part;
    }
    y.conservativeResize(length);
    return cost;
  };
  Message answer = crew.run([&] {
    const Result r = solve(problem, whole, options);
    return Message().write(r.bound, r.prices, r.primal, r.objective, r.violation, r.status,
                           r.iterations, r.evaluations, r.incumbent.has_value(),
                           r.incumbent.value_or(0));
  });
  Result r;
  answer.read(r.bound, r.prices, r.primal, r.objective, r.violation, r.status, r.iterations,
              r.evaluations);
  if (answer.next<bool>()) r.incumbent = answer.next<double>();
  return r;
}

}  // namespace ravine::lagrangian
