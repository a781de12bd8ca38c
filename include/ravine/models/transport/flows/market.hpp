#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/models/transport/flows/plan.hpp>
#include <ravine/models/transport/problem.hpp>
#include <vector>

namespace ravine::detail {

/// A balanced transport problem in which suppliers and consumers are alike: each is a client that
/// sends its whole amount to the depots. At depot prices u, client i pays cost(k, i) + side_i u_k
/// for a unit.
///
/// Clients without an amount are left out. A surplus or a shortage gets a client of its own, and a
/// last, spare depot that joins it to the other side at no cost.
template <Deferred B = Build>
struct Market {
  MatrixOf<B> cost;  // depots x clients
  VectorOf<B> amounts;
  VectorOf<B> sides;           // 1 for a supplier, -1 for a consumer
  std::vector<Index> origins;  // each client's index among its own kind; -1 for the added one
  double surplus = 0;
  double noise = 0;       // of the amounts
  double throughput = 0;  // of all real depots together
  // For each depot. A capacity that cannot bind is infinite, and the spare depot is required.
  VectorOf<B> capacity;
  VectorOf<B> opening;
  Later<B, Eigen::VectorXi> required;

  [[nodiscard]] Index depots() const { return cost.rows(); }
  [[nodiscard]] Index clients() const { return cost.cols(); }
  [[nodiscard]] Index real_depots() const { return depots() - (surplus != 0 ? 1 : 0); }
  [[nodiscard]] Index real_clients() const { return clients() - (surplus != 0 ? 1 : 0); }
  [[nodiscard]] Index origin(Index i) const { return origins[static_cast<std::size_t>(i)]; }

  /// The least that a client pays for a unit, and where.
  [[nodiscard]] std::pair<double, Index> best_offer(Index i, const VectorOf<B>& u) const {
    const auto offers = cost.col(i) + sides[i] * u;
    // It notes the best run of eight, so that only that is searched again.
    double least = infinity<double>;
    Index k = 0;
    const auto compare = [&](Index first, double price) {
      k += (first - k) * static_cast<Index>(price < least);  // no branch, which would often miss
      least = std::min(least, price);
    };
    Index j = 0;
    for (; j + 8 <= depots(); j += 8) compare(j, offers.template segment<8>(j).minCoeff());
    for (; j < depots(); ++j) compare(j, offers[j]);
    while (k + 1 < depots() && offers[k] > least) ++k;
    return {least, k};
  }

  /// The linear dual without capacities, with the imbalance of each depot as its supergradient.
  double operator()(const VectorOf<B>& u, VectorOf<B>& g) const {
    g.setZero(depots());
    double value = 0;
    for (Index i = 0; i < clients(); ++i) {
      const auto [price, k] = best_offer(i, u);
      value += amounts[i] * price;
      g[k] += sides[i] * amounts[i];
    }
    return value;
  }

  /// The dual with capacities, and the sum of its terms' sizes.
  [[nodiscard]] std::pair<double, double> dual_at(const Later<B, Prices>& prices) const {
    double value = -(prices.rents.array() > 0).select(capacity, 0).matrix().dot(prices.rents);
    double size = -value;
    const VectorOf<B> inward = prices.depots + prices.rents;
    for (Index i = 0; i < clients(); ++i) {
      const auto [price, k] = best_offer(i, sides[i] > 0 ? inward : prices.depots);
      value += amounts[i] * price;
      size += amounts[i] * (std::abs(price) + std::abs(cost(k, i)));
    }
    return {value, size};
  }

  [[nodiscard]] Market with_depots(const std::vector<Index>& open) const {
    return {cost(open, Eigen::indexing::all),
            amounts,
            sides,
            origins,
            surplus,
            noise,
            throughput,
            capacity(open),
            opening(open),
            required(open)};
  }

  [[nodiscard]] double capacity_of(const std::vector<Index>& some) const {
    double sum = 0;
    for (const Index k : some) sum += k < real_depots() ? capacity[k] : 0;
    return sum;
  }

  [[nodiscard]] bool has_room(const std::vector<Index>& some) const {
    return capacity_of(some) >= throughput - noise;
  }

  /// The largest size of a client's cheapest cost. Prohibitive costs do not move it.
  [[nodiscard]] double needed_cost() const {
    double largest = 0;
    for (Index i = 0; i < clients(); ++i) {
      const double least = cost.col(i).head(real_depots()).minCoeff();
      if (std::isfinite(least)) largest = std::max(largest, std::abs(least));
    }
    return largest;
  }

  /// One column for each client from a matrix of each stage, with `spare` for the spare depot's
  /// routes.
  [[nodiscard]] MatrixOf<B> by_clients(const Later<B, Eigen::MatrixXd>& inbound,
                                       const Later<B, Eigen::MatrixXd>& outbound,
                                       double spare) const {
    const Index l = inbound.cols();
    MatrixOf<B> all(l + (surplus != 0 ? 1 : 0), amounts.size());
    for (Index i = 0; i < all.cols(); ++i) {
      if (origin(i) < 0) {
        all.col(i).setConstant(infinity<double>);
      } else if (sides[i] > 0) {
        all.col(i).head(l) = inbound.row(origin(i));
      } else {
        all.col(i).head(l) = outbound.col(origin(i));
      }
      if (surplus != 0)
        all(l, i) = origin(i) < 0 || sides[i] * surplus > 0 ? spare : infinity<double>;
    }
    return all;
  }

  /// Whether every finite cost is a whole number, and the largest size of one.
  [[nodiscard]] std::pair<bool, double> survey_costs() const {
    bool whole = true;
    double largest = 0;
    for (const double c : cost.reshaped()) {
      if (std::isinf(c)) continue;
      largest = std::max(largest, std::abs(c));
      whole = whole && largest < 0x1p53 && c == static_cast<double>(static_cast<std::int64_t>(c));
    }
    return {whole, largest};
  }
};

template <Deferred B = Build>
Market<> market_of(const transport::Problem& p) {
  validate(p);
  Market<B> market;
  market.surplus = surplus_of(p);
  market.noise = amount_noise(p);
  std::vector<double> signed_amounts;
  const auto add = [&](Index origin, double amount) {
    if (amount == 0) return;
    market.origins.push_back(origin);
    signed_amounts.push_back(amount);
  };
  for (Index i = 0; i < p.supply.size(); ++i) add(i, p.supply[i]);
  for (Index j = 0; j < p.demand.size(); ++j) add(j, -p.demand[j]);
  add(-1, -market.surplus);
  const Eigen::Map<const VectorOf<B>> amounts(signed_amounts.data(), std::ssize(signed_amounts));
  market.amounts = amounts.cwiseAbs();
  market.sides = amounts.cwiseSign();
  market.cost = market.by_clients(p.inbound_cost, p.outbound_cost, 0);
  market.throughput = std::min(p.supply.sum(), p.demand.sum());
  market.capacity.setConstant(market.depots(), infinity<double>);
  for (Index k = 0; k < p.depot_capacity.size(); ++k) {
    if (p.depot_capacity[k] < market.throughput) market.capacity[k] = p.depot_capacity[k];
  }
  market.opening.setZero(market.depots());
  market.opening.head(p.opening_cost.size()) = p.opening_cost;
  market.required.setOnes(market.depots());
  market.required.head(market.real_depots()).setZero();
  for (const Index k : p.required_depots) market.required[k] = 1;
  return market;
}

}  // namespace ravine::detail
