#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/depots/depot_worth.hpp>
#include <ravine/models/transport/flows/balancer.hpp>
#include <tuple>
#include <utility>
#include <vector>

namespace ravine::detail {

/// The best set of depots found so far, and the ways to a better one.
template <Deferred B = Build>
class Incumbent {
 public:
  /// A set of depots, in order, with its optimal plan.
  struct Solution {
    std::vector<Index> depots;
    Plan plan;
  };

  Incumbent(const Market<B>& market, DepotWorth<B>& worth) : market_(&market), worth_(&worth) {}

  [[nodiscard]] const Solution& best() const { return best_; }
  [[nodiscard]] double cost() const { return best_.plan.cost; }

  /// Solves for a set, unless the depot prices given already show that it is no better. True if it
  /// was.
  bool consider(std::vector<Index> depots, const Eigen::VectorXd& prices) {
    const double before = cost();
    solve(std::move(depots), prices, before);
    return cost() < before;
  }

  /// Swaps one depot at a time for as long as that gains.
  void improve_from(std::vector<Index> depots, Eigen::VectorXd prices, const Budget& budget) {
    Solution current = solve(std::move(depots), prices, infinity<double>);
    for (bool gained = std::isfinite(current.plan.cost); gained && !budget.spent();) {
      gained = false;
      prices(current.depots) = current.plan.prices;
      for (const auto& [change, out, in] : promising_swaps(current, prices)) {
        std::vector<Index> swapped = current.depots;
        swapped[out] = in;
        Solution next = solve(std::move(swapped), prices, current.plan.cost);
        gained = next.plan.cost < current.plan.cost;
        if (!gained) continue;
        current = std::move(next);
        break;
      }
    }
  }

 private:
  /// The cost is left infinite if it cannot be below `useful`.
  Solution solve(std::vector<Index> depots, const Eigen::VectorXd& prices, double useful) {
    std::sort(depots.begin(), depots.end());
    Eigen::VectorXd least = Eigen::VectorXd::Constant(market_->clients(), infinity<double>);
    for (const Index k : depots)
      least = least.cwiseMin(worth_->costs_at(k) + prices[k] * market_->sides);
    if (least.dot(market_->amounts) >= useful) return {};
    const Market<B> part = market_->with_depots(depots);
    Solution solution{depots,
                      std::move(Balancer<B>(part, {.flows = {}, .prices = prices(depots)}).run())};
    if (solution.plan.cost < cost()) best_ = solution;
    return solution;
  }

  /// With the depot prices held fixed a swap is one of the p-median problem, and its change is a
  /// lower bound on the true one. Returns the few with the lowest: (change, place in the set, new
  /// depot).
  std::vector<std::tuple<double, std::size_t, Index>> promising_swaps(const Solution& current,
                                                                      Eigen::VectorXd& prices) {
    const auto& market = *market_;
    Eigen::VectorXd first = Eigen::VectorXd::Constant(market.clients(), infinity<double>);
    Eigen::VectorXd second = first;
    std::vector<std::size_t> place(static_cast<std::size_t>(market.clients()));
    for (std::size_t s = 0; s < current.depots.size(); ++s) {
      for (Index i = 0; i < market.clients(); ++i) {
        const double offer =
            worth_->costs_at(current.depots[s])[i] + prices[current.depots[s]] * market.sides[i];
        if (offer < first[i]) place[static_cast<std::size_t>(i)] = s;
        second[i] = std::min(second[i], std::max(first[i], offer));
        first[i] = std::min(first[i], offer);
      }
    }
    std::vector<std::tuple<double, std::size_t, Index>> swaps;
    std::vector<std::pair<Index, double>> flows;
    std::vector<double> losses;
    const std::size_t movable = current.depots.size() - (market.surplus != 0 ? 1 : 0);
    for (Index k = 0; k < market.real_depots(); ++k) {
      if (std::binary_search(current.depots.begin(), current.depots.end(), k)) continue;
      const double gain = worth_->exact(k, prices[k], first, flows);
      losses.assign(current.depots.size(), 0);
      for (Index i = 0; i < market.clients(); ++i) {
        const double offer = worth_->costs_at(k)[i] + prices[k] * market.sides[i];
        losses[place[static_cast<std::size_t>(i)]] +=
            market.amounts[i] * (std::clamp(offer, first[i], second[i]) - first[i]);
      }
      for (std::size_t s = 0; s < movable; ++s) {
        if (gain + losses[s] < 0) swaps.emplace_back(gain + losses[s], s, k);
      }
    }
    const auto kept = swaps.begin() + std::min<std::ptrdiff_t>(std::ssize(swaps), 10);
    std::partial_sort(swaps.begin(), kept, swaps.end());
    swaps.erase(kept, swaps.end());
    return swaps;
  }

  const Market<B>* market_;
  DepotWorth<B>* worth_;
  Solution best_;
};

}  // namespace ravine::detail
