#pragma once

#include <algorithm>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/benders/certificate.hpp>
#include <ravine/solvers/r_algorithm.hpp>
#include <vector>

namespace ravine::detail::net {

/// The outer r-algorithm. It minimises the objective plus the price Q of the shortfall that the
/// cuts show, and raises Q until that shortfall is gone.
template <Deferred B = Build>
class RMaster {
 public:
  static constexpr bool is_exact = false;
  /// A solve is dear beside the routing of a case, so it waits for many cuts.
  static constexpr int cuts_wanted = 32;

  /// `start` is a safe network, and `unit` the size of a typical capacity.
  RMaster(const Cost<>& cost, double unit, const VectorOf<B>& start)
      : cost_(&cost), unit_(unit), step_(std::max(start.norm(), unit)), latest_{.y = start} {
    require_memory((cost.is_linear() ? 120 : 600) * square(static_cast<double>(start.size())),
                   concat("the r-algorithm on ", start.size(), " arcs"),
                   "cutting planes need far less");
  }

  /// `slack` is the error in the objective that does not matter yet.
  Proposal propose(const Pool<>& pool, const VectorOf<B>& safe, double slack,
                   const Budget& budget) {
    // Q follows the slopes, which may fall by many digits on the way.
    VectorOf<B> slope;
    (*cost_)(safe, slope);
    const double worth = cost_->typical_slope(slope);
    const VectorOf<B> before = latest_.y;
    for (int raises = 0; raises < 20; ++raises, factor_ *= 4) {
      price_ = factor_ * worth;
      const auto run = minimize(pool, slack, budget);
      latest_.y = run.x;
      latest_.value = (*cost_)(latest_.y, slope);
      const double penalty = run.value - latest_.value;
      latest_.blur = (slack + penalty) / price_;
      latest_.ending = budget.spent();
      if (!std::isfinite(run.value)) latest_.ending = Status::not_finite;
      if (run.status == Status::unbounded && !(penalty > 0)) latest_.ending = run.status;
      if (latest_.ending || penalty <= std::max(10 * slack, 1e-10 * price_ * unit_)) break;
      if (run.status == Status::unbounded) latest_.y = before;
    }
    step_ = std::max({(latest_.y - before).norm(), step_ / 4, 1e-6 * unit_});
    return latest_;
  }

  [[nodiscard]] double bound(const Pool<>& pool, const Deadline& deadline) const {
    return tangents_.empty() ? -infinity<double>
                             : certify(*cost_, pool, latest_, tangents_, unit_, deadline);
  }

 private:
  Result<> minimize(const Pool<>& pool, double slack, const Budget& budget) {
    const auto penalised = [&](const VectorOf<B>& y, VectorOf<B>& g) {
      double value = (*cost_)(y, g);
      remember(y, value, g);
      for (const int id : pool.awake()) {
        const double room = pool[id].slack(y);
        if (room >= 0) continue;
        value -= price_ * room;
        pool[id].add_to(g, -price_);
      }
      return value;
    };
    const double size = std::max({std::abs(latest_.value), slack, 1e-300});
    const RAlgorithm<> solver({.dilation = 3,
                               .accuracy = std::clamp(slack / size, 1e-13, 1e-3),
                               .step = {.initial = step_},
                               .stop = {.max_iterations = 1000 + 200 * latest_.y.size(),
                                        .time_limit = budget.remaining().time_limit}});
    return solver.minimize(penalised, latest_.y, cost_->limits());
  }

  /// Keeps the latest tangents, which surround the optimum.
  void remember(const VectorOf<B>& y, double value, const VectorOf<B>& g) {
    const double offset = value - g.dot(y);
    if (!std::isfinite(offset)) return;
    const auto room = static_cast<std::size_t>(cost_->is_linear() ? 1 : 100 + 20 * y.size());
    if (tangents_.size() < room) tangents_.emplace_back();
    Tangent& oldest = tangents_[calls_++ % room];
    oldest.slope = g;
    oldest.offset = offset;
  }

  const Cost<>* cost_;
  double unit_;
  double step_;
  double factor_ = 2;
  double price_ = 1;  // Q
  Proposal latest_;
  std::vector<Tangent> tangents_;
  std::size_t calls_ = 0;
};

}  // namespace ravine::detail::net
