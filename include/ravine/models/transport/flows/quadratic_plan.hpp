#pragma once

#include <cmath>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/flows/balancer.hpp>
#include <ravine/models/transport/flows/quadratic_market.hpp>
#include <ravine/models/transport/flows/report.hpp>
#include <ravine/solvers/lbfgsb.hpp>
#include <utility>

namespace ravine::detail {

/// L-BFGS-B on the dual, from the prices of the linear problem's plan.
template <Deferred B = Build>
transport::Result solve_quadratic(const transport::Problem& problem, Plan linear, Budget& budget) {
  const QuadraticMarket<B> quadratic(problem);
  const Market<B>& market = quadratic.market();
  const Index l = market.real_depots();
  Plan plan;
  VectorOf<B> levels;
  const auto dual = [&](const VectorOf<B>& u, VectorOf<B>& g) {
    plan.prices = Prices(with_spare(market, u));
    const double value = quadratic.respond(plan.prices.depots, plan.flows, levels);
    g = plan.flows.topRows(l) * market.sides;
    return value;
  };
  Stop<> stop = budget.remaining();
  stop.gradient_tolerance = 1e-13 * market.amounts.sum();
  Lbfgsb<>::State state(
      (linear.prices.depots.head(l).array() - (market.surplus != 0 ? linear.prices.depots[l] : 0))
          .matrix());
  const auto run = Lbfgsb<>({.memory = 20, .stop = stop}).maximize(dual, state);
  budget.spend(run.iterations, run.evaluations);
  // The dual is flat at its top, so the last point, which has the least imbalance, beats the
  // highest.
  VectorOf<B> imbalance;
  const double bound = std::fmax(
      run.value,
      dual(run.converged() || run.status == Status::stalled ? state.x() : run.x, imbalance));
  Plan balanced = std::move(Balancer<B>(market, plan).run(Deadline(budget.remaining().time_limit)));
  balanced.cost =
      std::isfinite(balanced.cost) ? quadratic.cost_of(balanced.flows) : infinity<double>;
  linear.cost = quadratic.cost_of(linear.flows);
  Plan& better = balanced.cost <= linear.cost ? balanced : linear;
  better.prices = plan.prices;
  auto result = report_plan(problem, market, better, first_indices(market.depots()));
  for (Index i = 0; i < market.real_clients(); ++i) {
    (market.sides[i] > 0 ? result.supplier_prices : result.consumer_prices)[market.origin(i)] =
        levels[i];
  }
  return with_bound(std::move(result), bound,
                    market.dual_at(plan.prices).second + levels.cwiseAbs().dot(market.amounts),
                    budget);
}

}  // namespace ravine::detail
