#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/flows/balancer.hpp>
#include <ravine/solvers/r_algorithm.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// A market with capacities as one without. A limited depot keeps its consumers, and its suppliers
/// go to a new depot, its gate. A new consumer takes the whole capacity from the gate, and a new
/// supplier of the same amount sends the load to the depot and the rest back to the gate.
template <Deferred B = Build>
class GatedMarket {
 public:
  explicit GatedMarket(const Market<B>& market) : given_(&market) {
    for (Index k = 0; k < market.depots(); ++k) {
      if (std::isfinite(market.capacity[k])) limited_.push_back(k);
    }
    if (limited_.empty()) return;
    // What is new comes first, so that the spare depot and its client stay last.
    const Index gates = limited_.count();
    Market<B>& m = gated_;
    m.cost.setConstant(gates + market.depots(), 2 * gates + market.clients(), infinity<double>);
    m.cost.bottomRightCorner(market.depots(), market.clients()) = market.cost;
    m.amounts.resize(m.clients());
    m.sides.resize(m.clients());
    m.amounts.tail(market.clients()) = market.amounts;
    m.sides.tail(market.clients()) = market.sides;
    for (Index g = 0; g < gates; ++g) {
      m.amounts[g] = m.amounts[gates + g] = market.capacity[limited_[g]];
      m.sides[g] = -1;
      m.sides[gates + g] = 1;
      m.cost(g, g) = m.cost(g, gates + g) = m.cost(gates + limited_[g], gates + g) = 0;
      for (Index i = 2 * gates; i < m.clients(); ++i) {
        if (m.sides[i] > 0) std::swap(m.cost(g, i), m.cost(gates + limited_[g], i));
      }
    }
    m.surplus = market.surplus;
    m.noise = market.noise;
  }

  [[nodiscard]] const Market<B>& market() const { return limited_.empty() ? *given_ : gated_; }

  [[nodiscard]] VectorOf<B> gated(const Prices& prices) const {
    VectorOf<B> all(market().depots());
    for (Index g = 0; g < limited_.count(); ++g)
      all[g] = prices.depots[limited_[g]] + prices.rents[limited_[g]];
    all.tail(given_->depots()) = prices.depots;
    return all;
  }

  [[nodiscard]] Plan ungated(Plan plan) const {
    if (limited_.empty()) return plan;
    Plan given{.flows = plan.flows.bottomRightCorner(given_->depots(), given_->clients()),
               .prices = Prices(plan.prices.depots.tail(given_->depots())),
               .cost = plan.cost,
               .optimal = plan.optimal};
    for (Index g = 0; g < limited_.count(); ++g) {
      const Index k = limited_[g];
      given.flows.row(k) += plan.flows.row(g).tail(given_->clients());
      // A gate's price is the lower one only if the depot is idle.
      given.prices.rents[k] = std::max(0.0, plan.prices.depots[g] - given.prices.depots[k]);
    }
    return given;
  }

  [[nodiscard]] Bottleneck ungated(const std::vector<Index>& clients) const {
    const Index gates = limited_.count();
    const auto has = [&](Index i) { return std::binary_search(clients.begin(), clients.end(), i); };
    Bottleneck bottleneck;
    for (Index g = 0; g < gates; ++g) {
      if (has(g) != has(gates + g)) bottleneck.depots.push_back(limited_[g]);
    }
    for (const Index i : clients) {
      if (i >= 2 * gates) bottleneck.clients.push_back(i - 2 * gates);
    }
    return bottleneck;
  }

 private:
  const Market<B>* given_;
  Market<B> gated_;
  Indexed<Index> limited_;
};

/// Depot prices near the optimum of the linear dual. The augmenting paths finish from any prices,
/// so the r-algorithm runs only while its calls are cheaper than the paths that they save.
template <Deferred B = Build>
VectorOf<B> approximate_prices(const Market<B>& market, Budget& budget) {
  const auto [whole, largest] = market.survey_costs();
  const double scale = std::min(largest, 16 * market.needed_cost());
  if (scale == 0) return VectorOf<B>::Zero(market.depots());
  Stop<> stop = budget.remaining();
  stop.max_evaluations = std::min<std::int64_t>({stop.max_evaluations, 40, market.depots()});
  // The scale is known, and so few calls would be over before a method had tuned itself.
  const auto result =
      RAlgorithm<>(
          {.self_tuning = false, .step = {.initial = scale / 2, .shrink = 0.9}, .stop = stop})
          .maximize(market, VectorOf<B>::Zero(market.depots()));
  budget.spend(result.iterations, result.evaluations);
  // An infeasible problem's dual runs away, and such prices would swamp the costs' digits.
  const double limit = 2 * scale * static_cast<double>(market.depots());
  VectorOf<B> prices = result.x.cwiseMin(limit).cwiseMax(-limit);
  if (whole) prices = prices.array().round();  // whole prices keep all sums exact
  return prices;
}

/// The optimal plan with all of a market's depots, without their opening costs. It starts from
/// `prices`, or finds some if that is null. If there is no plan, `bottleneck` gets the reason.
template <Deferred B = Build>
Plan cheapest_plan(const Market<B>& given, const Prices* prices, Budget& budget,
                   Bottleneck* bottleneck = nullptr) {
  const GatedMarket<B> gates(given);
  const Market<B>& market = gates.market();
  const auto from = [&](const VectorOf<B>& start) {
    Balancer<B> balancer(market, {.flows = {}, .prices = Prices(start)});
    Plan plan = std::move(balancer.run(Deadline(budget.remaining().time_limit)));
    if (std::isinf(plan.cost) && bottleneck != nullptr)
      *bottleneck = gates.ungated(balancer.unmatched());
    return plan;
  };
  Plan plan = from(prices != nullptr ? gates.gated(*prices) : approximate_prices(market, budget));
  // Prices far above the costs in use have rounded those off. From zero they rise only as needed.
  if (plan.optimal && plan.prices.depots.lpNorm<Eigen::Infinity>() > 1e3 * plan.dearest)
    plan = from(VectorOf<B>::Zero(market.depots()));
  return gates.ungated(std::move(plan));
}

}  // namespace ravine::detail
