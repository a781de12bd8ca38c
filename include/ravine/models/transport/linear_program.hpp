#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/indexed.hpp>
#include <ravine/lp/linear_program.hpp>
#include <ravine/models/transport/problem.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace detail {

inline bool chooses_depots(const transport::Problem& problem) {
  return problem.max_depots || problem.opening_cost.size() > 0;
}

inline double capacity_of(const transport::Problem& problem, Index k) {
  return problem.depot_capacity.size() > 0 ? problem.depot_capacity[k] : lp::infinity;
}

/// The rows of the capacities, and one which says that the open depots hold all goods.
inline void add_capacities(lp::LinearProgram& program, const transport::Problem& problem) {
  const double goods = std::min(problem.supply.sum(), problem.demand.sum());
  lp::Constraint room{.name = "total_capacity", .lower = goods};
  for (int k = 0; k < problem.depot_capacity.size(); ++k) {
    const double most = std::min(goods, problem.depot_capacity[k]);
    room.terms.push_back({k, most});
    if (most == goods) continue;
    lp::Constraint row{concat("capacity_", k), item(program.constraints, k).terms, -lp::infinity,
                       most};
    std::erase_if(row.terms, [](const lp::Term& term) { return term.coefficient < 0; });
    if (chooses_depots(problem)) row.terms.push_back({k, -std::exchange(row.upper, 0)});
    program.constraints.push_back(std::move(row));
  }
  if (chooses_depots(problem) && !room.terms.empty())
    program.constraints.push_back(std::move(room));
}

/// One supplier's or consumer's flows, total and links. The program starts with the depots'
/// balances, and with their binary variables if it has any.
inline void add_client(lp::LinearProgram& program, const transport::Problem& problem, bool supplier,
                       Index i, double surplus) {
  const double amount = supplier ? problem.supply[i] : problem.demand[i];
  const double side = supplier ? 1 : -1;
  lp::Constraint total{.name = concat(supplier ? "supply_" : "demand_", i),
                       .lower = side * surplus > 0 ? -lp::infinity : amount,
                       .upper = amount};
  for (Index k = 0; k < problem.inbound_cost.cols(); ++k) {
    const double cost = supplier ? problem.inbound_cost(i, k) : problem.outbound_cost(k, i);
    if (std::isinf(cost)) continue;
    const std::string name = supplier ? concat("in_", i, '_', k) : concat("out_", k, '_', i);
    const int flow = program.add({.name = name, .cost = cost});
    total.terms.push_back({flow, 1});
    program.constraints[static_cast<std::size_t>(k)].terms.push_back({flow, side});
    if (!chooses_depots(problem)) continue;
    const double most = std::min(amount, capacity_of(problem, k));
    program.constraints.push_back(
        {.name = "link_" + name, .terms = {{flow, 1}, {static_cast<int>(k), -most}}, .upper = 0});
  }
  program.constraints.push_back(std::move(total));
}

}  // namespace detail

namespace transport {

/// The linear problem, with the variables in_i_k and out_k_j for the routes that are open, counted
/// from 0. With max_depots or opening costs it also has the binary variables open_k, and links
/// every flow to its depot, which gives a far better bound than one link for each depot.
inline lp::LinearProgram to_linear_program(const Problem& problem) {
  using detail::concat;
  using Eigen::Index;
  detail::validate(problem);
  if (problem.is_quadratic())
    detail::refuse("a linear program cannot hold quadratic costs, got some");
  const Index l = problem.inbound_cost.cols();
  const double surplus = detail::surplus_of(problem);
  lp::LinearProgram program;

  lp::Constraint limit{.name = "depot_limit",
                       .upper = static_cast<double>(problem.max_depots.value_or(0))};
  for (Index k = 0; k < l; ++k) {
    program.constraints.push_back({.name = concat("balance_", k), .lower = 0, .upper = 0});
    if (!detail::chooses_depots(problem)) continue;
    const double cost = problem.opening_cost.size() > 0 ? problem.opening_cost[k] : 0;
    limit.terms.push_back({program.add({concat("open_", k), cost, 0, 1, true}), 1});
  }
  for (const Index k : problem.required_depots) {
    if (detail::chooses_depots(problem)) detail::item(program.variables, k).lower = 1;
  }
  for (Index i = 0; i < problem.supply.size(); ++i)
    detail::add_client(program, problem, true, i, surplus);
  for (Index j = 0; j < problem.demand.size(); ++j)
    detail::add_client(program, problem, false, j, surplus);
  detail::add_capacities(program, problem);
  if (problem.max_depots) program.constraints.push_back(std::move(limit));
  return program;
}

}  // namespace transport
}  // namespace ravine
