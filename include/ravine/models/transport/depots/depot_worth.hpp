#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/flows/market.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// What one depot can gain when each client offers a price for a unit: the least sum of
/// (cost - price) times flow, with inflow equal to outflow and no flow above its client's amount.
template <Deferred B = Build>
class DepotWorth {
 public:
  explicit DepotWorth(const Market<B>& market) : market_(&market), cost_(market.cost.transpose()) {
    for (auto& hiding : hiding_) hiding.setConstant(market.clients(), infinity<double>);
    for (Index i = 0; i < market.clients(); ++i) {
      const std::size_t side = market.sides[i] > 0 ? 0 : 1;
      hiding_[side][i] = 0;
      clients_[side].push_back(i);
    }
  }

  [[nodiscard]] auto costs_at(Index k) const { return cost_.col(k); }

  /// A lower bound on the worth from any depot price u, in one vectorised pass. At the best u it is
  /// exact.
  [[nodiscard]] double estimate(Index k, double u, const Eigen::VectorXd& prices) const {
    return (cost_.col(k) + u * market_->sides - prices).cwiseMin(0).dot(market_->amounts);
  }

  /// Pairs the cheapest supply with the cheapest demand while that gains. Sets u to the best depot
  /// price, and lists the flows.
  double exact(Index k, double& u, const Eigen::VectorXd& prices,
               std::vector<std::pair<Index, double>>& flows) {
    flows.clear();
    auto [low, high] = rank_clients(k, prices);
    if (std::isinf(low) || std::isinf(high)) return 0;
    auto supplier = ranked_[0].begin();
    auto consumer = ranked_[1].begin();
    double worth = 0;
    while (supplier != ranked_[0].end() && consumer != ranked_[1].end() &&
           supplier->cost + consumer->cost < 0) {
      const double flow = std::min(supplier->left, consumer->left);
      worth += flow * (supplier->cost + consumer->cost);
      low = consumer->cost;
      high = -supplier->cost;
      flows.emplace_back(supplier->client, flow);
      flows.emplace_back(consumer->client, flow);
      supplier->left -= flow;
      consumer->left -= flow;
      if (supplier->left <= 0) ++supplier;
      if (consumer->left <= 0) ++consumer;
    }
    if (supplier != ranked_[0].end()) low = std::max(low, -supplier->cost);
    if (consumer != ranked_[1].end()) high = std::min(high, consumer->cost);
    u = (low + high) / 2;
    return worth;
  }

 private:
  struct Offer {
    double cost;
    double left;
    Index client;
  };

  /// Sorts the clients that could be part of a gaining pair. Returns the cheapest consumer's cost,
  /// and minus the cheapest supplier's: the best depot price lies between them.
  std::pair<double, double> rank_clients(Index k, const Eigen::VectorXd& prices) {
    reduced_ = cost_.col(k) - prices;
    const std::array<double, 2> least{(reduced_ + hiding_[0]).minCoeff(),
                                      (reduced_ + hiding_[1]).minCoeff()};
    for (std::size_t side = 0; side < 2; ++side) {
      ranked_[side].clear();
      const double limit = -least[1 - side];
      for (const Index i : clients_[side]) {
        if (reduced_[i] < limit) ranked_[side].push_back({reduced_[i], market_->amounts[i], i});
      }
    }
    for (auto& list : ranked_) {
      std::sort(list.begin(), list.end(),
                [](const Offer& a, const Offer& b) { return a.cost < b.cost; });
    }
    return {least[1], -least[0]};
  }

  const Market<B>* market_;
  ColumnMatrix<> cost_;  // clients x depots
  Eigen::VectorXd reduced_;
  // For the suppliers and for the consumers:
  std::array<std::vector<Index>, 2> clients_;
  std::array<Eigen::VectorXd, 2> hiding_;  // 0, and infinity for the other side
  std::array<std::vector<Offer>, 2> ranked_;
};

}  // namespace ravine::detail
