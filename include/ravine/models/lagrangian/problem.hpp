#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <ravine/core/stop.hpp>
#include <ravine/core/types.hpp>

namespace ravine::lagrangian {

/// Minimise c(y) over a set Y that is easy to search, with a(y) <= 0 in the first rows and
/// a(y) = 0 in the rest.
struct Problem {
  Eigen::Index inequalities = 0;
  Eigen::Index equalities = 0;
  /// Maximise c instead. The subproblem then maximises c(y) - prices.a(y).
  bool maximize = false;
};

/// A callable `subproblem(prices, y, a)` that writes a y of Y which minimises c(y) + prices.a(y),
/// writes a(y), and returns c(y). `a` arrives as zeros. `y` is empty in the first call, and must
/// keep the length that it gets there.
template <class S>
concept Subproblem = requires(S& subproblem, const Eigen::VectorXd& prices, Eigen::VectorXd& out) {
  { subproblem(prices, out, out) } -> std::convertible_to<double>;
};

/// What a heuristic sees after each call of the subproblem.
struct Trial {
  const Eigen::VectorXd& prices;
  const Eigen::VectorXd& y;
  /// A running mean of the recent y, which nearly satisfies the rows once the prices settle.
  const Eigen::VectorXd& mean;
  /// The best so far.
  double bound;
  /// Whether this call set it.
  bool is_best;
};

struct Options {
  /// An evaluation is a call of the subproblem. `target_value` applies to the bound.
  Stop<> stop = {};
  /// The relative gap between the bound and the primal solution's cost at which to stop.
  double accuracy = 1e-7;
  /// Where to start, such as an earlier result's prices; empty for zeros.
  Eigen::VectorXd prices = {};
  /// The cost of a known solution. The run ends as `target_reached` once the bound shows that no
  /// solution is better.
  std::optional<double> cutoff = std::nullopt;
  /// May return the cost of a feasible solution that it has built, which then serves as cutoff.
  std::function<std::optional<double>(const Trial&)> heuristic = {};
  /// Up to this many rows the r-algorithm runs, if the budget allows three calls for each.
  Eigen::Index max_dense_size = 2000;
};

}  // namespace ravine::lagrangian
