#pragma once

#include <algorithm>
#include <ravine/core/budget.hpp>
#include <ravine/lp/growing_program.hpp>
#include <ravine/models/network/cuts.hpp>
#include <vector>

namespace ravine::detail::net {

/// Minimises a separable objective under the cuts with Clp. A term that is not linear gets a
/// variable of its own, held up by tangents.
class ClpMaster {
 public:
  static constexpr bool is_exact = true;
  /// A solve is cheap beside the routing of a case, so it pays to come back after a few cuts.
  static constexpr int cuts_wanted = 2;

  /// `unit` is the size of a typical capacity.
  ClpMaster(const Cost& cost, double unit)
      : cost_(&cost),
        arcs_(static_cast<int>(cost.desired().size())),
        unit_(unit),
        worth_(worth_of(cost, unit)),
        program_(variables()) {
    for (int a = 0; a < arcs_ && !cost.is_linear(); ++a) {
      add_tangent(a, cost.desired()[a] - unit);
      add_tangent(a, cost.desired()[a] + unit);
    }
  }

  /// `slack` is the error in the objective that does not matter yet.
  Proposal propose(const Pool& pool, double slack, const Budget& /*budget*/) {
    follow(pool);
    Proposal proposal{.y = {}, .blur = 10 * GrowingProgram::tolerance * unit_};
    do {
      if (!program_.solve()) proposal.ending = Status::stalled;
      proposal.y = unit_ * program_.x().head(arcs_);
      clamp(proposal.y, cost_->limits());
    } while (!proposal.ending && !cost_->is_linear() && add_tangents(proposal.y, slack));
    Eigen::VectorXd slopes;
    proposal.value = (*cost_)(proposal.y, slopes);
    return proposal;
  }

  [[nodiscard]] double bound(const Pool& pool) const {
    Indexed<double> by_cut(pool.count());
    for (int row = 0; row < program_.duals().size(); ++row) {
      if (rows_[row] != tangent) by_cut[rows_[row]] = program_.duals()[row] * worth_ / unit_;
    }
    Eigen::VectorXd multipliers(pool.awake().count());
    for (Index i = 0; const int id : pool.awake()) multipliers[i++] = by_cut[id];
    return pool.bound(*cost_, multipliers);
  }

 private:
  static constexpr int tangent = -1;

  /// The size of a typical term.
  static double worth_of(const Cost& cost, double unit) {
    const Eigen::VectorXd prices = cost.prices();
    Index typical = 0;
    (prices.array() - 1).abs().minCoeff(&typical);
    const double worth = cost.term(typical, cost.desired()[typical] + unit);
    return worth > 0 ? worth : 1;
  }

  [[nodiscard]] std::vector<lp::Variable> variables() const {
    std::vector<lp::Variable> all;
    for (int a = 0; a < arcs_; ++a) {
      all.push_back({.cost = cost_->is_linear() ? cost_->term(a, unit_) / worth_ : 0,
                     .lower = cost_->limits().lower[a] / unit_,
                     .upper = cost_->limits().upper[a] / unit_});
    }
    if (!cost_->is_linear()) all.resize(2 * all.size(), {.cost = 1});
    return all;
  }

  void add_tangent(int a, double y) {
    const double slope = cost_->slope(a, y);
    program_.add_row({{a, -slope * unit_ / worth_}, {arcs_ + a, 1}},
                     (cost_->term(a, y) - slope * y) / worth_);
    rows_.push_back(tangent);
  }

  /// False if the tangents are close enough at y.
  bool add_tangents(const Eigen::VectorXd& y, double slack) {
    Eigen::VectorXd errors = -worth_ * program_.x().tail(arcs_);
    for (int a = 0; a < arcs_; ++a) errors[a] += cost_->term(a, y[a]);
    const double least = std::max(slack / arcs_, 10 * GrowingProgram::tolerance * worth_);
    if (errors.sum() <= slack || errors.maxCoeff() <= least) return false;
    for (int a = 0; a < arcs_; ++a) {
      if (errors[a] > least) add_tangent(a, y[a]);
    }
    return true;
  }

  /// Makes the rows those of the awake cuts.
  void follow(const Pool& pool) {
    Indexed<char> missing(pool.count());
    for (const int id : pool.awake()) missing[id] = 1;
    std::vector<int> gone;
    Indexed<int> kept;
    for (int row = 0; row < rows_.count(); ++row) {
      const int id = rows_[row];
      if (id == tangent || std::exchange(missing[id], 0) != 0) {
        kept.push_back(id);
      } else {
        gone.push_back(row);
      }
    }
    program_.remove_rows(gone);
    rows_ = std::move(kept);
    for (const int id : pool.awake()) {
      if (missing[id] == 0) continue;
      program_.add_row(pool[id].terms, pool[id].need / unit_);
      rows_.push_back(id);
    }
  }

  const Cost* cost_;
  int arcs_;
  double unit_;
  double worth_;
  GrowingProgram program_;
  Indexed<int> rows_;  // each row's cut
};

}  // namespace ravine::detail::net
