#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/core/memory_limit.hpp>
#include <ravine/models/transport/depots/search.hpp>
#include <ravine/models/transport/flows/quadratic_plan.hpp>
#include <ravine/models/transport/problem.hpp>
#include <ravine/models/transport/result.hpp>
#include <utility>

namespace ravine {
namespace transport {

struct Options {
  /// Its three budgets hold for the whole call, but a first plan is always completed, if need be in
  /// haste. The rest of it is not used.
  Stop<> stop = {};
};

}  // namespace transport

namespace detail {

template <Deferred B = Build>
transport::Result choose_depots(const transport::Problem& problem, const Market<B>& market,
                                const Plan& all_open, Budget& budget) {
  const Index l = market.real_depots();
  DepotSearch<B> search(market, std::min<Index>(l, problem.max_depots.value_or(l)), all_open,
                        budget);
  const double bound = search.run();
  const auto& [depots, plan, cost] = search.best();
  transport::Result result;
  if (std::isinf(bound)) {
    result = report_infeasible(market, {});
  } else if (depots.empty()) {
    result = with_bound({}, bound, 0, budget);
  } else {
    result = with_bound(report_plan(problem, market, plan, depots), bound,
                        market.with_depots(depots).dual_at(plan.prices).second, budget);
  }
  result.nodes = search.nodes();
  return result;
}

template <Deferred B = Build>
transport::Result solve_transport(const transport::Problem& problem,
                                  const transport::Options& options) {
  Budget budget(options.stop);
  const Market<B> market = market_of(problem);
  const Index gates = market.capacity.array().isFinite().count();
  require_memory(32 * square(static_cast<double>(market.depots() + gates)),
                 concat("a problem with ", market.real_depots(), " depots"),
                 "export it with to_linear_program instead");
  Bottleneck bottleneck;
  Plan plan = cheapest_plan(market, nullptr, budget, &bottleneck);
  if (std::isinf(plan.cost)) return report_infeasible(market, bottleneck);
  if (problem.is_quadratic()) return solve_quadratic(problem, std::move(plan), budget);
  transport::Result result = report_plan(problem, market, plan, first_indices(market.depots()));
  const double unavoidable = market.opening(problem.required_depots).sum();
  bool may_save = std::ssize(result.open_depots) > problem.max_depots.value_or(market.depots());
  for (const Index k : result.open_depots)
    may_save = may_save || (market.opening[k] > 0 && market.required[k] == 0);
  if (may_save) return choose_depots(problem, market, plan, budget);
  const auto [bound, size] = market.dual_at(plan.prices);
  return with_bound(std::move(result), bound + unavoidable, size, budget);
}

RAVINE_DETAIL_COMPILED(transport::Result solve_transport(const transport::Problem&,
                                                         const transport::Options&));

}  // namespace detail

namespace transport {

inline Result solve(const Problem& problem, const Options& options = {});
RAVINE_DETAIL_DEFER(DeferredSolve, Result solve(const Problem& problem, const Options& options),
                    detail::solve_transport(problem, options));

}  // namespace transport
}  // namespace ravine
