#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/benders/cone_fit.hpp>
#include <ravine/models/network/benders/cuts.hpp>
#include <vector>

namespace ravine::detail::net {

/// The plane offset + slope . y, which lies below the objective.
struct Tangent {
  Eigen::VectorXd slope;
  double offset = 0;
};

/// The bound that weights on the tangents and multipliers on the cuts give an oracle.
template <Deferred B = Build>
double oracle_bound(const Cost<B>& cost, const Pool<B>& pool,
                    const std::vector<Later<B, Tangent>>& tangents, const VectorOf<B>& weights,
                    const VectorOf<B>& multipliers) {
  VectorOf<B> rewards = VectorOf<B>::Zero(cost.desired().size());
  double bound = pool.combine(multipliers, rewards);
  for (Index j = 0; const auto& [slope, offset] : tangents) {
    rewards -= weights[j] * slope;
    bound += weights[j++] * offset;
  }
  for (Index a = 0; a < rewards.size(); ++a) {
    bound -= rewards[a] * (rewards[a] > 0 ? cost.limits().upper[a] : cost.limits().lower[a]);
  }
  return bound;
}

/// Proves a bound from a point y near the master's optimum. There a mean of the objective's
/// tangents is a sum of cuts and limits, and the gap is the slack that those have at y. So it looks
/// for the combination that leaves the least of both.
template <Deferred B = Build>
double certify(const Cost<B>& cost, const Pool<B>& pool, const Proposal& nearby,
               const std::vector<Later<B, Tangent>>& tangents, double unit,
               const Deadline& deadline) {
  const VectorOf<B>& y = nearby.y;
  const Index n = y.size();
  const Index cuts = pool.awake().count();
  const Index planes = std::ssize(tangents);
  // What is left of a slope is paid for up to the arc's ceiling, so it weighs more than slack.
  const double reach = 100 * std::max(y.norm(), unit);
  VectorOf<B> sizes = VectorOf<B>::Zero(n);
  for (const auto& tangent : tangents)
    sizes += tangent.slope.cwiseAbs() / static_cast<double>(planes);
  const double worth = cost.typical_slope(sizes);
  const VectorOf<B> scales = cost.prices().cwiseMax(sizes / worth).cwiseInverse();

  MatrixOf<B> columns = MatrixOf<B>::Zero(n + 2, cuts + planes + 2 * n);
  Index j = 0;
  for (const int id : pool.awake()) {
    for (const auto& [a, coefficient] : pool[id].terms) columns(a, j) = -coefficient * scales[a];
    columns(n, j++) = std::max(0.0, pool[id].slack(y)) / reach;
  }
  for (const auto& [slope, offset] : tangents) {
    columns.col(j).head(n) = slope.cwiseProduct(scales) / worth;
    columns(n, j) = std::max(0.0, nearby.value - offset - slope.dot(y)) / (worth * reach);
    columns(n + 1, j++) = 1;
  }
  VectorOf<B> target = VectorOf<B>::Unit(n + 2, n + 1);
  for (Index a = 0; a < n; ++a, j += 2) {
    columns(a, j) = -scales[a];
    columns(n, j) = (y[a] - cost.limits().lower[a]) / reach;
    if (cost.limits().upper[a] - y[a] <= reach) {
      columns(a, j + 1) = scales[a];
      columns(n, j + 1) = (cost.limits().upper[a] - y[a]) / reach;
    }
  }

  // An oracle's bound is of use only if no arc with a distant limit is left with a falling slope,
  // so it aims at one that rises a little.
  ConeFit<B> cone(std::move(columns));
  double best = -infinity<double>;
  for (const double tilt : {1e-13, 1e-10, 1e-7}) {
    if (!cost.separable())
      target.head(n) = tilt * ((cost.limits().upper - y).array() > reach).template cast<double>();
    VectorOf<B> weights = cone.solve(target, deadline);
    weights /= weights.segment(cuts, planes).sum();
    if (!weights.allFinite()) break;
    if (cost.separable()) {
      VectorOf<B> rewards = VectorOf<B>::Zero(n);
      const double need = pool.combine(worth * weights.head(cuts), rewards);
      return cost.bound(rewards, need);
    }
    const double bound = oracle_bound(cost, pool, tangents, weights.segment(cuts, planes),
                                      worth * weights.head(cuts));
    best = std::fmax(best, bound);
    if (nearby.value - best <= 1e3 * tilt * worth * reach) break;
  }
  return best;
}

}  // namespace ravine::detail::net
