#pragma once

#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/graph/distance_table.hpp>
#include <ravine/models/network/graph/metric.hpp>
#include <ravine/solvers/r_algorithm.hpp>

namespace ravine::detail::net {

/// Adds every demand to the loads along its shortest path. Returns the sum of volume times
/// distance.
template <Deferred B = Build>
double load_shortest_paths(Scenario& scenario, DistanceTable<B>& table, const VectorOf<B>& lengths,
                           VectorOf<B>& loads) {
  if (!table.pays()) {
    return scenario.measure(lengths, [&](int k, double /*distance*/) {
      scenario.add_along(scenario.path(), scenario.volumes()[k], loads);
    });
  }
  table.fill(scenario.open_lengths(lengths, 0));
  double need = 0;
  for (Index k = 0; const network::Demand& demand : scenario.problem().demands) {
    const double volume = scenario.volumes()[k++];
    if (volume == 0) continue;
    need += volume * table.distance(demand.source, demand.sink);
    table.walk_back(demand.source, demand.sink, [&](int a) { loads[scenario.row(a)] += volume; });
  }
  return need;
}

/// The inner r-algorithm of SolverA and SolverP. It maximises the sum of volume times distance,
/// less u . capacity, over 0 <= u <= prices; the maximum is the cost of the shortfall at those
/// prices. `lengths` holds the case's last answer, from which it starts. A maximum near 0 proves
/// nothing.
template <Deferred B = Build>
std::optional<Metric> maximize_shortfall(Scenario& scenario, DistanceTable<B>& table,
                                         const VectorOf<B>& capacity, const VectorOf<B>& prices,
                                         VectorOf<B>& lengths, Seconds time_limit) {
  Metric best;
  const double least = 1e-9 * prices.dot(capacity);
  double most = least;
  const auto shortfall = [&](const VectorOf<B>& u, VectorOf<B>& g) {
    g = -capacity;
    const double need = load_shortest_paths(scenario, table, u, g);
    const double value = need - u.dot(capacity);
    if (value > most) {
      most = value;
      best = {u, need};
    }
    return value;
  };
  // An arc that could carry everything is in no shortfall.
  const auto may_bind =
      scenario.shares().array() > 0 && capacity.array() < scenario.volumes().sum();
  const Box<> box{VectorOf<B>::Zero(prices.size()), may_bind.select(prices, 0)};
  if (lengths.size() == 0) lengths = box.upper / 2;
  const RAlgorithm<> solver(
      {.dilation = 4,
       .accuracy = 1e-3,
       .step = {.initial = box.upper.norm() / 4},
       .stop = {.max_evaluations = 50 + 3 * prices.size(), .time_limit = time_limit}});
  solver.maximize(shortfall, lengths, box);
  if (best.lengths.size() == 0) return std::nullopt;
  if (table.pays()) best = measured(scenario, best.lengths);  // no proof may rest on the table
  if (!(best.need - best.lengths.dot(capacity) > least)) return std::nullopt;
  lengths = best.lengths;
  return best;
}

}  // namespace ravine::detail::net
