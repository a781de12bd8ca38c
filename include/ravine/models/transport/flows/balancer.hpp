#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <ravine/core/compiled.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/models/transport/flows/market.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// Makes what enters each depot equal to what leaves it, by shortest augmenting paths on a graph of
/// the depots alone. An arc from k to k' reroutes one client: a supplier from k to k', or a
/// consumer from k' to k. If each client starts at a depot that is cheapest at the prices, the
/// result is optimal; the better the prices, the fewer the paths.
template <Deferred B = Build>
class Balancer {
 public:
  /// `plan.flows` may be empty, for every client at its cheapest depot.
  Balancer(const Market<B>& market, Plan plan)
      : market_(&market),
        plan_(std::move(plan)),
        l_(market.depots()),
        members_(2 * static_cast<std::size_t>(l_)) {
    const bool given = plan_.flows.size() > 0;
    if (!given) plan_.flows.setZero(l_, market.clients());
    for (auto& arcs : arcs_) arcs.assign(static_cast<std::size_t>(l_ * l_), {});
    excess_.setZero(l_);
    for (Index i = 0; i < market.clients(); ++i) {
      if (!given) {
        const auto [price, k] = market.best_offer(i, plan_.prices.depots);
        if (std::isinf(price) && stranded_ < 0) stranded_ = i;
        if (std::isfinite(price) && market.amounts[i] > 0) add_flow(k, i, market.amounts[i]);
      }
      for (Index k = 0; given && k < l_; ++k) {
        if (plan_.flows(k, i) > 0) add_flow(k, i, std::exchange(plan_.flows(k, i), 0));
      }
    }
  }

  /// The plan's cost is infinite if the routes do not allow one. Past the deadline a long run
  /// takes the first paths that it finds, and its plan is only feasible.
  Plan& run(const Deadline& deadline) {
    if (stranded_ >= 0) return plan_;
    // Many specks of rounding can add up to one excess, hence the two thresholds.
    while (excess_.maxCoeff() > market_->noise && excess_.minCoeff() < 0) {
      hurried_ = hurried_ || (steps_ > 20'000'000 && deadline.passed());
      const Index end = find_path();
      if (end >= 0) {
        augment(end);
      } else if (reached_.dot(excess_) > market_->noise * (1 + reached_.sum())) {
        return plan_;
      } else {
        excess_ -= reached_.cwiseProduct(excess_);
      }
    }
    plan_.optimal = !hurried_;
    plan_.cost = plan_.dearest = 0;
    for (Index k = 0; k < l_; ++k) {
      for (const bool supplier : {true, false}) {
        for (const Index i : members(k, supplier)) {
          plan_.cost += plan_.flows(k, i) * market_->cost(k, i);
          plan_.dearest = std::max(plan_.dearest, std::abs(market_->cost(k, i)));
        }
      }
    }
    return plan_;
  }

  /// After a run that found no plan: a client with no route at all, or else the suppliers that can
  /// use only the depots of the last search and the consumers that those depots can serve.
  [[nodiscard]] std::vector<Index> unmatched() const {
    if (stranded_ >= 0) return {stranded_};
    const auto& market = *market_;
    // If the added client is among them, the same cut reads better from its other side.
    const bool flip = market.surplus != 0 && reached_[l_ - 1] > 0;
    std::vector<Index> clients;
    for (Index i = 0; i < market.real_clients(); ++i) {
      const VectorOf<B> routes =
          (market.cost.col(i).array() < infinity<double>).template cast<double>();
      const double inside = routes.dot(reached_);
      if ((market.sides[i] > 0 ? inside == routes.sum() : inside > 0) != flip) clients.push_back(i);
    }
    return clients;
  }

 private:
  /// The cheapest change of one client from a depot that it uses to another.
  struct Arc {
    double cost = infinity<double>;
    Index client = -1;
  };

  std::vector<Index>& members(Index k, bool supplier) {
    return members_[static_cast<std::size_t>(2 * k + (supplier ? 0 : 1))];
  }

  /// Both tables have the arcs that leave one depot in the search side by side.
  Arc& change(bool supplier, Index used, Index other) {
    return supplier ? arcs_[0][static_cast<std::size_t>(used * l_ + other)]
                    : arcs_[1][static_cast<std::size_t>(other * l_ + used)];
  }

  void offer(Index used, Index other, Index i) {
    Arc& arc = change(market_->sides[i] > 0, used, other);
    const double cost = market_->cost(other, i) - market_->cost(used, i);
    if (cost < arc.cost) arc = {cost, i};
  }

  void add_flow(Index k, Index i, double amount) {
    const bool supplier = market_->sides[i] > 0;
    auto& list = members(k, supplier);
    if (plan_.flows(k, i) == 0) {
      list.push_back(i);
      for (Index other = 0; other < l_; ++other) offer(k, other, i);
    }
    excess_[k] += market_->sides[i] * amount;
    plan_.flows(k, i) += amount;
    if (plan_.flows(k, i) > 0) return;
    std::erase(list, i);
    for (Index other = 0; other < l_; ++other) {
      if (change(supplier, k, other).client != i) continue;
      change(supplier, k, other) = {};
      for (const Index member : list) offer(k, other, member);
    }
  }

  /// Dijkstra from the largest excess to the nearest deficit, which it returns; -1 if there is
  /// none. The prices then move so that the path costs nothing and no arc costs less than that.
  Index find_path() {
    auto& u = plan_.prices.depots;
    Index at = 0;
    excess_.maxCoeff(&at);
    distances_.setConstant(l_, infinity<double>);
    reached_.setZero(l_);
    before_.assign(static_cast<std::size_t>(l_), {-1, -1});
    unreached_.resize(static_cast<std::size_t>(l_));
    std::iota(unreached_.begin(), unreached_.end(), Index{0});
    distances_[at] = 0;
    while (excess_[at] >= 0) {
      reached_[at] = 1;
      unreached_.erase(std::lower_bound(unreached_.begin(), unreached_.end(), at));
      const double way = distances_[at];
      const double price = u[at];
      Index nearest = -1;
      double least = infinity<double>;
      for (const Index k : unreached_) {
        const Arc& by_supplier = change(true, at, k);
        const Arc& by_consumer = change(false, k, at);
        const double distance =
            way + std::max(0.0, std::min(by_supplier.cost, by_consumer.cost) + u[k] - price);
        if (distance < distances_[k]) {
          distances_[k] = distance;
          before_[static_cast<std::size_t>(k)] = {
              at, (by_supplier.cost <= by_consumer.cost ? by_supplier : by_consumer).client};
        }
        if (distances_[k] < least || (distances_[k] == least && nearest >= 0 && excess_[k] < 0)) {
          least = distances_[k];
          nearest = k;
        }
      }
      if (nearest < 0) return -1;
      steps_ += l_;
      at = hurried_ ? nearest_deficit(nearest) : nearest;
    }
    if (!hurried_) u += (distances_[at] - distances_.array()).max(0).matrix();
    return at;
  }

  /// Of those that the search has a path to.
  [[nodiscard]] Index nearest_deficit(Index otherwise) const {
    double least = infinity<double>;
    for (Index k = 0; k < l_; ++k) {
      if (excess_[k] >= 0 || !(distances_[k] < least)) continue;
      least = distances_[k];
      otherwise = k;
    }
    return otherwise;
  }

  void augment(Index end) {
    struct Change {
      Index client;
      Index from;
      Index to;
    };
    std::vector<Change> path;
    Index k = end;
    for (; before_[static_cast<std::size_t>(k)].first >= 0;
         k = before_[static_cast<std::size_t>(k)].first) {
      const auto [previous, i] = before_[static_cast<std::size_t>(k)];
      const bool supplier = market_->sides[i] > 0;
      // A client that passes straight through a depot needs no flow there.
      if (!path.empty() && path.back().client == i) {
        (supplier ? path.back().from : path.back().to) = previous;
      } else {
        path.push_back({i, supplier ? previous : k, supplier ? k : previous});
      }
    }
    double amount = std::min(excess_[k], -excess_[end]);
    for (const Change& c : path) amount = std::min(amount, plan_.flows(c.from, c.client));
    const VectorOf<B> excess = excess_;
    for (const Change& c : path) {
      add_flow(c.to, c.client, amount);
      add_flow(c.from, c.client, -amount);
    }
    excess_ = excess;  // without the rounding of the depots on the way
    excess_[k] -= amount;
    excess_[end] += amount;
  }

  const Market<B>* market_;
  Plan plan_;
  Index l_;
  std::vector<std::vector<Index>> members_;  // the suppliers and the consumers that use each depot
  std::array<std::vector<Arc>, 2> arcs_;
  VectorOf<B> excess_;  // what enters less what leaves
  VectorOf<B> distances_;
  VectorOf<B> reached_;           // 1 or 0
  std::vector<Index> unreached_;  // in order
  std::vector<std::pair<Index, Index>>
      before_;  // on the path to a depot: the last depot and client
  Index stranded_ = -1;
  std::int64_t steps_ = 0;
  bool hurried_ = false;
};

}  // namespace ravine::detail
