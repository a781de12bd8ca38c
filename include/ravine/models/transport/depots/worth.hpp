#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/depots/split.hpp>
#include <ravine/models/transport/flows/market.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ravine::detail {

/// What opening one depot costs when each client offers a price for a unit: the opening cost plus
/// the least sum of (cost - price) times flow. Inflow equals outflow and fits the capacity, and no
/// flow is above its client's amount.
template <Deferred B = Build>
class DepotWorth {
 public:
  using Flows = std::vector<std::pair<Index, double>>;  // clients, and how much of each

  explicit DepotWorth(const Market<B>& market)
      : market_(&market),
        cost_(market.cost.transpose()),
        supplies_(market.sides.cwiseMax(0)),
        gaining_(market.clients()),
        bids_(static_cast<std::size_t>(market.clients())),
        marginal_(market.depots()) {
    for (Index i = 0; i < market.clients(); ++i) {
      auto& runs = runs_[market.sides[i] > 0 ? 0 : 1];
      if (i == 0 || market.sides[i] != market.sides[i - 1]) runs.push_back({i, 0});
      ++runs.back().count;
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
    double worth = fixed_part(k, at);
    for (std::size_t side = 0; side < 2; ++side) {
      const double charge = side == 0 ? at.depots[k] + at.rents[k] : -at.depots[k];
      for (const Run& run : runs_[side]) {
        worth += (reduced(k, prices, run) + charge)
                     .min(0.0)
                     .matrix()
                     .dot(market_->amounts.segment(run.first, run.count));
      }
    }
    return worth;
  }

  /// Finds the depot price at which supply meets demand, or if that would overfill the depot, the
  /// price at which each side just fills it. Sets the depot's prices, and lists the flows.
  double exact(Index k, Prices& at, const VectorOf<B>& prices, Flows& flows) {
    at.rents[k] = 0;
    flows.clear();
    // The best depot price lies between the lowest consumer's bid and the highest supplier's.
    const double low = least_reduced(k, prices, 1);
    const double high = -least_reduced(k, prices, 0);
    if (!(low < high)) {
      if (std::isfinite(low + high)) at.depots[k] = (low + high) / 2;
      return market_->opening[k];
    }
    const auto [sellers, supply] = collect(k, prices, 0, -low, bids_);
    const auto [buyers, demand] =
        collect(k, prices, 1, high, std::span(bids_).subspan(sellers.size()));
    auto& [seller, buyer, either] = marginal_[k];
    if (const double room = market_->capacity[k]; room < std::min(supply, demand)) {
      const Split in = split(sellers, supply - room, seller);
      const Split out = split(buyers, room, buyer);
      if (sellers[in.at].price >= buyers[out.at].price) {
        at.depots[k] = buyers[out.at].price;
        at.rents[k] = sellers[in.at].price - at.depots[k];
        return fixed_part(k, at) - trade(sellers, in, flows) - trade(buyers, out, flows);
      }
    }
    // Each bid that the price passes takes a supplier away or adds a consumer.
    const std::span<Bid> all(bids_.data(), sellers.size() + buyers.size());
    const Split even = split(all, supply, either);
    at.depots[k] = all[even.at].price;
    return market_->opening[k] - trade(all, even, flows);
  }

 private:
  /// Consecutive clients of one side.
  struct Run {
    Index first;
    Index count;
  };

  [[nodiscard]] auto reduced(Index k, const VectorOf<B>& prices, const Run& run) const {
    return (cost_.col(k) - prices).segment(run.first, run.count).array();
  }

  [[nodiscard]] double least_reduced(Index k, const VectorOf<B>& prices, std::size_t side) const {
    double least = infinity<double>;
    for (const Run& run : runs_[side]) least = std::min(least, reduced(k, prices, run).minCoeff());
    return least;
  }

  /// Writes the bids of the clients whose reduced cost is below the limit. Returns them, and the
  /// sum of their amounts.
  std::pair<std::span<Bid>, double> collect(Index k, const VectorOf<B>& prices, std::size_t side,
                                            double limit, std::span<Bid> space) {
    const double* cost = &cost_(0, k);
    const double* price = prices.data();
    Index* end = gaining_.data();
    for (const auto [first, count] : runs_[side]) {
      // Without a branch, which could not be predicted.
      for (Index i = first; i < first + count; ++i) {
        *end = i;
        end += cost[i] - price[i] < limit ? 1 : 0;
      }
    }
    const auto bids = space.first(static_cast<std::size_t>(end - gaining_.data()));
    const double sign = side == 0 ? -1 : 1;
    double total = 0;
    for (Index s = 0; Bid & bid : bids) {
      const Index i = gaining_[s++];
      bid = {sign * (cost[i] - price[i]), market_->amounts[i], i};
      total += bid.amount;
    }
    return {bids, total};
  }

  /// Prices change little between calls, so the last marginal client is a good guess.
  static Split split(std::span<Bid> bids, double amount, Index& marginal) {
    const Split place = split_bids(bids, amount, marginal);
    marginal = bids[place.at].client;
    return place;
  }

  /// Lists the flows of the consumers below the split and of the suppliers above it. Returns what
  /// they gain at its price.
  double trade(std::span<const Bid> bids, const Split& place, Flows& flows) const {
    const Bid& marginal = bids[place.at];
    std::size_t count = flows.size();
    flows.resize(count + bids.size());
    double gain = 0;
    for (std::size_t s = 0; s < bids.size(); ++s) {
      const auto& [price, amount, client] = bids[s];
      const bool trades = (s > place.at) == (market_->sides[client] > 0);
      gain += static_cast<double>(trades) * amount * std::abs(price - marginal.price);
      flows[count] = {client, amount};
      count += static_cast<std::size_t>(trades && s != place.at);
    }
    flows[count] = {marginal.client, market_->sides[marginal.client] > 0
                                         ? marginal.amount - place.part
                                         : place.part};
    flows.resize(count + 1);
    return gain;
  }

  const Market<B>* market_;
  MatrixOf<B> cost_;                      // clients x depots
  VectorOf<B> supplies_;                  // 1 for a supplier, 0 for a consumer
  std::array<std::vector<Run>, 2> runs_;  // of the suppliers, and of the consumers
  Indexed<Index> gaining_;
  std::vector<Bid> bids_;
  Indexed<std::array<Index, 3>> marginal_;  // of each depot: where its three splits last fell
};

}  // namespace ravine::detail
