#pragma once

#include <algorithm>
#include <map>
#include <ravine/core/memory_limit.hpp>
#include <ravine/lp/linear_program.hpp>
#include <ravine/models/network/benders/objective.hpp>
#include <ravine/models/network/graph/scenario.hpp>
#include <vector>

namespace ravine {
namespace detail::net {

/// The capacities and their objective, without the flows. The variables are y for each link, then
/// for a Boolean problem u for each link, then any deviations.
inline lp::LinearProgram capacity_program(const Problem& problem) {
  if (problem.oracle || problem.objective == Objective::squared_deviation) {
    refuse("a linear or Boolean program needs the linear or the absolute objective, got ",
           problem.oracle ? "an oracle" : "squares");
  }
  lp::LinearProgram program;
  const Box<> limits = limits_of(problem);
  const Eigen::VectorXd most = ceilings(problem);
  const Links links(problem);
  const int m = links.all.count();
  const bool linear = problem.objective == Objective::linear;
  for (int a = 0; a < m; ++a) {
    program.add(
        {concat("y_", a), linear ? links.all[a].cost : 0, limits.lower[a], limits.upper[a]});
  }
  for (int a = 0; a < m && problem.boolean; ++a) {
    const network::Arc& arc = links.all[a];
    const int u = program.add({concat("u_", a), arc.setup_cost, 0, 1, true});
    program.constraints.push_back(
        {.name = concat("most_", a), .terms = {{a, 1}, {u, -most[a]}}, .upper = 0});
    if (arc.lower == 0) continue;
    program.constraints.push_back(
        {.name = concat("least_", a), .terms = {{a, 1}, {u, -arc.lower}}, .lower = 0});
  }
  for (int a = 0; a < m && !linear; ++a) {
    const int over = program.add({concat("over_", a), 1});
    const int under = program.add({concat("under_", a), 1});
    const double desired = links.all[a].desired;
    program.constraints.push_back(
        {concat("desired_", a), {{a, 1}, {over, -1}, {under, 1}}, desired, desired});
  }
  return program;
}

/// The same problem in other units of capacity, since Clp's and Cbc's tolerances are absolute.
inline Problem in_units(Problem problem, double unit) {
  for (auto& arc : problem.arcs) {
    for (double* amount : {&arc.existing, &arc.lower, &arc.upper, &arc.desired, &arc.setup_cost})
      *amount /= unit;
  }
  for (auto& demand : problem.demands) demand.volume /= unit;
  return problem;
}

/// At least as many as the variables that one case needs.
inline double flows_in_case(const Problem& problem) {
  if (problem.routing == network::Routing::any_path) {
    return static_cast<double>(std::min<Index>(problem.vertices, std::ssize(problem.demands)) *
                               std::ssize(problem.arcs));
  }
  double flows = 0;
  for (const auto& demand : problem.demands) flows += static_cast<double>(demand.paths.size());
  return flows;
}

/// Adds one case's flows to a program, and then its rows of capacities.
class FlowBlock {
 public:
  FlowBlock(const Scenario& scenario, lp::LinearProgram& program)
      : scenario_(&scenario),
        index_(scenario.index()),
        program_(&program),
        loads_(scenario.shares().size()) {}

  /// Returns the arc of each row of capacities.
  Indexed<int> write() {
    scenario_->listed() ? write_paths() : write_sources();
    Indexed<int> arcs;
    for (int a = 0; a < loads_.count(); ++a) {
      if (loads_[a].empty()) continue;
      const double share = scenario_->shares()[a];
      loads_[a].push_back({scenario_->links().of[a], -share});
      program_->constraints.push_back({.name = concat("capacity_", index_, '_', a),
                                       .terms = std::move(loads_[a]),
                                       .upper = share * scenario_->link(a).existing});
      arcs.push_back(a);
    }
    return arcs;
  }

 private:
  void add_load(int arc, int flow) {
    std::vector<lp::Term>& terms = loads_[scenario_->row(arc)];
    if (terms.empty() || terms.back().variable != flow) terms.push_back({flow, 0});
    ++terms.back().coefficient;
  }

  void write_paths() {
    const auto is_open = [&](int a) { return scenario_->shares()[a] > 0; };
    for (int k = 0; k < scenario_->volumes().size(); ++k) {
      const double volume = scenario_->volumes()[k];
      if (volume == 0) continue;
      lp::Constraint row{concat("demand_", index_, '_', k), {}, volume, volume};
      for (int j = -1; const Path& path : item(scenario_->problem().demands, k).paths) {
        ++j;
        if (!std::all_of(path.begin(), path.end(), is_open)) continue;
        const int x = program_->add({concat("x_", index_, '_', k, '_', j)});
        row.terms.push_back({x, 1});
        for (const int a : path) add_load(a, x);
      }
      program_->constraints.push_back(std::move(row));
    }
  }

  void write_sources() {
    std::map<int, Indexed<double>> arrivals;
    for (int k = 0; const auto& demand : scenario_->problem().demands) {
      const double volume = scenario_->volumes()[k++];
      if (volume > 0)
        arrivals.try_emplace(demand.source, scenario_->problem().vertices)
            .first->second[demand.sink] += volume;
    }
    for (const auto& [source, amounts] : arrivals) write_source(source, amounts);
  }

  /// The source's own balance follows from the others, and no flow needs to return to it.
  void write_source(int source, const Indexed<double>& amounts) {
    Indexed<std::vector<lp::Term>> balances(amounts.count());
    for (int a = 0; a < loads_.count(); ++a) {
      const network::Arc& arc = item(scenario_->problem().arcs, a);
      if (scenario_->shares()[a] == 0 || arc.to == source || arc.to == arc.from) continue;
      const int x = program_->add({concat("x_", index_, '_', source, '_', a)});
      balances[arc.to].push_back({x, 1});
      balances[arc.from].push_back({x, -1});
      add_load(a, x);
    }
    for (int v = 0; v < amounts.count(); ++v) {
      if (v == source || (balances[v].empty() && amounts[v] == 0)) continue;
      program_->constraints.push_back({concat("balance_", index_, '_', source, '_', v),
                                       std::move(balances[v]), amounts[v], amounts[v]});
    }
  }

  const Scenario* scenario_;
  int index_;
  lp::LinearProgram* program_;
  Indexed<std::vector<lp::Term>> loads_;
};

}  // namespace detail::net

namespace network {

/// The whole problem, with the flows of every case and demands merged by source. The first
/// variables are the added capacities, one for each arc or, unless they are separate, for each
/// link. The objective must be linear or absolute.
inline lp::LinearProgram to_linear_program(const Problem& problem) {
  using namespace detail::net;
  validate(problem);
  detail::require_memory(250 * flows_in_case(problem) * case_count(problem),
                         "the whole linear program", "solve() does without it");
  lp::LinearProgram program = capacity_program(problem);
  Scenario scenario(problem);
  for (int index = 0; index < case_count(problem); ++index) {
    scenario.select(index);
    FlowBlock(scenario, program).write();
  }
  return program;
}

}  // namespace network
}  // namespace ravine
