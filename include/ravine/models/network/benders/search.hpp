#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <ravine/models/network/benders/level_set.hpp>
#include <ravine/models/network/benders/record.hpp>

namespace ravine::detail::net {

template <class M>
concept Master = requires(M& master, const Pool<>& pool, const Eigen::VectorXd& safe,
                          const Budget& budget, const Deadline& deadline) {
  { master.propose(pool, safe, /*slack=*/1.0, budget) } -> std::same_as<Proposal>;
  { master.bound(pool, deadline) } -> std::same_as<double>;
  { M::is_exact } -> std::convertible_to<bool>;  // and its bound is cheap
  { M::cuts_wanted } -> std::convertible_to<int>;
};

/// Closes the gap between a safe network and the master's proposal. The capacities that it tests
/// lie between the two: cuts found there are far stronger than those at the proposal itself, and a
/// test that finds none moves the safe end.
template <Master M>
class Search {
 public:
  /// `fixed` is what the objective has beside `cost`.
  Search(M master, const Cost<>& cost, Record<>& record, Eigen::VectorXd safe, double fixed = 0)
      : master_(std::move(master)),
        cost_(&cost),
        record_(&record),
        level_set_(cost, record.survey().pool()),
        safe_(std::move(safe)),
        fixed_(fixed) {}

  /// `proves` says that the bounds hold for the whole problem, and not only within these limits.
  Status run(bool proves) {
    proves_ = proves;
    if (cost_->separable()) prove(cost_->least_with(0 * safe_));
    std::optional<Status> ending = record_->budget().spent();
    // If the demands fit into the ideal network, that is the answer, to the last digit.
    if (!ending && !closed() && cost_->separable()) {
      record_->survey().test(cost_->ideal(), M::cuts_wanted);
      record_->offer(*cost_, cost_->ideal());
    }
    while (!ending && !closed()) {
      ending = iterate();
      if (const auto other = record_->advance(); !ending) ending = other;
    }
    if (!closed() && !M::is_exact && proposed_)
      prove(master_.bound(pool(), record_->time_for_bound()));
    return closed() || !ending ? Status::converged : *ending;
  }

  [[nodiscard]] double bound() const { return bound_; }

 private:
  Pool<>& pool() { return record_->survey().pool(); }
  [[nodiscard]] bool closed() const { return record_->is_met_by(bound_); }

  void prove(double bound) {
    bound_ = std::fmax(bound_, fixed_ + bound);
    if (proves_) record_->prove(bound_);
  }

  std::optional<Status> iterate() {
    // A steep objective may be vast in the safe network, and then the proposal tells the scale.
    const double size = std::abs(record_->result.objective);
    const double share = value_ != 0 && std::abs(value_) < size ? std::abs(value_) / size : 1;
    const double slack = share * std::max(record_->tolerance() / 10, std::min(gap_, size) / 100) *
                         std::pow(0.1, idle_);
    Proposal proposal;
    do {
      proposal = master_.propose(pool(), safe_, slack, record_->budget());
    } while (!proposal.ending && pool().wake(proposal.y, proposal.blur));
    proposed_ = true;
    if (proposal.ending) return proposal.ending;

    // An inexact master's bound takes a while, so it is proven each time the gap has shrunk a lot.
    value_ = proposal.value;
    gap_ = record_->result.objective - fixed_ - value_;
    const bool nearly = gap_ <= record_->tolerance() / 2;
    if (M::is_exact || nearly || gap_ < proven_gap_ / 10) {
      prove(master_.bound(pool(), record_->time_for_bound()));
      proven_gap_ = gap_;
    }
    if (closed()) return std::nullopt;
    pool().age(proposal.y, 10 * proposal.blur);
    idle_ = !nearly && learn(proposal) ? 0 : idle_ + 1;
    return idle_ < 6 ? std::nullopt : std::optional(Status::stalled);
  }

  /// A proposal jumps from vertex to vertex, and every case would have to be routed anew for each.
  /// So, as in the level method, the aim is the nearest point that gains most of the way to it.
  std::optional<Eigen::VectorXd> nearer_aim(const Proposal& proposal) {
    if (!cost_->is_linear() || !proposal.from_cuts || idle_ > 0 || safe_.size() > 1000) return {};
    Eigen::VectorXd slopes;
    const double gap = (*cost_)(safe_, slopes) - proposal.value;
    if (gap <= 1e-3 * proposal.value) return {};
    auto nearest = level_set_.project(safe_, proposal.value + 0.3 * gap,
                                      Deadline(record_->budget().remaining().time_limit));
    if (nearest && !((*cost_)(*nearest, slopes) < proposal.value + 0.8 * gap)) return {};
    return nearest;
  }

  /// False if nothing was learnt. A projection costs far less than a proposal, so one proposal
  /// serves for several.
  bool learn(const Proposal& proposal) {
    int tests = 0;
    for (; tests < (M::is_exact ? 12 : 32) && !record_->budget().spent(); ++tests) {
      const auto aim = nearer_aim(proposal);
      if (!aim || !test(*aim, proposal.blur, 1)) break;
    }
    return tests > 0 || test(proposal.y, proposal.blur, M::cuts_wanted);
  }

  bool test(const Eigen::VectorXd& aim, double blur, int wanted) {
    // Each pass makes the next step bolder.
    const double share = std::min(M::is_exact ? 1 : 0.9, 0.5 + passes_ / 4.0);
    Eigen::VectorXd y = share * aim + (1 - share) * safe_;
    clamp(y, cost_->limits());
    pool().lift(y, cost_->limits());  // or a rough proposal would have old cuts found again
    const int first = pool().count();
    const bool passed = record_->survey().test(y, wanted) == 0;
    Eigen::VectorXd slopes;
    const double before = (*cost_)(safe_, slopes);
    const double most = 0.6 * (*cost_)(y, slopes) + 0.4 * before;
    const bool is_safe = passed || repair(y, most, first, wanted);
    record_->offer(*cost_, cost_->separable() ? cost_->ideal() : y);
    passes_ = passed ? passes_ + 1 : 0;
    bool cut_off = false;
    for (int id = first; id < pool().count(); ++id)
      cut_off = cut_off || pool()[id].slack(aim) < -blur;
    if (!is_safe) return cut_off;
    const double after = (*cost_)(y, slopes);
    if (cut_off && !(after < most)) return true;
    // The lift can undo the move toward a rough aim, and the safe end then only goes round.
    const bool gains =
        pool().count() > first || after < 0.99 * before + 0.01 * (*cost_)(aim, slopes);
    const double move = (std::exchange(safe_, y) - y).template lpNorm<Eigen::Infinity>();
    return cut_off || (gains && move > blur / 10);
  }

  /// Raises y over its cuts and tests it again. Cases that have passed need no second look then, so
  /// it goes on while y costs less than `most`, or a dear master has too few cuts. True if y became
  /// safe.
  bool repair(Eigen::VectorXd& y, double most, int first, int wanted) {
    Eigen::VectorXd slopes;
    for (int round = 0; round < 30; ++round) {
      const Eigen::VectorXd before = y;
      pool().lift(y, cost_->limits());
      const bool gains = (*cost_)(y, slopes) < most;
      if (y == before || (!gains && pool().count() - first >= wanted / 4)) break;
      if (record_->survey().test(y, gains ? 1 : wanted) == 0) return true;
    }
    return false;
  }

  M master_;
  const Cost<>* cost_;
  Record<>* record_;
  LevelSet<> level_set_;
  Eigen::VectorXd safe_;
  double fixed_;
  double bound_ = -infinity<double>;
  double value_ = 0;               // of the last proposal
  double gap_ = infinity<double>;  // to the last proposal
  double proven_gap_ = infinity<double>;
  int passes_ = 0;
  int idle_ = 0;
  bool proves_ = true;
  bool proposed_ = false;
};

/// The size of a typical capacity in a safe network, for scaling.
inline double unit_of(const Problem& problem, const Eigen::VectorXd& safe) {
  const Eigen::VectorXd sizes = safe.cwiseMin(total_volume(problem));
  return std::max(median_of_positive(sizes), 1e-4 * sizes.maxCoeff());
}

}  // namespace ravine::detail::net
