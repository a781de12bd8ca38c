#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/depots/bound.hpp>
#include <ravine/models/transport/depots/incumbent.hpp>
#include <ravine/solvers/subgradient.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// Branch and bound over the depots, best bound first.
template <Deferred B = Build>
class DepotSearch {
 public:
  /// `all_open` is the plan with every depot.
  DepotSearch(const Market<B>& market, Index max_depots, const Plan& all_open, Budget& budget)
      : market_(&market),
        budget_(&budget),
        limit_(max_depots + market.depots() - market.real_depots()),
        bound_(market, limit_),
        incumbent_(market, limit_, bound_.worth(), budget) {
    const auto [whole, largest] = market.survey_costs();
    ceiling_ = 1 + 2 * (largest * market.amounts.sum() + market.opening.sum());
    whole_ = whole && market.noise == 0 && is_whole(market.opening);
    Node root{
        .choice = {}, .payments = market.amounts, .bound = market.dual_at(all_open.prices).first};
    for (Index k = 0; k < market.depots(); ++k)
      (market.required[k] != 0 ? root.choice.open : root.choice.free).push_back(k);
    root.bound += market.opening(root.choice.open).sum();
    const Eigen::VectorXd& u = all_open.prices.depots;
    const Eigen::VectorXd inward = u + all_open.prices.rents;
    for (Index i = 0; i < market.clients(); ++i)
      root.payments[i] *= market.best_offer(i, market.sides[i] > 0 ? inward : u).first;
    start_from_loads(root.choice, all_open);
    push(std::move(root));
  }

  /// Returns the proven bound, which is infinite if no set of depots will do.
  double run() {
    while (!queue_.empty() && !is_beaten(queue_.front().bound) && !budget_->spent()) {
      std::pop_heap(queue_.begin(), queue_.end(), later);
      Node node = std::move(queue_.back());
      queue_.pop_back();
      ++nodes_;
      explore(std::move(node));
    }
    if (queue_.empty() || is_beaten(queue_.front().bound)) return incumbent_.cost();
    return whole_ ? std::ceil(queue_.front().bound - slack()) : queue_.front().bound;
  }

  [[nodiscard]] const typename Incumbent<B>::Solution& best() const { return incumbent_.best(); }
  [[nodiscard]] std::int64_t nodes() const { return nodes_; }

 private:
  struct Node {
    DepotChoice choice;
    Eigen::VectorXd payments;
    double bound;
  };

  static bool later(const Node& a, const Node& b) { return a.bound > b.bound; }

  void push(Node node) {
    queue_.push_back(std::move(node));
    std::push_heap(queue_.begin(), queue_.end(), later);
  }

  /// No plan costs as much as the ceiling, so it stands in for one until one is found.
  [[nodiscard]] double target() const { return std::min(incumbent_.cost(), ceiling_); }
  [[nodiscard]] double slack() const { return 1e-11 * std::abs(target()); }

  /// With whole costs and amounts, a better plan is better by at least 1.
  [[nodiscard]] double beaten_from() const {
    return target() - std::max(slack(), whole_ ? 1 - 1e-6 - slack() : 0);
  }
  [[nodiscard]] bool is_beaten(double bound) const { return bound >= beaten_from(); }

  void start_from_loads(const DepotChoice& choice, const Plan& plan) {
    const Eigen::VectorXd loads = plan.flows.rowwise().sum();
    std::vector<Index> busiest = choice.free;
    std::erase_if(busiest, [&](Index k) { return loads[k] == 0 && market_->opening[k] > 0; });
    std::vector<Index> depots = completed(choice, by_falling(loads, busiest));
    if (!market_->has_room(depots)) depots = largest_set(choice);
    incumbent_.improve_from(depots, plan.prices);
  }

  static std::vector<Index> by_falling(const Eigen::VectorXd& values, std::vector<Index> depots) {
    std::stable_sort(depots.begin(), depots.end(),
                     [&](Index a, Index b) { return values[a] > values[b]; });
    return depots;
  }

  /// The open depots, and as many of the others as the limit allows.
  [[nodiscard]] std::vector<Index> completed(const DepotChoice& choice,
                                             const std::vector<Index>& others) const {
    std::vector<Index> depots = choice.open;
    depots.insert(depots.end(), others.begin(),
                  others.begin() + std::min(std::ssize(others), limit_ - std::ssize(depots)));
    return depots;
  }

  [[nodiscard]] std::vector<Index> largest_set(const DepotChoice& choice) const {
    return completed(choice, by_falling(market_->capacity, choice.free));
  }

  /// Whether the best set is plain: no other depot may open, or all may and cost nothing.
  [[nodiscard]] bool is_leaf(const DepotChoice& choice) const {
    return std::ssize(choice.open) == limit_ ||
           (std::ssize(choice.open) + std::ssize(choice.free) <= limit_ &&
            market_->opening(choice.free).sum() == 0);
  }

  void explore(Node node) {
    if (!market_->has_room(largest_set(node.choice))) return;
    if (!is_leaf(node.choice)) raise_bound(node);
    if (is_beaten(node.bound)) return;
    if (is_leaf(node.choice)) {
      incumbent_.consider(completed(node.choice, node.choice.free), bound_.depot_prices());
      if (budget_->remaining().time_limit.count() == 0)
        push(std::move(node));  // it may have hurried
      return;
    }
    // The depot on which the relaxation was least decided.
    auto& free = node.choice.free;
    const auto doubt = [this](Index k) { return std::abs(shares_[k] - 0.5); };
    const auto pick = std::min_element(free.begin(), free.end(),
                                       [&](Index a, Index b) { return doubt(a) < doubt(b); });
    const Index depot = *pick;
    free.erase(pick);
    push(node);
    node.choice.open.push_back(depot);
    push(std::move(node));
  }

  /// Rounds of the subgradient method with Polyak's step. Each aims a share of the way to the best
  /// plan's cost, and the share is halved after a round that gained too little for its length.
  void raise_bound(Node& node) {
    const bool root = nodes_ == 1;
    // Where the bound is tight, only finding the optimum is left, and swaps find it sooner than
    // branching.
    const bool searches = nodes_ % 16 == 1;
    shares_.setZero(market_->depots());
    best_reading_.value = -infinity<double>;
    // Every node inherits the root's bound, so its last digits pay while the tree can be large.
    // Once few depots are undecided, branching gains them sooner.
    const auto is_thorough = [&] { return root && node.choice.free.size() > 32; };
    for (double reach = 1; reach > (is_thorough() ? 0.02 : 0.2);) {
      const double before = std::max(best_reading_.value, root ? node.bound : -infinity<double>);
      const double gap =
          std::max(target() - std::max(before, node.bound), 1e-9 * std::abs(target()));
      const double from = std::isfinite(before) ? before : node.bound;
      // Each round starts from the best point, so short ones never get through the last narrow
      // valley.
      const double length = is_thorough() ? 30 * std::pow(reach, -0.7) : 30;
      ascend(node, from + 1.2 * reach * gap, std::lround(length));
      node.bound = std::max(node.bound, best_reading_.value);
      const auto depots = completed(node.choice, best_reading_.chosen);
      if (is_beaten(node.bound) || budget_->spent()) return;
      const bool slowed = best_reading_.value - before < 0.01 * length * reach * gap;
      if (incumbent_.consider(depots, bound_.depot_prices()) || (searches && slowed)) {
        incumbent_.improve_from(depots, bound_.depot_prices());
      }
      fix_depots(node.choice);
      if (is_beaten(node.bound) || is_leaf(node.choice)) return;
      if (slowed) reach /= 2;
    }
    if (root ? is_thorough() : searches) close_gap(node);
  }

  /// A tiny gap is often none, and branching cannot close it. Aimed at the true optimum, and left
  /// to run, Polyak's step converges linearly.
  void close_gap(Node& node) {
    for (double most = 1e-4 * std::abs(target()); target() - node.bound < most;) {
      most = (target() - node.bound) / 2;
      ascend(node, target(), 300);
      node.bound = std::max(node.bound, best_reading_.value);
      if (is_beaten(node.bound) || budget_->spent()) return;
    }
  }

  void ascend(Node& node, double level, std::int64_t length) {
    double best_here = -infinity<double>;
    const auto dual = [&](const Eigen::VectorXd& payments, Eigen::VectorXd& g) {
      const double value = bound_.evaluate(node.choice, payments, g);
      shares_ *= 0.97;
      for (const Index k : bound_.reading().chosen) shares_[k] += 0.03;
      if (value > best_here) best_reading_ = bound_.reading();
      best_here = std::max(best_here, value);
      return value;
    };
    Stop<> stop = budget_->remaining();
    stop.max_evaluations = std::min<std::int64_t>(stop.max_evaluations, length);
    stop.target_value = beaten_from();
    stop.gradient_tolerance =
        1e-9;  // every client is served, and Polyak's step would divide by rounding
    const auto result =
        Subgradient<>(
            {.rule = StepRule::polyak, .optimum = level, .deflection = 1.25, .stop = stop})
            .maximize(dual, node.payments);
    budget_->spend(result.iterations, result.evaluations);
    node.payments = result.x;
  }

  /// Decides each depot for which the other decision would lift the bound past the best plan.
  void fix_depots(DepotChoice& choice) const {
    const auto& [value, loose_value, gaining, chosen, worths] = best_reading_;
    Indexed<char> gains(worths.size());
    for (Index s = 0; s < gaining; ++s) gains[item(chosen, s)] = 1;
    double runner_up = 0;
    for (const Index k : choice.free)
      runner_up = std::min(runner_up, gains[k] != 0 ? 0 : worths[k]);
    const bool full = gaining + std::ssize(choice.open) == limit_;
    const double displaced = full ? worths[chosen.back()] : 0;
    std::vector<Index> undecided;
    for (const Index k : choice.free) {
      const bool in = gains[k] != 0;
      if (!is_beaten(loose_value + (in ? runner_up - worths[k] : worths[k] - displaced))) {
        undecided.push_back(k);
      } else if (in) {
        choice.open.push_back(k);
      }
    }
    choice.free = std::move(undecided);
  }

  const Market<B>* market_;
  Budget* budget_;
  Index limit_;  // with the spare depot
  DepotBound<B> bound_;
  Incumbent<B> incumbent_;
  typename DepotBound<B>::Reading best_reading_;
  Eigen::VectorXd shares_;  // how often each depot has been chosen of late
  std::vector<Node> queue_;
  double ceiling_ = 0;
  bool whole_ = false;
  std::int64_t nodes_ = 0;
};

}  // namespace ravine::detail
