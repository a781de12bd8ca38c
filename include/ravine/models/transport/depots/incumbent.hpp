#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/depots/worth.hpp>
#include <ravine/models/transport/flows/cheapest_plan.hpp>
#include <set>
#include <utility>
#include <vector>

namespace ravine::detail {

/// The best set of depots found so far, and the ways to a better one.
template <Deferred B = Build>
class Incumbent {
 public:
  /// A set of depots, in order, with its optimal plan. The cost includes their opening.
  struct Solution {
    std::vector<Index> depots;
    Plan plan;
    double cost = infinity<double>;
  };

  Incumbent(const Market<B>& market, Index limit, DepotWorth<B>& worth, Budget& budget)
      : market_(&market), limit_(limit), worth_(&worth), budget_(&budget) {}

  [[nodiscard]] const Solution& best() const { return best_; }
  [[nodiscard]] double cost() const { return best_.cost; }

  /// Solves for a set, unless the prices given already show that it is no better. True if it was.
  bool consider(std::vector<Index> depots, const Prices& prices) {
    const double before = cost();
    solve(std::move(depots), prices, before);
    return cost() < before;
  }

  /// Opens, closes or swaps one depot at a time for as long as that gains.
  void improve_from(std::vector<Index> depots, Prices prices) {
    Solution current = solve(std::move(depots), prices, infinity<double>);
    // From a set that an earlier call has passed through, it would only go the same way.
    while (std::isfinite(current.cost) && !budget_->spent() &&
           visited_.insert(current.depots).second) {
      prices.depots(current.depots) = current.plan.prices.depots;
      prices.rents(current.depots) = current.plan.prices.rents;
      for (const auto& [change, out, in] : promising_moves(current.depots, prices)) {
        std::vector<Index> moved = current.depots;
        std::erase(moved, out);
        if (in >= 0) moved.push_back(in);
        Solution next = solve(std::move(moved), prices, current.cost);
        if (!(next.cost < current.cost) && !budget_->spent()) continue;
        current = std::move(next);
        break;
      }
    }
  }

 private:
  /// A depot that closes and one that opens; -1 for none.
  struct Move {
    double change;
    Index out;
    Index in;
  };

  /// The cost is left infinite if it cannot be below `useful`.
  Solution solve(std::vector<Index> depots, const Prices& prices, double useful) {
    const Market<B>& market = *market_;
    std::sort(depots.begin(), depots.end());
    if (depots.empty() || !market.has_room(depots)) return {};
    VectorOf<B> least = VectorOf<B>::Constant(market.clients(), infinity<double>);
    double fixed = 0;
    for (const Index k : depots) {
      least = least.cwiseMin(worth_->offers(k, prices));
      fixed += worth_->fixed_part(k, prices);
    }
    if (fixed + least.dot(market.amounts) >= useful) return {};
    const Prices start = prices.at(depots);
    Solution solution{depots, cheapest_plan(market.with_depots(depots), &start, *budget_)};
    solution.cost = solution.plan.cost + market.opening(depots).sum();
    if (solution.cost < cost()) best_ = solution;
    return solution;
  }

  /// With the prices held fixed a move is one of the uncapacitated problem, and its change is a
  /// lower bound on the true one. Returns the few with the lowest.
  std::vector<Move> promising_moves(const std::vector<Index>& depots, Prices& prices) {
    const Market<B>& market = *market_;
    rank_offers(depots, prices);
    std::vector<Move> moves;
    const double spare = market.capacity_of(depots) - market.throughput + market.noise;
    const auto add_moves = [&](Index in, double gain) {
      for (Index s = 0; s < std::ssize(depots); ++s) {
        const Index out = item(depots, s);
        const double change = gain + losses_[s] - worth_->fixed_part(out, prices);
        const bool too_small = market.capacity[out] > spare + (in < 0 ? 0 : market.capacity[in]);
        if (change < 0 && market.required[out] == 0 && !too_small)
          moves.push_back({change, out, in});
      }
    };
    typename DepotWorth<B>::Flows flows;
    for (Index k = 0; k < market.real_depots(); ++k) {
      if (std::binary_search(depots.begin(), depots.end(), k)) continue;
      const double gain = worth_->exact(k, prices, first_, flows);
      if (gain < 0 && std::ssize(depots) < limit_) moves.push_back({gain, -1, k});
      sum_losses(worth_->offers(k, prices));
      add_moves(k, gain);
    }
    sum_losses(second_);
    add_moves(-1, 0);
    const auto kept = moves.begin() + std::min<Index>(std::ssize(moves), 10);
    std::partial_sort(moves.begin(), kept, moves.end(),
                      [](const Move& a, const Move& b) { return a.change < b.change; });
    moves.erase(kept, moves.end());
    return moves;
  }

  /// Finds each client's best offer among these depots, its place, and the second best.
  void rank_offers(const std::vector<Index>& depots, const Prices& prices) {
    first_.setConstant(market_->clients(), infinity<double>);
    second_ = first_;
    place_.resize(static_cast<std::size_t>(first_.size()));
    losses_.resize(std::ssize(depots));
    for (Index s = 0; s < std::ssize(depots); ++s) {
      const VectorOf<B> offers = worth_->offers(item(depots, s), prices);
      for (Index i = 0; i < offers.size(); ++i) place_[i] = offers[i] < first_[i] ? s : place_[i];
      second_ = second_.cwiseMin(first_.cwiseMax(offers));
      first_ = first_.cwiseMin(offers);
    }
  }

  /// What the clients of each depot would pay more without it, but with these other offers.
  void sum_losses(const VectorOf<B>& offers) {
    losses_.setZero();
    for (Index i = 0; i < offers.size(); ++i) {
      losses_[place_[i]] +=
          market_->amounts[i] * (std::max(first_[i], std::min(offers[i], second_[i])) - first_[i]);
    }
  }

  const Market<B>* market_;
  Index limit_;
  DepotWorth<B>* worth_;
  Budget* budget_;
  Solution best_;
  std::set<std::vector<Index>> visited_;
  VectorOf<B> first_;
  VectorOf<B> second_;
  Indexed<Index> place_;
  VectorOf<B> losses_;
};

}  // namespace ravine::detail
