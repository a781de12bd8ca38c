#pragma once

#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/flows/balancer.hpp>
#include <vector>

namespace ravine::detail {

/// A plan in the caller's terms. Row s of its flows is that of `depots[s]`, and every other depot
/// has no load and a price of NaN.
template <Deferred B = Build>
transport::Result report_plan(const transport::Problem& p, const Market<B>& market,
                              const Plan& plan, const std::vector<Index>& depots) {
  const Index l = market.real_depots();
  transport::Result result;
  result.inbound.setZero(p.supply.size(), l);
  result.outbound.setZero(l, p.demand.size());
  result.depot_prices.setConstant(l, not_a_number<double>);
  // Goods that are left over cost nothing, which fixes the prices' common level.
  const double level = market.surplus != 0 ? plan.prices[plan.prices.size() - 1] : 0;
  result.supplier_prices.setConstant(p.supply.size(), market.surplus > 0 ? 0 : infinity<double>);
  result.consumer_prices.setConstant(p.demand.size(), market.surplus < 0 ? 0 : infinity<double>);
  for (Index s = 0; s < std::ssize(depots); ++s) {
    const Index k = depots[static_cast<std::size_t>(s)];
    if (k == l) continue;
    const double u = result.depot_prices[k] = plan.prices[s] - level;
    result.supplier_prices = result.supplier_prices.array().min(p.inbound_cost.col(k).array() + u);
    result.consumer_prices =
        result.consumer_prices.array().min(p.outbound_cost.row(k).transpose().array() - u);
  }
  for (Index i = 0; i < market.real_clients(); ++i) {
    for (Index s = 0; s < std::ssize(depots); ++s) {
      const Index k = depots[static_cast<std::size_t>(s)];
      if (k == l) continue;
      (market.sides[i] > 0 ? result.inbound(market.origin(i), k)
                           : result.outbound(k, market.origin(i))) = plan.flows(s, i);
    }
  }
  result.loads = result.inbound.colwise().sum();
  result.objective = plan.cost;
  return result;
}

template <Deferred B = Build>
transport::Result report_infeasible(const Market<B>& market, const std::vector<Index>& clients) {
  transport::Result result;
  result.status = Status::infeasible;
  result.bound = infinity<double>;
  for (const Index i : clients) {
    (market.sides[i] > 0 ? result.unmatched_suppliers : result.unmatched_consumers)
        .push_back(market.origin(i));
  }
  return result;
}

}  // namespace ravine::detail
