#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/flows/market.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// What opening one depot costs when each client offers a price for a unit: the opening cost plus
/// the least sum of (cost - price) times flow. Inflow equals outflow and fits the capacity, and no
/// flow is above its client's amount.
template <Deferred B = Build>
class DepotWorth {
 public:
  explicit DepotWorth(const Market<B>& market)
      : market_(&market),
        cost_(market.cost.transpose()),
        supplies_(market.sides.cwiseMax(0)),
        gaining_(market.clients()) {
    for (auto& hiding : hiding_) hiding.setConstant(market.clients(), infinity<double>);
    for (Index i = 0; i < market.clients(); ++i) {
      const std::size_t side = market.sides[i] > 0 ? 0 : 1;
      hiding_[side][i] = 0;
      clients_[side].push_back(i);
    }
  }

  /// What each client would pay for a unit at depot k.
  [[nodiscard]] auto offers(Index k, const Prices& at) const {
    return cost_.col(k) + at.depots[k] * market_->sides + at.rents[k] * supplies_;
  }

  /// The opening cost less the rent of the whole capacity.
  [[nodiscard]] double fixed_part(Index k, const Prices& at) const {
    return market_->opening[k] - (at.rents[k] > 0 ? at.rents[k] * market_->capacity[k] : 0);
  }

  /// A lower bound on the worth from any prices of the depot, in one vectorised pass. At the best
  /// ones it is exact.
  [[nodiscard]] double estimate(Index k, const Prices& at, const VectorOf<B>& prices) const {
    const auto gain = [&](const auto& asked) {
      return (asked - prices).cwiseMin(0).dot(market_->amounts);
    };
    return fixed_part(k, at) + (at.rents[k] > 0
                                    ? gain(offers(k, at))
                                    : gain(cost_.col(k) + at.depots[k] * market_->sides));
  }

  /// Pairs the cheapest supply with the cheapest demand while that gains and there is room. Sets
  /// the depot's best prices, and lists the flows.
  double exact(Index k, Prices& at, const VectorOf<B>& prices,
               std::vector<std::pair<Index, double>>& flows) {
    double worth = market_->opening[k];
    at.rents[k] = 0;
    flows.clear();
    auto [low, high] = rank_clients(k, prices);
    if (std::isinf(low) || std::isinf(high)) return worth;
    auto supplier = ranked_[0].begin();
    auto consumer = ranked_[1].begin();
    double room = market_->capacity[k];
    while (supplier != ranked_[0].end() && consumer != ranked_[1].end() &&
           supplier->cost + consumer->cost < 0) {
      const double flow = std::min({supplier->left, consumer->left, room});
      worth += flow * (supplier->cost + consumer->cost);
      low = consumer->cost;
      high = -supplier->cost;
      flows.emplace_back(supplier->client, flow);
      flows.emplace_back(consumer->client, flow);
      room -= flow;
      if (room <= 0) {
        at.depots[k] = low;
        at.rents[k] = high - low;
        return worth;
      }
      supplier->left -= flow;
      consumer->left -= flow;
      if (supplier->left <= 0) ++supplier;
      if (consumer->left <= 0) ++consumer;
    }
    if (supplier != ranked_[0].end()) low = std::max(low, -supplier->cost);
    if (consumer != ranked_[1].end()) high = std::min(high, consumer->cost);
    at.depots[k] = (low + high) / 2;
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
  std::pair<double, double> rank_clients(Index k, const VectorOf<B>& prices) {
    reduced_ = cost_.col(k) - prices;
    const std::array<double, 2> least{(reduced_ + hiding_[0]).minCoeff(),
                                      (reduced_ + hiding_[1]).minCoeff()};
    for (std::size_t side = 0; side < 2; ++side) {
      const double limit = -least[1 - side];
      Index count = 0;
      for (const Index i : clients_[side]) {  // without a branch, which could not be predicted
        gaining_[count] = i;
        count += reduced_[i] < limit ? 1 : 0;
      }
      ranked_[side].resize(static_cast<std::size_t>(count));
      for (Index s = 0; Offer & offer : ranked_[side]) {
        const Index i = gaining_[s++];
        offer = {reduced_[i], market_->amounts[i], i};
      }
    }
    for (auto& list : ranked_) {
      std::sort(list.begin(), list.end(),
                [](const Offer& a, const Offer& b) { return a.cost < b.cost; });
    }
    return {least[1], -least[0]};
  }

  const Market<B>* market_;
  MatrixOf<B> cost_;      // clients x depots
  VectorOf<B> supplies_;  // 1 for a supplier, 0 for a consumer
  Indexed<Index> gaining_;
  VectorOf<B> reduced_;
  // For the suppliers and for the consumers:
  std::array<std::vector<Index>, 2> clients_;
  std::array<VectorOf<B>, 2> hiding_;  // 0, and infinity for the other side
  std::array<std::vector<Offer>, 2> ranked_;
};

}  // namespace ravine::detail
