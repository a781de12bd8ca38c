#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/box.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/graph/totals.hpp>
#include <ravine/models/network/links.hpp>
#include <vector>

namespace ravine::detail::net {

using network::Objective;

/// For each link, the added capacity that would carry all demands in its worst case, or its desired
/// or least one if that is more. No built-in objective gains from going higher.
template <Deferred B = Build>
VectorOf<B> ceilings(const Problem& problem) {
  const Links links(problem);
  VectorOf<B> least = VectorOf<B>::Ones(links.all.count());
  for (const auto& failure : problem.failures) {
    for (const auto& [arc, share] : failure.damage) {
      if (share > 0) least[links.of[arc]] = std::min(least[links.of[arc]], share);
    }
  }
  // A listed path may go along a shared link and come back.
  const bool twice = problem.link_model == network::LinkModel::shared &&
                     problem.routing == network::Routing::listed_paths;
  const double total = (twice ? 2 : 1) * total_volume(problem);
  for (Index a = 0; const auto& arc : links.all) {
    const double desired = problem.objective == Objective::linear ? 0 : arc.desired;
    least[a] = std::clamp(std::max(total / least[a] - arc.existing, desired), arc.lower, arc.upper);
    ++a;
  }
  return least;
}

/// A typical size, which one prohibitive cost does not move. 1 if no value is positive.
template <Deferred B = Build>
double median_of_positive(const VectorOf<B>& values) {
  std::vector<double> positive;
  for (const double value : values) {
    if (value > 0) positive.push_back(value);
  }
  if (positive.empty()) return 1;
  std::nth_element(positive.begin(), positive.begin() + std::ssize(positive) / 2, positive.end());
  return positive[positive.size() / 2];
}

/// The objective over the added capacities, within limits.
template <Deferred B = Build>
class Cost {
 public:
  Cost(const Problem& problem, Box<> limits)
      : problem_(&problem),
        limits_(std::move(limits)),
        links_(problem),
        costs_(column(links_.all, &network::Arc::cost)),
        desired_(column(links_.all, &network::Arc::desired)),
        ceilings_(ceilings(problem).cwiseMin(limits_.upper)) {
    if (kind() == Objective::linear) desired_.setZero();
  }

  /// False for the user's oracle.
  [[nodiscard]] bool separable() const { return !problem_->oracle; }
  [[nodiscard]] Objective kind() const { return problem_->objective; }
  [[nodiscard]] bool is_linear() const { return separable() && kind() == Objective::linear; }
  [[nodiscard]] const Links& links() const { return links_; }
  [[nodiscard]] const Box<>& limits() const { return limits_; }
  [[nodiscard]] const VectorOf<B>& desired() const { return desired_; }

  /// The best point if there were no demands; for an oracle only a start.
  [[nodiscard]] VectorOf<B> ideal() const {
    return desired_.cwiseMax(limits_.lower).cwiseMin(limits_.upper);
  }

  /// A cost at which capacity is to be had. Most arcs may be prohibitive, so it looks at the
  /// cheapest way out of each vertex.
  [[nodiscard]] double usual_cost() const {
    if (!is_linear()) return 1;
    VectorOf<B> cheapest = VectorOf<B>::Zero(problem_->vertices);
    for (const auto& arc : problem_->arcs) {
      double& least = cheapest[arc.from];
      if (arc.cost > 0 && (least == 0 || arc.cost < least)) least = arc.cost;
    }
    return median_of_positive(cheapest);
  }

  /// The same, but not far below what the network y pays on average, which may need dear arcs.
  [[nodiscard]] double typical_cost(const VectorOf<B>& y) const {
    return is_linear() && y.sum() > 0 ? std::max(usual_cost(), 1e-3 * costs_.dot(y) / y.sum())
                                      : usual_cost();
  }

  /// How dear capacity is on each arc, relative to the others: positive, and about 1.
  [[nodiscard]] VectorOf<B> prices() const {
    if (!is_linear() || costs_.maxCoeff() == 0) return VectorOf<B>::Ones(costs_.size());
    return (costs_ / usual_cost()).cwiseMax(1e-2).cwiseMin(1e3);
  }

  /// The lengths under which a first routing is cheap.
  [[nodiscard]] VectorOf<B> first_lengths() const { return is_linear() ? costs_ : prices(); }

  /// The factor that makes the prices look like these slopes.
  [[nodiscard]] double typical_slope(const VectorOf<B>& slopes) const {
    return median_of_positive(slopes.cwiseAbs().cwiseQuotient(prices()));
  }

  /// One arc's term of a separable objective, and its slope.
  [[nodiscard]] double term(Index a, double y) const {
    if (kind() == Objective::linear) return costs_[a] * y;
    return kind() == Objective::squared_deviation ? square(y - desired_[a])
                                                  : std::abs(y - desired_[a]);
  }
  [[nodiscard]] double slope(Index a, double y) const {
    if (kind() == Objective::linear) return costs_[a];
    if (kind() == Objective::squared_deviation) return 2 * (y - desired_[a]);
    return y < desired_[a] ? -1 : 1;
  }

  double operator()(const VectorOf<B>& y, VectorOf<B>& g) const {
    if (!separable()) {
      g.setConstant(links_.of.count(), not_a_number<double>);
      const double value = problem_->oracle(links_.by_arcs(y), g);
      require_size(g.size(), links_.of.count(), "the oracle's subgradient g");
      g = links_.summed(g);
      return value;
    }
    g.resize(y.size());
    double sum = 0;
    for (Index a = 0; a < y.size(); ++a) {
      sum += term(a, y[a]);
      g[a] = slope(a, y[a]);
    }
    return sum;
  }

  /// Lagrange's bound on a separable objective, given that rewards . y >= need in any safe network.
  [[nodiscard]] double bound(const VectorOf<B>& rewards, double need) const {
    // A reward that exceeds a cost by rounding is multiplied by a ceiling, which may be huge.
    double best = -infinity<double>;
    for (const double share : {1.0, 1 - 1e-12, 1 - 1e-10, 1 - 1e-8, 1 - 1e-6, 1 - 1e-4, 0.99}) {
      best = std::max(best, share * need + least_with(share * rewards));
    }
    return best;
  }

  /// The least that a separable objective less rewards . y can be.
  [[nodiscard]] double least_with(const VectorOf<B>& rewards) const {
    double sum = 0;
    for (Index a = 0; a < rewards.size(); ++a) {
      const double low = limits_.lower[a];
      const double high = std::max(low, ceilings_[a]);
      const double turn =
          desired_[a] + (kind() == Objective::squared_deviation ? rewards[a] / 2 : 0);
      double least = infinity<double>;
      for (const double y : {low, high, std::clamp(turn, low, high)}) {
        least = std::min(least, kind() == Objective::linear ? (costs_[a] - rewards[a]) * y
                                                            : term(a, y) - rewards[a] * y);
      }
      sum += least;
    }
    return sum;
  }

 private:
  const Problem* problem_;
  Later<B, Box<>> limits_;
  Links links_;
  VectorOf<B> costs_;
  VectorOf<B> desired_;
  VectorOf<B> ceilings_;
};

}  // namespace ravine::detail::net
