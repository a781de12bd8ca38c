#pragma once

#include <cmath>
#include <ravine/models/network/graph/scenario.hpp>
#include <ravine/models/network/result.hpp>
#include <string>
#include <vector>

namespace ravine {
namespace detail::net {

/// Why these flows do not serve the selected case with these additions to the links; empty if they
/// do.
inline std::string routing_defect(const Scenario& scenario, const Eigen::VectorXd& added,
                                  const std::vector<network::Flow>& flows) {
  const Problem& problem = scenario.problem();
  Eigen::VectorXd unmet = scenario.volumes();
  Eigen::VectorXd loads = Eigen::VectorXd::Zero(scenario.shares().size());
  for (const auto& [k, amount, path] : flows) {
    if (k < 0 || k >= unmet.size() || !(amount >= 0))
      return concat("a flow of ", amount, " serves demand ", k);
    const network::Demand& demand = item(problem.demands, k);
    std::string defect = path_defect(problem, demand, path);
    if (scenario.listed() &&
        std::find(demand.paths.begin(), demand.paths.end(), path) == demand.paths.end()) {
      defect = "it is not listed";
    }
    if (!defect.empty())
      return concat("a path of demand ", problem.demand_name(k), " is wrong: ", defect);
    unmet[k] -= amount;
    scenario.add_along(path, amount, loads);
  }
  for (int k = 0; k < unmet.size(); ++k) {
    if (std::abs(unmet[k]) <= 1e-12 * scenario.volumes()[k]) continue;
    return concat("demand ", problem.demand_name(k), " gets ", scenario.volumes()[k] - unmet[k],
                  " of ", scenario.volumes()[k]);
  }
  const Eigen::VectorXd capacity = scenario.capacity(added);
  const double noise = 10 * noise_of(problem);
  for (int a = 0; a < loads.size(); ++a) {
    if (loads[a] <= capacity[a] * (1 + 1e-9) + noise) continue;
    return concat("arc ", problem.arc_name(a), " carries ", loads[a], " on a capacity of ",
                  capacity[a]);
  }
  return "";
}

inline std::string case_name(const Problem& problem, int index) {
  if (index == 0) return "in the intact network";
  const std::string& name = item(problem.failures, index - 1).name;
  return name.empty() ? concat("during failure ", index - 1, " (counted from 0)")
                      : "when " + name + " fails";
}

}  // namespace detail::net

namespace network {

/// The first thing wrong with a result's capacities or routing; empty if they serve every case. A
/// load may exceed a capacity by 1e-9 of it plus 1e-12 of the total demand.
inline std::string check(const Problem& problem, const Result& result) {
  using namespace detail::net;
  validate(problem);
  if (result.capacity.size() != std::ssize(problem.arcs) ||
      std::ssize(result.routing) != case_count(problem)) {
    return "the result does not have a capacity for each arc and a routing for each case";
  }
  Scenario scenario(problem);
  Eigen::VectorXd added(scenario.links().all.count());
  for (int a = 0; a < result.capacity.size(); ++a)
    added[scenario.links().of[a]] = result.capacity[a];
  for (int a = 0; a < result.capacity.size(); ++a) {
    const Arc& link = scenario.link(a);
    const double y = result.capacity[a];
    const bool allowed = (y >= link.lower && y <= link.upper) || (problem.boolean && y == 0);
    if (allowed && y == added[scenario.links().of[a]]) continue;
    return detail::concat("arc ", problem.arc_name(a), " gets ", y,
                          allowed ? ", unlike the other arc of its link" : ", outside its limits");
  }
  for (int index = 0; index < case_count(problem); ++index) {
    scenario.select(index);
    const std::string defect = routing_defect(scenario, added, detail::item(result.routing, index));
    if (!defect.empty()) return case_name(problem, index) + ", " + defect;
  }
  return "";
}

}  // namespace network
}  // namespace ravine
