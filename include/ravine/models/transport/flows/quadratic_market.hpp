#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/flows/market.hpp>

namespace ravine::detail {

/// The spare depot's price is fixed at 0.
template <Deferred B = Build>
VectorOf<B> with_spare(const Market<>& market, const VectorOf<B>& u) {
  require_size(u.size(), market.real_depots(), "the depot prices");
  VectorOf<B> all = VectorOf<B>::Zero(market.depots());
  all.head(u.size()) = u;
  return all;
}

/// A market in which a flow z also costs weight z^2. Given the depot prices, each client spreads
/// its amount so that the marginal cost is level over the routes that it uses.
template <Deferred B = Build>
class QuadraticMarket {
 public:
  explicit QuadraticMarket(const transport::Problem& problem) : market_(market_of(problem)) {
    if (!problem.is_quadratic()) refuse("the problem must have quadratic costs, got none");
    weights_ = market_.by_clients(problem.inbound_quadratic, problem.outbound_quadratic, 0);
  }

  [[nodiscard]] const Market<>& market() const { return market_; }

  [[nodiscard]] double cost_of(const MatrixOf<B>& flows) const {
    double cost = 0;
    for (Index k = 0; k < flows.size(); ++k) {
      if (flows(k) > 0) cost += flows(k) * (market_.cost(k) + weights_(k) * flows(k));
    }
    return cost;
  }

  /// The dual's value at u, which includes the spare depot's price of 0. Leaves the flows and each
  /// client's marginal cost.
  double respond(const VectorOf<B>& u, MatrixOf<B>& flows, VectorOf<B>& levels) const {
    const Index l = market_.real_depots();
    flows.setZero(market_.depots(), market_.clients());
    levels.setZero(market_.clients());
    if (market_.surplus != 0)
      flows(l, market_.clients() - 1) = market_.amounts[market_.clients() - 1];
    VectorOf<B> offers;
    double value = 0;
    for (Index i = 0; i < market_.real_clients(); ++i) {
      offers = market_.cost.col(i).head(l) + market_.sides[i] * u.head(l);
      const double cheapest = offers.minCoeff();
      const bool may_keep = market_.sides[i] * market_.surplus > 0;
      if (std::isinf(cheapest) && !may_keep) return infinity<double>;
      // Measured from the cheapest offer, the level keeps its digits however small the weights are.
      const double base = may_keep ? std::min(cheapest, 0.0) : cheapest;
      offers.array() -= base;
      const double level = std::min(level_of(i, offers), may_keep ? -base : infinity<double>);
      auto flow = flows.col(i).head(l);
      flow = (level - offers.array()).max(0) / (2 * weights_.col(i).head(l).array());
      if (may_keep && level == -base) flows(l, i) = std::max(0.0, market_.amounts[i] - flow.sum());
      levels[i] = base + level;
      value += market_.amounts[i] * levels[i] - flow.cwiseAbs2().dot(weights_.col(i).head(l));
    }
    return value;
  }

 private:
  /// The level at which the flows sum to the amount. Each round drops the routes above the last
  /// level.
  [[nodiscard]] double level_of(Index i, const VectorOf<B>& offers) const {
    for (double level = infinity<double>;;) {
      double filled = market_.amounts[i];
      double width = 0;
      for (Index k = 0; k < offers.size(); ++k) {
        if (!(offers[k] < level)) continue;
        width += 0.5 / weights_(k, i);
        filled += 0.5 / weights_(k, i) * offers[k];
      }
      if (!(filled / width < level)) return level;
      level = filled / width;
    }
  }

  Market<B> market_;
  MatrixOf<B> weights_;
};

}  // namespace ravine::detail
