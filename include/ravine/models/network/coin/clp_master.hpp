#pragma once

#include <algorithm>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/lp/coin/growing_program.hpp>
#include <ravine/models/network/benders/cuts.hpp>
#include <ravine/models/network/linear_program.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// Minimises the linear or the absolute objective under the cuts with Clp. A case that keeps giving
/// cuts, as in a dense network, comes in whole with its flows.
template <Deferred = Build>
class ClpMaster {
 public:
  static constexpr bool is_exact = true;
  /// A solve is cheap beside the routing of a case, so it pays to come back after a few cuts.
  static constexpr int cuts_wanted = 2;

  /// `safe` is a safe network, and `unit` the size of a typical capacity.
  ClpMaster(const Problem& problem, const Cost<>& cost, double unit, const Eigen::VectorXd& safe)
      : problem_(&problem),
        cost_(&cost),
        scenario_(problem),
        unit_(unit),
        worth_(cost.typical_cost(safe)),
        program_(variables()),
        cuts_from_(case_count(problem)) {
    for (int a = 0; a < links() && !cost.is_linear(); ++a) {
      for (const double side : {-1.0, 1.0})
        add({.terms = {{a, side}, {links() + a, 1}}, .lower = side * cost.desired()[a] / unit}, {});
    }
  }

  Proposal propose(const Pool<>& pool, const Eigen::VectorXd& /*safe*/, double /*slack*/,
                   const Budget& budget) {
    follow(pool);
    Proposal proposal{
        .y = {}, .blur = 10 * coin::GrowingProgram::tolerance * unit_, .from_cuts = whole_.empty()};
    if (!program_.solve(Deadline(budget.remaining().time_limit)))
      proposal.ending = budget.spent().value_or(Status::stalled);
    proposal.y = unit_ * program_.x().head(links());
    clamp(proposal.y, cost_->limits());
    Eigen::VectorXd slopes;
    proposal.value = (*cost_)(proposal.y, slopes);
    return proposal;
  }

  /// Clp's duals are only taken as multipliers, so its tolerances cannot make the bound false.
  double bound(const Pool<>& pool, const Deadline& /*deadline*/) {
    Eigen::VectorXd rewards = Eigen::VectorXd::Zero(links());
    double need = 0;
    const auto take = [&](const Cut& cut, double multiplier) {
      cut.add_to(rewards, multiplier);
      need += multiplier * cut.need;
    };
    Indexed<Eigen::VectorXd> lengths(whole_.count(), cost_->links().by_arcs(rewards));
    for (int i = 0; i < program_.duals().size(); ++i) {
      const double dual = program_.duals()[i] * worth_;
      if (rows_[i].cut >= 0 && dual > 0) take(pool[rows_[i].cut], dual);
      if (rows_[i].block >= 0 && dual < 0) lengths[rows_[i].block][rows_[i].arc] = -dual;
    }
    for (int block = 0; block < whole_.count(); ++block) {
      scenario_.select(whole_[block]);
      take(cut_from(measured(scenario_, lengths[block]), scenario_), 1);
    }
    return cost_->bound(rewards, need);
  }

 private:
  /// A cut, or an arc's capacity in one of the whole cases, or neither.
  struct Row {
    int cut = -1;
    int block = -1;
    int arc = 0;
  };

  [[nodiscard]] int links() const { return cost_->links().all.count(); }

  /// A prohibitive cost is capped, since it would drown the others in Clp.
  [[nodiscard]] std::vector<lp::Variable> variables() const {
    std::vector<lp::Variable> all;
    all.reserve(2 * cost_->links().all.size());
    for (int a = 0; a < links(); ++a) {
      all.push_back({.cost = cost_->is_linear() ? std::min(cost_->term(a, 1) / worth_, 1e7) : 0,
                     .lower = cost_->limits().lower[a] / unit_,
                     .upper = cost_->limits().upper[a] / unit_});
    }
    if (!cost_->is_linear()) all.resize(2 * all.size(), {.cost = 1});
    return all;
  }

  void add(const lp::Constraint& constraint, Row row) {
    program_.add_row(constraint);
    rows_.push_back(row);
  }

  /// Makes the rows those of the awake cuts.
  void follow(const Pool<>& pool) {
    Indexed<char> missing(pool.count());
    for (const int id : pool.awake()) missing[id] = 1;
    std::vector<int> gone;
    for (int i = 0; const Row& row : std::exchange(rows_, {})) {
      if (row.cut < 0 || std::exchange(missing[row.cut], 0) != 0) {
        rows_.push_back(row);
      } else {
        gone.push_back(i);
      }
      ++i;
    }
    program_.remove_rows(gone);
    for (const int id : pool.awake()) {
      if (missing[id] != 0)
        add({.terms = pool[id].terms, .lower = pool[id].need / unit_}, {.cut = id});
    }
    // The more flows a case has, the more they slow every later solve.
    const auto patience = static_cast<int>(10 + std::min(flows_in_case(*problem_), 1e9) / 50);
    // A Boolean search needs all that is learnt to be in the pool.
    for (; counted_ < pool.count() && !problem_->boolean; ++counted_) {
      if (++cuts_from_[pool[counted_].origin] == patience) add_whole(pool[counted_].origin);
    }
  }

  void add_whole(int index) {
    constexpr double most_flows = 50'000;  // beyond that the cuts are the lesser evil
    if (flows_in_case(*problem_) * (whole_.count() + 1) > most_flows) return;
    const Problem scaled = in_units(*problem_, unit_);
    Scenario scenario(scaled);
    scenario.select(index);
    lp::LinearProgram block;
    block.variables.resize(static_cast<std::size_t>(program_.x().size()));
    const Indexed<int> arcs = FlowBlock(scenario, block).write();
    program_.grow_to(static_cast<int>(block.variables.size()));
    for (Index i = arcs.count() - std::ssize(block.constraints);
         const auto& row : block.constraints) {
      add(row, i >= 0 ? Row{.block = whole_.count(), .arc = arcs[i]} : Row{});
      ++i;
    }
    whole_.push_back(index);
  }

  const Problem* problem_;
  const Cost<>* cost_;
  Scenario scenario_;
  double unit_;
  double worth_;  // the unit of cost
  coin::GrowingProgram program_;
  Indexed<Row> rows_;
  Indexed<int> cuts_from_;  // each case
  int counted_ = 0;
  Indexed<int> whole_;
};

}  // namespace ravine::detail::net
