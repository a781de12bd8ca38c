#pragma once

#include <algorithm>
#include <concepts>
#include <numeric>
#include <ravine/core/box.hpp>
#include <ravine/models/network/graph/tree.hpp>

namespace ravine::detail::net {

/// Case 0 is the intact network, and case t + 1 is failure t.
inline int case_count(const Problem& problem) {
  return static_cast<int>(problem.failures.size()) + 1;
}

/// The limits on the added capacities, over all choices of a Boolean problem.
inline Box<> limits_of(const Problem& problem) {
  Box<> limits{column(problem, &network::Arc::lower), column(problem, &network::Arc::upper)};
  if (problem.boolean) limits.lower.setZero();
  return limits;
}

inline double total_volume(const Problem& problem) {
  double total = 0;
  for (const auto& demand : problem.demands)
    total += demand.source != demand.sink ? demand.volume : 0;
  return total;
}

/// A load counts as fitting if it is over by no more than this.
inline double noise_of(const Problem& problem) { return 1e-13 * total_volume(problem); }

/// The network as it is in one case at a time, and the shortest allowed paths in it.
class Scenario {
 public:
  explicit Scenario(const Problem& problem)
      : problem_(&problem), tree_(problem), by_source_(std::ssize(problem.demands)) {
    std::iota(by_source_.begin(), by_source_.end(), 0);
    std::stable_sort(by_source_.begin(), by_source_.end(),
                     [&](int a, int b) { return demand(a).source < demand(b).source; });
  }

  void select(int index) {
    index_ = index;
    shares_.setOnes(std::ssize(problem_->arcs));
    volumes_.resize(by_source_.count());
    for (int k = 0; k < volumes_.size(); ++k) {
      volumes_[k] = demand(k).source != demand(k).sink ? demand(k).volume : 0;
    }
    if (index > 0) {
      const network::Failure& failure = item(problem_->failures, index - 1);
      for (const auto& [arc, share] : failure.damage) shares_[arc] = share;
      for (const int k : failure.waived) volumes_[k] = 0;
    }
    for (Index a = 0; const auto& arc : problem_->arcs) {
      if (arc.existing + arc.upper == 0) shares_[a] = 0;
      ++a;
    }
  }

  [[nodiscard]] int index() const { return index_; }
  /// What each arc keeps of its capacity. An arc with 0 is closed.
  [[nodiscard]] const Eigen::VectorXd& shares() const { return shares_; }
  /// 0 for a demand that needs no route in this case.
  [[nodiscard]] const Eigen::VectorXd& volumes() const { return volumes_; }
  /// What each arc can carry with these additions, as far as it could ever be needed.
  [[nodiscard]] Eigen::VectorXd capacity(const Eigen::VectorXd& added) const {
    const Eigen::VectorXd whole = column(*problem_, &network::Arc::existing) + added;
    return (shares_.array() > 0)
        .select(shares_.cwiseProduct(whole).cwiseMin(2 * volumes_.sum()), 0);
  }
  [[nodiscard]] const Problem& problem() const { return *problem_; }

  /// Calls `visit(k, distance)` for each demand with a volume, and returns the sum of volume times
  /// distance. Demands from one source share a tree.
  template <std::invocable<int, double> Visit>
  double measure(const Eigen::VectorXd& lengths, Visit&& visit) {
    // A length far below the rounding of the others breaks ties in favour of few arcs.
    const double tie = std::max(
        1e-150, 1e-15 * (lengths.array() > 0).select(lengths, lengths.maxCoeff()).minCoeff());
    lengths_ = (shares_.array() > 0).select(lengths.array() + tie, infinity<double>);
    double sum = 0;
    int grown = -1;
    for (const int k : by_source_) {
      if (volumes_[k] == 0) continue;
      const network::Demand& wanted = demand(current_ = k);
      if (!listed() && wanted.source != grown) tree_.grow(grown = wanted.source, lengths_);
      const double distance = listed() ? best_listed(wanted) : tree_.distance(wanted.sink);
      sum += volumes_[k] * distance;
      visit(k, distance);
    }
    return sum;
  }

  /// During a visit with a finite distance: the demand's shortest path.
  const Path& path() {
    if (listed()) return *listed_;
    tree_.trace(demand(current_).sink, path_);
    return path_;
  }

  /// During a visit: how far a vertex is from the demand's source. Not for listed paths.
  [[nodiscard]] double distance(int vertex) const { return tree_.distance(vertex); }
  [[nodiscard]] bool listed() const { return problem_->routing == network::Routing::listed_paths; }

 private:
  [[nodiscard]] const network::Demand& demand(int k) const { return item(problem_->demands, k); }

  double best_listed(const network::Demand& wanted) {
    double best = infinity<double>;
    for (const Path& path : wanted.paths) {
      const double length = length_of(path, lengths_);
      if (length >= best) continue;
      best = length;
      listed_ = &path;
    }
    return best;
  }

  const Problem* problem_;
  Tree tree_;
  Indexed<int> by_source_;
  Eigen::VectorXd shares_;
  Eigen::VectorXd volumes_;
  Eigen::VectorXd lengths_;
  int index_ = 0;
  int current_ = 0;
  Path path_;
  const Path* listed_ = nullptr;
};

/// Arc lengths u >= 0, and the sum of volume times distance under them. Any routing has
/// u . loads >= need, so capacities with u . capacity < need cannot carry the demands.
struct Metric {
  Eigen::VectorXd lengths;
  double need = 0;
};

inline Metric measured(Scenario& scenario, const Eigen::VectorXd& lengths) {
  return {lengths, scenario.measure(lengths, [](int /*demand*/, double /*distance*/) {})};
}

}  // namespace ravine::detail::net
