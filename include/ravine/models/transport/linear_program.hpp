#pragma once

#include <cmath>
#include <ravine/lp/linear_program.hpp>
#include <ravine/models/transport/problem.hpp>
#include <utility>
#include <vector>

namespace ravine {
namespace detail {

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
    if (!problem.max_depots) continue;
    program.constraints.push_back(
        {.name = "link_" + name, .terms = {{flow, 1}, {static_cast<int>(k), -amount}}, .upper = 0});
  }
  program.constraints.push_back(std::move(total));
}

}  // namespace detail

namespace transport {

/// The linear problem, with the variables in_i_k and out_k_j for the routes that are open, counted
/// from 0. With max_depots it also has the binary variables open_k, and links every flow to its
/// depot, which gives a far better bound than one link for each depot.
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
    if (problem.max_depots)
      limit.terms.push_back(
          {program.add({.name = concat("open_", k), .upper = 1, .integer = true}), 1});
  }
  for (Index i = 0; i < problem.supply.size(); ++i)
    detail::add_client(program, problem, true, i, surplus);
  for (Index j = 0; j < problem.demand.size(); ++j)
    detail::add_client(program, problem, false, j, surplus);

  if (problem.max_depots) program.constraints.push_back(std::move(limit));
  return program;
}

}  // namespace transport
}  // namespace ravine
