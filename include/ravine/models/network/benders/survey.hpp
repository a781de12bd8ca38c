#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/benders/cuts.hpp>
#include <ravine/models/network/routing/cases.hpp>
#include <ravine/models/network/routing/diagnosis.hpp>
#include <ravine/parallel/crew.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// Rank 0's view of all cases: what each one's routing needs, and which to look at next.
template <Deferred B = Build>
class Survey {
 public:
  /// `workers` is the count of threads on all ranks.
  Survey(const Problem& problem, Crew& crew, int workers, Budget& budget)
      : crew_(&crew),
        budget_(&budget),
        workers_(workers),
        scenario_(problem),
        prices_(Cost<>(problem, limits_of(problem)).prices()),
        existing_(column(scenario_.links().all, &network::Arc::existing)),
        needs_(case_count(problem)),
        queue_(case_count(problem)) {
    std::iota(queue_.begin(), queue_.end(), 0);
  }

  Pool<>& pool() { return pool_; }

  /// Gives each case a first routing within the limits, and returns the cases that have none.
  /// Nothing if the time runs out first.
  std::optional<std::vector<network::Fault>> start(const VectorOf<B>& upper) {
    const double seconds = std::max(1.0, budget_->remaining().time_limit.count());
    const Deadline deadline(seconds);
    ask(Order::start, queue_, upper, seconds);
    if (deadline.passed()) return std::nullopt;  // some cases may have no routing
    std::vector<network::Fault> faults;
    for (const int index : queue_) {
      if (needs_[index].size() == 0) faults.push_back(diagnose_gaps(scenario_, index));
    }
    // A safe network is worth a moment, however short the time limit is.
    for (const auto& [index, proof] :
         secure(upper, std::max(0.1, budget_->remaining().time_limit.count()))) {
      if (!fits(index, upper, leeway)) faults.push_back(diagnose(scenario_, index, proof.lengths));
    }
    std::sort(faults.begin(), faults.end(),
              [](const auto& a, const auto& b) { return a.failure < b.failure; });
    return faults;
  }

  /// The cut that no network is cheaper than the intact one's cheapest paths. Without failures and
  /// limits it is all that is needed.
  void add_cheapest_paths(const Cost<>& cost) {
    scenario_.select(0);
    VectorOf<B> lengths =
        cost.links().by_arcs(cost.first_lengths().cwiseMin(1e6 * cost.usual_cost()));
    for (int a = 0; a < lengths.size(); ++a) lengths[a] *= scenario_.row(a) == a ? 1 : 0;
    add_cut(measured(scenario_, lengths));
  }

  /// Fits every case into these capacities. Returns the proofs of those that cannot.
  std::vector<std::pair<int, Metric>> secure(const VectorOf<B>& added, double seconds) {
    Indexed<int> open;
    std::copy_if(queue_.begin(), queue_.end(), std::back_inserter(open),
                 [&](int index) { return !fits(index, added); });
    return ask(Order::secure, open, added, seconds);
  }

  /// Goes through the cases until `wanted` of them have cut y off, and returns how many did. Those
  /// come first next time, and the ones that passed come last.
  int test(const VectorOf<B>& y, int wanted) {
    Indexed<int> failed;
    Indexed<int> passed;
    int next = 0;
    for (int round = 0; next < queue_.count() && failed.count() < wanted && !budget_->spent();
         ++round) {
      // One worker loses nothing by going one by one. Several need batches to stay busy.
      const auto most = std::min<std::int64_t>(
          budget_->remaining().max_evaluations,
          workers_ == 1 ? 1 : std::max(wanted - failed.count(), 2 * workers_ * (1 + round)));
      Indexed<int> batch;
      for (; next < queue_.count() && batch.count() < most; ++next) {
        (fits(queue_[next], y) ? passed : batch).push_back(queue_[next]);
      }
      budget_->spend(0, batch.count());
      for (const auto& [index, proof] :
           ask(Order::test, batch, y, budget_->remaining().time_limit.count())) {
        failed.push_back(index);
        std::erase(batch, index);
      }
      passed.insert(passed.end(), batch.begin(), batch.end());
    }
    const int cuts = failed.count();
    failed.insert(failed.end(), queue_.begin() + next, queue_.end());
    failed.insert(failed.end(), passed.begin(), passed.end());
    queue_ = std::move(failed);
    return cuts;
  }

  /// The least additions, from `floor` up, that carry the present routings. Nothing if they would
  /// pass `upper`.
  [[nodiscard]] std::optional<VectorOf<B>> cover(VectorOf<B> floor,
                                                 const VectorOf<B>& upper) const {
    VectorOf<B> most = needs_[0];
    for (const VectorOf<B>& needs : needs_) most = most.cwiseMax(needs);
    for (Index a = 0; a < most.size(); ++a) {
      if (most[a] > (existing_[a] + upper[a]) * leeway) return std::nullopt;
      if (most[a] > (existing_[a] + floor[a]) * rounding)
        floor[a] = std::min(most[a] - existing_[a], upper[a]);
    }
    return floor;
  }

  void keep_routings() { crew_->ask(Order::keep); }

  /// Whether the kept routings, summed up anew from their paths, fit into these capacities.
  bool kept_routings_fit(const VectorOf<B>& added) {
    auto replies = crew_->ask(Order::check, queue_, added, 0.0);
    return std::all_of(replies.begin(), replies.end(),
                       [](Message& reply) { return reply.next<bool>(); });
  }

 private:
  static constexpr double rounding = 1 + 1e-14;
  /// How far a load may pass a limit. It lies within what check() allows.
  static constexpr double leeway = 1 + 5e-10;

  [[nodiscard]] bool fits(int index, const VectorOf<B>& y, double margin = rounding) const {
    return needs_[index].size() == 0 ||
           (needs_[index].array() <= (existing_ + y).array() * margin).all();
  }

  /// It is scaled so that no coefficient exceeds its arc's price.
  void add_cut(const Metric& metric) {
    const double scale = coefficients_of(metric, scenario_).cwiseQuotient(prices_).maxCoeff();
    if (scale > 0) pool_.add(cut_from(metric, scenario_, scale));
  }

  std::vector<std::pair<int, Metric>> ask(Order order, const Indexed<int>& indices,
                                          const VectorOf<B>& added, double seconds) {
    std::vector<std::pair<int, Metric>> proofs;
    if (indices.empty()) return proofs;
    std::vector<Message> replies = crew_->ask(order, indices, added, seconds);
    for (const int index : indices) {
      Metric proof;
      item(replies, index % std::ssize(replies)).read(needs_[index], proof.lengths, proof.need);
      if (proof.lengths.size() == 0) continue;
      scenario_.select(index);
      add_cut(proof);
      proofs.emplace_back(index, std::move(proof));
    }
    return proofs;
  }

  Crew* crew_;
  Budget* budget_;
  int workers_;
  Scenario scenario_;
  VectorOf<B> prices_;
  VectorOf<B> existing_;
  Indexed<VectorOf<B>> needs_;
  Indexed<int> queue_;
  Pool<> pool_;
};

}  // namespace ravine::detail::net
