#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <ravine/models/boolean_quadratic/dual_bound.hpp>
#include <ravine/models/kplex/quadratic_model.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace kplex {

struct DualResult : boolean_quadratic::Result {
  /// The caller's, and then those that were added. Their multipliers are the last ones.
  std::vector<Product> products;
};

}  // namespace kplex

namespace detail::plex {

/// Up to `most` new products that the relaxation violates, by falling violation over length.
template <Deferred = Build>
std::vector<kplex::Product> most_violated(const Graph& conflicts, int k,
                                          const kplex::DualResult& last, int most) {
  std::vector<std::pair<double, kplex::Product>> found;
  const Eigen::VectorXd x = last.moments.diagonal();
  for (int i = 0; i < x.size(); ++i) {
    const lp::Constraint linear = limit_of(conflicts, i, k);
    Eigen::VectorXd times = -linear.upper * x;  // the constraint's excess times each x_l
    double excess = -linear.upper;
    double squares = 1 + square(linear.upper);
    for (const auto& [j, coefficient] : linear.terms) {
      times += coefficient * last.moments.col(j);
      excess += coefficient * x[j];
      squares += square(coefficient);
    }
    for (int l = 0; l < x.size(); ++l) {
      for (const bool one_minus : {false, true}) {
        const double violation = (one_minus ? excess - times[l] : times[l]) / std::sqrt(squares);
        if (violation > 1e-5) found.push_back({violation, {i, l, one_minus}});
      }
    }
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<kplex::Product> chosen;
  for (const auto& [violation, product] : found) {
    if (std::ssize(chosen) == most) break;
    if (std::find(last.products.begin(), last.products.end(), product) == last.products.end())
      chosen.push_back(product);
  }
  return chosen;
}

}  // namespace detail::plex

namespace kplex {

/// Shor's upper bound on the size of a k-plex, from the quadratic model. The limit is 3000
/// vertices.
template <std::same_as<double> Scalar = double>
DualResult dual_bound(const Graph& graph, int k, DualOptions options = {}) {
  using namespace detail::plex;
  validate(graph, k, options);
  detail::require_dual_size(graph.vertex_count());
  detail::Budget budget(options.stop);
  const Graph conflicts = conflicts_of(graph, options.kind);
  DualResult result;
  for (int added = 0;;) {
    const DualResult round{detail::descend_dual(quadratic_model(conflicts, k, options), budget),
                           options.products};
    // A round that was cut short may not yet have reached the last one's bound.
    if (added == 0 || round.converged() || round.bound <= result.bound) result = round;
    result.status = round.status;
    if (round.status == Status::time_limit) break;
    // The rounds double in size, so there are few of them.
    const int most =
        std::min(options.max_added - added, std::max(added, graph.vertex_count() / 2 + 1));
    const auto more = most_violated(conflicts, k, round, most);
    if (more.empty()) break;
    if (const auto limit = budget.spent()) {
      result.status = *limit;
      break;
    }
    options.products.insert(options.products.end(), more.begin(), more.end());
    added += static_cast<int>(more.size());
  }
  result.iterations = budget.iterations();
  result.evaluations = budget.evaluations();
  return result;
}

}  // namespace kplex
}  // namespace ravine
