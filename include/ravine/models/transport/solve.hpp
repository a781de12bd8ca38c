#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/depots/depot_search.hpp>
#include <ravine/models/transport/duals.hpp>
#include <ravine/models/transport/flows/report.hpp>
#include <ravine/solvers/lbfgsb.hpp>
#include <ravine/solvers/r_algorithm.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace transport {

struct Options {
  /// Its three budgets hold for the whole call, but a first plan is always completed. The rest of
  /// it is not used.
  Stop<> stop = {};
};

}  // namespace transport

namespace detail {

/// Depot prices near the optimum of the linear dual. The augmenting paths finish from any prices,
/// so the r-algorithm runs only while its calls are cheaper than the paths that they save.
template <Deferred B = Build>
Eigen::VectorXd approximate_prices(const Market<B>& market, Budget& budget) {
  const auto [whole, largest] = market.survey_costs();
  Stop<> stop = budget.remaining();
  stop.max_evaluations = std::min<std::int64_t>(stop.max_evaluations, 40);
  const auto result = RAlgorithm<>({.step = {.initial = largest / 4}, .stop = stop})
                          .maximize(market, Eigen::VectorXd::Zero(market.depots()));
  budget.spend(result.iterations, result.evaluations);
  // An infeasible problem's dual runs away, and such prices would swamp the costs' digits.
  const double limit = 2 * largest * static_cast<double>(market.depots());
  const Eigen::VectorXd prices = result.x.cwiseMin(limit).cwiseMax(-limit);
  return whole ? prices.array().round().matrix().eval()
               : prices;  // whole prices keep all sums exact
}

template <Deferred B = Build>
std::vector<Index> all_depots(const Market<B>& market) {
  std::vector<Index> depots(static_cast<std::size_t>(market.depots()));
  std::iota(depots.begin(), depots.end(), Index{0});
  return depots;
}

/// Converged if the bound meets the cost to nine digits, measured against the sizes of the terms.
template <Deferred B = Build>
transport::Result with_bound(transport::Result result, double bound, const Market<B>& market,
                             const Budget& budget) {
  double size = 0;
  for (Index i = 0; i < market.real_clients() && std::isfinite(result.objective); ++i) {
    size += market.amounts[i] *
            std::abs((market.sides[i] > 0 ? result.supplier_prices
                                          : result.consumer_prices)[market.origin(i)]);
  }
  // Costs of both signs can cancel along every route, and then only the depots' prices are large.
  for (Index k = 0; k < result.loads.size(); ++k)
    size += result.loads[k] > 0 ? result.loads[k] * std::abs(result.depot_prices[k]) : 0;
  const bool met = std::isfinite(result.objective) &&
                   result.objective - bound <= 1e-9 * std::abs(result.objective) + 1e-13 * size;
  result.bound = std::min(bound, result.objective);
  result.status = met ? Status::converged : budget.spent().value_or(Status::stalled);
  return result;
}

template <Deferred B = Build>
transport::Result solve_quadratic(const transport::Problem& problem, Plan linear, Budget& budget) {
  const QuadraticMarket<B> quadratic(problem);
  const Market<B>& market = quadratic.market();
  const Index l = market.real_depots();
  Plan plan;
  Eigen::VectorXd levels;
  const auto dual = [&](const Eigen::VectorXd& u, Eigen::VectorXd& g) {
    plan.prices = with_spare(market, u);
    const double value = quadratic.respond(plan.prices, plan.flows, levels);
    g = plan.flows.topRows(l) * market.sides;
    return value;
  };
  Stop<> stop = budget.remaining();
  stop.gradient_tolerance = 1e-13 * market.amounts.sum();
  Lbfgsb<>::State state(
      (linear.prices.head(l).array() - (market.surplus != 0 ? linear.prices[l] : 0)).matrix());
  const auto run = Lbfgsb<>({.memory = 20, .stop = stop}).maximize(dual, state);
  budget.spend(run.iterations, run.evaluations);
  // The dual is flat at its top, so the last point, which has the least imbalance, beats the
  // highest.
  Eigen::VectorXd imbalance;
  const double bound = std::fmax(
      run.value,
      dual(run.converged() || run.status == Status::stalled ? state.x() : run.x, imbalance));
  Plan balanced = std::move(Balancer<B>(market, plan).run());
  balanced.cost =
      std::isfinite(balanced.cost) ? quadratic.cost_of(balanced.flows) : infinity<double>;
  linear.cost = quadratic.cost_of(linear.flows);
  Plan& better = balanced.cost <= linear.cost ? balanced : linear;
  better.prices = plan.prices;
  auto result = report_plan(problem, market, better, all_depots(market));
  for (Index i = 0; i < market.real_clients(); ++i) {
    (market.sides[i] > 0 ? result.supplier_prices : result.consumer_prices)[market.origin(i)] =
        levels[i];
  }
  return with_bound(std::move(result), bound, market, budget);
}

template <Deferred B = Build>
transport::Result solve_limited(const transport::Problem& problem, const Market<B>& market,
                                const Plan& plan, Budget& budget) {
  DepotSearch<B> search(market, problem.max_depots.value_or(0), plan, budget);
  const double bound = search.run();
  const auto& [depots, best] = search.best();
  transport::Result result =
      std::isinf(bound) ? report_infeasible(market, {})
                        : with_bound(depots.empty() ? transport::Result{}
                                                    : report_plan(problem, market, best, depots),
                                     bound, market, budget);
  result.nodes = search.nodes();
  return result;
}

template <Deferred B = Build>
transport::Result solve_transport(const transport::Problem& problem,
                                  const transport::Options& options) {
  Budget budget(options.stop);
  const Market<B> market = market_of(problem);
  require_memory(32 * square(static_cast<double>(market.depots())),
                 concat("a problem with ", market.real_depots(), " depots"),
                 "export it with to_linear_program instead");
  Balancer<B> balancer(market, {.flows = {}, .prices = approximate_prices(market, budget)});
  Plan& plan = balancer.run();
  if (std::isinf(plan.cost)) return report_infeasible(market, balancer.unmatched());
  if (problem.is_quadratic()) return solve_quadratic(problem, std::move(plan), budget);
  const Index used = (plan.flows.topRows(market.real_depots()).rowwise().sum().array() > 0).count();
  if (problem.max_depots && used > *problem.max_depots)
    return solve_limited(problem, market, plan, budget);
  Eigen::VectorXd imbalance;
  return with_bound(report_plan(problem, market, plan, all_depots(market)),
                    market(plan.prices, imbalance), market, budget);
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
