#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/flows/market.hpp>
#include <ravine/models/transport/result.hpp>
#include <vector>

namespace ravine::detail {

inline std::vector<Index> first_indices(Index count) {
  std::vector<Index> indices(static_cast<std::size_t>(count));
  std::iota(indices.begin(), indices.end(), Index{0});
  return indices;
}

/// A plan in the caller's terms. Row s of its flows is that of `depots[s]`, and every other depot
/// has no load and a price of NaN.
template <Deferred B = Build>
transport::Result report_plan(const Later<B, transport::Problem>& p, const Market<B>& market,
                              const Plan& plan, const std::vector<Index>& depots) {
  const Index l = market.real_depots();
  Later<B, transport::Result> result;
  result.inbound.setZero(p.supply.size(), l);
  result.outbound.setZero(l, p.demand.size());
  result.depot_prices.setConstant(l, not_a_number<double>);
  result.capacity_prices.setZero(l);
  result.objective = plan.cost;
  // Goods that are left over cost nothing, which fixes the prices' common level.
  const double level = market.surplus != 0 ? plan.prices.depots[std::ssize(depots) - 1] : 0;
  result.supplier_prices.setConstant(p.supply.size(), market.surplus > 0 ? 0 : infinity<double>);
  result.consumer_prices.setConstant(p.demand.size(), market.surplus < 0 ? 0 : infinity<double>);
  for (Index s = 0; s < std::ssize(depots); ++s) {
    const Index k = item(depots, s);
    if (k == l) continue;
    const double u = result.depot_prices[k] = plan.prices.depots[s] - level;
    const double rent = result.capacity_prices[k] = plan.prices.rents[s];
    result.supplier_prices =
        result.supplier_prices.array().min(p.inbound_cost.col(k).array() + (u + rent));
    result.consumer_prices =
        result.consumer_prices.array().min(p.outbound_cost.row(k).transpose().array() - u);
  }
  for (Index i = 0; i < market.real_clients(); ++i) {
    for (Index s = 0; s < std::ssize(depots); ++s) {
      const Index k = item(depots, s);
      if (k == l) continue;
      (market.sides[i] > 0 ? result.inbound(market.origin(i), k)
                           : result.outbound(k, market.origin(i))) = plan.flows(s, i);
    }
  }
  result.loads = result.inbound.colwise().sum();
  for (Index k = 0; k < l; ++k) {
    if (result.loads[k] == 0 && market.required[k] == 0) continue;
    result.open_depots.push_back(k);
    result.objective += market.opening[k];
  }
  return result;
}

/// Converged if the bound meets the cost to nine digits, or within the rounding of terms whose
/// sizes add up to `size`.
inline transport::Result with_bound(transport::Result result, double bound, double size,
                                    const Budget& budget) {
  const bool met = std::isfinite(result.objective) &&
                   result.objective - bound <= 1e-9 * std::abs(result.objective) + 1e-13 * size;
  result.bound = std::min(bound, result.objective);
  result.status = met ? Status::converged : budget.spent().value_or(Status::stalled);
  return result;
}

template <Deferred B = Build>
transport::Result report_infeasible(const Market<B>& market, const Bottleneck& bottleneck) {
  transport::Result result;
  result.status = Status::infeasible;
  result.bound = infinity<double>;
  result.full_depots = bottleneck.depots;
  for (const Index i : bottleneck.clients) {
    (market.sides[i] > 0 ? result.unmatched_suppliers : result.unmatched_consumers)
        .push_back(market.origin(i));
  }
  return result;
}

}  // namespace ravine::detail
