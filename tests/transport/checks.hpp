#pragma once

#include <ravine/models/transport.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/rounding.hpp"

namespace transport_tests {

using namespace support;
using namespace ravine::transport;
using ravine::Status;

inline constexpr double inf = std::numeric_limits<double>::infinity();

inline Problem example_6_2() {
  return {.supply = vec({1000, 1500, 1200}),
          .demand = vec({900, 700, 1000, 500, 600}),
          .inbound_cost = MatrixXd{{2, 8}, {3, 5}, {1, 4}},
          .outbound_cost = MatrixXd{{1, 3, 8, 5, 4}, {2, 4, 5, 3, 1}}};
}

inline Problem example_6_6() {
  return {.supply = vec({200, 220, 380}),
          .demand = vec({150, 50, 350, 250}),
          .inbound_cost = MatrixXd{{5, 2, 5}, {3, 1, 3}, {4, 7, 1}},
          .outbound_cost = MatrixXd{{3, 2, 5, 2}, {7, 1, 3, 1}, {8, 5, 6, 5}}};
}

/// Only the costs move, so that totals still agree and whole amounts stay whole.
inline Problem nudged(Problem p, Nudge& nudge) {
  p.inbound_cost = nudge.data(p.inbound_cost);
  p.outbound_cost = nudge.data(p.outbound_cost);
  return p;
}

inline double cost_of(const MatrixXd& flows, const MatrixXd& linear, const MatrixXd& quadratic) {
  double cost = 0;
  for (Eigen::Index k = 0; k < flows.size(); ++k) {
    if (flows(k) != 0)
      cost += flows(k) * (linear(k) + (quadratic.size() > 0 ? quadratic(k) * flows(k) : 0));
  }
  return cost;
}

/// The plan keeps every rule of the problem, and costs what the result says.
inline void check_plan(const Problem& p, const Result& r) {
  const double rounding = 1e-12 * (1 + p.supply.sum());
  REQUIRE(std::min(r.inbound.minCoeff(), r.outbound.minCoeff()) >= 0);
  CHECK((r.inbound.rowwise().sum() - p.supply).maxCoeff() <= rounding);
  CHECK((r.outbound.colwise().sum().transpose() - p.demand).maxCoeff() <= rounding);
  CHECK(r.loads.sum() == near(std::min(p.supply.sum(), p.demand.sum()), rounding));
  CHECK((r.inbound.colwise().sum().transpose() - r.loads).norm() <= rounding);
  CHECK((r.outbound.rowwise().sum() - r.loads).norm() <= rounding);
  double cost = cost_of(r.inbound, p.inbound_cost, p.inbound_quadratic) +
                cost_of(r.outbound, p.outbound_cost, p.outbound_quadratic);
  std::vector<Eigen::Index> open;
  for (Eigen::Index k = 0; k < r.loads.size(); ++k) {
    if (r.loads[k] > 0 || std::count(p.required_depots.begin(), p.required_depots.end(), k) > 0)
      open.push_back(k);
  }
  CHECK(r.open_depots == open);
  CHECK(std::ssize(open) <= p.max_depots.value_or(r.loads.size()));
  if (p.depot_capacity.size() > 0) CHECK((r.loads - p.depot_capacity).maxCoeff() <= rounding);
  if (p.opening_cost.size() > 0) cost += p.opening_cost(open).sum();
  CHECK(r.objective == near(cost, 1e-12 * (1 + std::abs(cost))));
  CHECK(r.bound <= r.objective);
}

inline Result check_optimum(const Problem& problem, double optimum) {
  Result result = solve(problem);
  CAPTURE(result.message());
  REQUIRE(result.converged());
  CHECK(result.objective == near(optimum, 1e-9 * (1 + std::abs(optimum))));
  CHECK(result.bound == near(optimum, 1e-9 * (1 + std::abs(optimum))));
  check_plan(problem, result);
  return result;
}

/// By `kind`: whole or real numbers with many ties, zero amounts, negative costs, forbidden routes,
/// and totals that need not agree.
inline Problem random_problem(Random& random, int kind) {
  const auto draw = [&](int rows, int columns, double low, double high, double forbidden) {
    MatrixXd values(rows, columns);
    for (double& x : values.reshaped()) {
      x = kind % 2 == 0 ? std::floor(random.uniform(low, high)) : random.uniform(low, high);
      if (random.uniform() < forbidden) x = inf;
    }
    return values;
  };
  const int m = random.integer(1, 7);
  const int l = random.integer(1, 8);
  const int n = random.integer(1, 10);
  const double forbidden = kind % 3 == 0 ? 0.4 : 0;
  Problem p{draw(m, 1, 0, 9, 0), draw(n, 1, 0, 6, 0), draw(m, l, -1, 8, forbidden),
            draw(l, n, -1, 8, forbidden)};
  p.allow_surplus = p.allow_shortage = kind % 5 < 2;
  const double surplus = p.supply.sum() - p.demand.sum();
  if (!p.allow_surplus) (surplus > 0 ? p.demand : p.supply)[0] += std::abs(surplus);
  return p;
}

/// By `kind`: capacities, opening costs or both, of which some are 0 or without end, and at times a
/// required depot.
inline void size_depots(Problem& p, Random& random, int kind) {
  const auto l = static_cast<int>(p.inbound_cost.cols());
  const auto draw = [&](double high, double odd) {
    VectorXd values(l);
    for (double& x : values) {
      x = kind % 2 == 0 ? std::floor(random.uniform(0, high)) : random.uniform(0, high);
      if (random.uniform() < 0.1) x = odd;
    }
    return values;
  };
  if (kind % 11 < 9) p.depot_capacity = draw(2 + 4 * p.demand.sum() / l, inf);
  if (kind % 11 > 1) p.opening_cost = draw(30, 0);
  if (kind % 13 < 4) p.required_depots = {random.integer(0, l - 1)};
}

}  // namespace transport_tests
