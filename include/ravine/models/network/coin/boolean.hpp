#pragma once

#include <algorithm>
#include <array>
#include <ravine/core/compiled.hpp>
#include <ravine/lp/coin.hpp>
#include <ravine/models/network/benders/search.hpp>
#include <ravine/models/network/coin/clp_master.hpp>
#include <ravine/models/network/linear_program.hpp>
#include <set>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// Cbc chooses the arcs, knowing the cuts found so far and the flows of a few cases. The
/// continuous problem on those arcs then gives a safe network or none, and the cuts that show its
/// true cost.
template <Deferred = Build>
class BooleanSearch {
 public:
  BooleanSearch(const Problem& problem, Record<>& record, double unit)
      : problem_(&problem),
        links_(problem),
        record_(&record),
        unit_(unit),
        scaled_(in_units(problem, unit)),
        most_(ceilings(problem)),
        program_(capacity_program(scaled_)),
        refusals_(case_count(problem)) {
    Eigen::VectorXd costs(std::ssize(program_.variables));
    for (Index j = 0; const lp::Variable& v : program_.variables) costs[j++] = v.cost;
    // What costs far more than a safe network is never chosen, and must not set the scale.
    const double typical = median_of_positive(
        (costs.array() <= 1e3 * record.result.objective / unit).select(costs, 0));
    for (lp::Variable& v : program_.variables) v.cost = std::min(v.cost * 1000 / typical, 1e12);
    worth_ = unit * typical / 1000;
    add_flows(0);
  }

  Status run() {
    std::set<std::vector<bool>> tried;
    std::vector<bool> built(links_.all.size(), true);
    while (!record_->is_met_by(record_->result.bound)) {
      // Cbc can come back to a choice only through its tolerances, and that one's cost is known.
      if (!tried.insert(built).second) {
        exclude(built);
      } else if (const Status status = design(built); status != Status::converged) {
        return status;
      }
      add_cuts();

      // Half the time is held back, to turn an unproven choice into a network.
      const lp::Solution choice =
          coin::solve(program_, record_->budget().remaining().time_limit.count() / 2, light_search);
      record_->prove(std::min(least_tried_, choice.status == Status::infeasible
                                                ? infinity<double>
                                                : worth_ * choice.bound));
      if (record_->is_met_by(record_->result.bound)) break;
      if (choice.x.size() == 0)
        return choice.status == Status::time_limit ? choice.status : Status::stalled;
      for (Index a = 0; a < most_.size(); ++a) item(built, a) = choice.x[most_.size() + a] > 0.5;
      if (const auto ending = record_->advance()) return *ending;
    }
    return Status::converged;
  }

 private:
  /// Cbc's usual cuts and heuristics take it several times as long on these small programs.
  static constexpr std::array light_search{"-cuts",       "root", "-passCuts",          "5",
                                           "-heuristics", "off",  "-DivingCoefficient", "on"};

  Status design(const std::vector<bool>& built) {
    Box<> limits = {0 * most_, 0 * most_};
    double fixed = 0;
    for (Index a = 0; a < most_.size(); ++a) {
      if (!item(built, a)) continue;
      const network::Arc& arc = links_.all[a];
      limits.lower[a] = arc.lower;
      limits.upper[a] = arc.upper;
      fixed += arc.setup_cost;
    }
    const Cost<> cost(*problem_, limits);
    const auto proofs =
        record_->survey().secure(limits.upper, record_->budget().remaining().time_limit.count());
    // A case's flows make Cbc slower, so they come in only when its cuts have proven too weak.
    for (const auto& [index, proof] : proofs) {
      if (index > 0 && ++refusals_[index] == 2) add_flows(index);
    }
    const auto safe = record_->offer(cost, cost.ideal());
    if (!safe)
      return !proofs.empty() ? Status::converged
                             : record_->budget().spent().value_or(Status::stalled);
    Search search(ClpMaster<>(*problem_, cost, unit_, *safe), cost, *record_, *safe, fixed);
    const Status status = search.run(/*proves=*/false);
    least_tried_ = std::min(least_tried_, search.bound());
    return status;
  }

  void add_flows(int index) {
    Scenario scenario(scaled_);
    scenario.select(index);
    FlowBlock(scenario, program_).write();
  }

  void exclude(const std::vector<bool>& built) {
    lp::Constraint differs{.lower = 1};
    for (auto u = static_cast<int>(built.size()); const bool is_built : built) {
      differs.terms.push_back({u++, is_built ? -1.0 : 1.0});
      differs.lower -= is_built ? 1 : 0;
    }
    program_.constraints.push_back(std::move(differs));
  }

  /// A cut also says that some of its arcs must be built, which their large ceilings hide from Cbc.
  void add_cuts() {
    const Pool<>& pool = record_->survey().pool();
    added_.resize(static_cast<std::size_t>(pool.count()));
    for (const int id : pool.awake()) {
      const Cut& cut = pool[id];
      if (std::exchange(added_[id], 1) != 0 || cut.need <= 1e-9 * unit_) continue;
      program_.constraints.push_back({.terms = cut.terms, .lower = cut.need / unit_});
      lp::Constraint some{.lower = 1};
      for (const auto& [a, coefficient] : cut.terms) {
        some.terms.push_back(
            {static_cast<int>(most_.size()) + a, std::min(1.0, coefficient * most_[a] / cut.need)});
      }
      program_.constraints.push_back(std::move(some));
    }
  }

  const Problem* problem_;
  Links links_;
  Record<>* record_;
  double unit_;
  double worth_ = 1;
  Problem scaled_;
  Eigen::VectorXd most_;
  lp::LinearProgram program_;
  Indexed<int> refusals_;                  // of a choice, by each case
  Indexed<char> added_;                    // for each cut
  double least_tried_ = infinity<double>;  // a bound over the choices that have been designed
};

}  // namespace ravine::detail::net
