#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ravine/lp/coin/cbc_run.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::coin {

/// Solves a program with integers. A branch and bound whose every node is checked comes first, and
/// settles small programs. Then Cbc is asked, and if its answer fails the checks the first search
/// goes on.
class IntegerSearch {
 public:
  IntegerSearch(const Program& program, Settings settings, const Deadline& deadline)
      : p_(&program), part_(program), settings_(settings), deadline_(deadline) {}

  Outcome run() {
    Node root{p_->lower, p_->upper, {}, -infinity<double>};
    const Outcome relaxed = solve_linear(*p_, deadline_, root.basis);
    if (relaxed.status == Status::unbounded) return without_bound();
    settle(root, relaxed);
    branch(30'000 / (p_->values.count() + 50));
    const double claimed = is_closed() || deadline_.passed() ? bound() : ask_cbc(root.basis);
    if (claimed < infinity<double> && !is_met_by(*p_, best_, claimed)) branch(20'000);
    best_.bound = std::max(bound(), refutes(claimed) ? -infinity<double> : claimed);
    if (best_.bound == infinity<double> && best_.x.empty()) return {.status = Status::infeasible};
    best_.status = deadline_.passed() ? Status::time_limit : Status::stalled;
    if (is_met_by(*p_, best_, best_.bound)) best_.status = Status::converged;
    return best_;
  }

 private:
  struct Node {
    Numbers lower;
    Numbers upper;
    Basis basis;
    double bound;
  };

  /// With a ray in the relaxation, any feasible point makes the program unbounded.
  [[nodiscard]] Outcome without_bound() const {
    const Status status = IntegerSearch(without_costs(*p_), settings_, deadline_).run().status;
    return {.status = status == Status::converged ? Status::unbounded : status};
  }

  /// Of our own search.
  [[nodiscard]] double bound() const {
    double least = closed_bound_;
    for (const Node& node : open_) least = std::min(least, node.bound);
    return least;
  }

  [[nodiscard]] bool is_closed() const {
    return bound() == infinity<double> || is_met_by(*p_, best_, bound());
  }

  [[nodiscard]] bool refutes(double claimed) const {
    return !best_.x.empty() && claimed - best_.objective > 1e-7 * (1 + cost_of(*p_, best_.x).size);
  }

  /// Depth first, for at most this many relaxations.
  void branch(int nodes) {
    while (!open_.empty() && nodes > 0 && !deadline_.passed()) {
      Node node = std::move(open_.back());
      open_.pop_back();
      if (is_met_by(*p_, best_, node.bound)) {
        closed_bound_ = std::min(closed_bound_, node.bound);
        continue;
      }
      --nodes;
      part_.lower = node.lower;
      part_.upper = node.upper;
      settle(node, solve_linear(part_, deadline_, node.basis));
    }
  }

  /// Closes a node, or splits it.
  void settle(const Node& node, const Outcome& relaxed) {
    if (relaxed.status == Status::infeasible) return;
    const double bound = std::max(node.bound, relaxed.bound);
    const Numbers& x = relaxed.x;
    if (!x.empty()) offer(*p_, rounded(x), best_);
    const int j = x.empty() || is_met_by(*p_, best_, bound) ? -1 : least_whole(x);
    if (j < 0) {
      closed_bound_ = std::min(closed_bound_, bound);
      return;
    }
    open_.resize(open_.size() + 2, {node.lower, node.upper, node.basis, bound});
    const bool down_first = x[j] - std::floor(x[j]) < 0.5;
    open_[open_.size() - (down_first ? 1 : 2)].upper[j] = std::floor(x[j]);
    open_[open_.size() - (down_first ? 2 : 1)].lower[j] = std::ceil(x[j]);
  }

  /// The integer variable whose rounding moves a row most; -1 if all are whole.
  [[nodiscard]] int least_whole(const Numbers& x) const {
    int pick = -1;
    double most = 0;
    for (int j = 0; j < p_->width(); ++j) {
      const double shift = p_->weight_as_integer(j) * std::abs(x[j] - std::round(x[j]));
      if (shift <= most) continue;
      most = shift;
      pick = j;
    }
    return pick;
  }

  /// Takes Cbc's point, and returns its bound if nothing speaks against that. An infeasibility
  /// counts only if a second search, with none of the first one's cuts, finds no point either.
  double ask_cbc(const Basis& basis) {
    static constexpr std::array plain{"-cuts", "off", "-heuristics", "off", "-maxNodes", "20000"};
    Claim claim = run_cbc(*p_, basis, settings_, deadline_);
    if (!claim.x.empty()) take(claim.x);
    if (refutes(claim.bound) || claim.bound == infinity<double>) {
      Claim second = run_cbc(*p_, basis, plain, deadline_);
      if (!second.x.empty()) take(second.x);
      if (!second.x.empty() || !best_.x.empty() || deadline_.passed()) claim = std::move(second);
    }
    // Beside such coefficients Cbc closes nodes that have feasible points.
    return refutes(claim.bound) || largest_integer_weight(*p_) > 1e8 ? bound() : claim.bound;
  }

  [[nodiscard]] Numbers rounded(const Numbers& x) const {
    Numbers point = within_limits(*p_, x.data());
    for (int j = 0; j < p_->width(); ++j) {
      if (p_->integer[j] != 0) point[j] = std::round(point[j]);
    }
    return point;
  }

  /// Rounds the integers, and solves anew for the other variables if the point then breaks a row.
  void take(const Numbers& x) {
    Numbers point = rounded(x);
    if (!meets_rows(*p_, point)) {
      for (int j = 0; j < p_->width(); ++j) {
        part_.lower[j] = p_->integer[j] != 0 ? point[j] : p_->lower[j];
        part_.upper[j] = p_->integer[j] != 0 ? point[j] : p_->upper[j];
      }
      Basis none;
      const double seconds = std::max(deadline_.remaining().count(), deadline_.elapsed() / 10);
      point = solve_linear(part_, Deadline(seconds), none).x;
    }
    if (!point.empty()) offer(*p_, point, best_);
  }

  const Program* p_;
  Program part_;  // with other limits
  Settings settings_;
  Deadline deadline_;
  std::vector<Node> open_;
  Outcome best_;
  double closed_bound_ = infinity<double>;
};

}  // namespace ravine::detail::coin
