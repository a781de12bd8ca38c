#pragma once

#include <algorithm>
#include <concepts>
#include <numeric>
#include <ravine/models/network/graph/totals.hpp>
#include <ravine/models/network/graph/tree.hpp>
#include <ravine/models/network/links.hpp>

namespace ravine::detail::net {

/// The network as it is in one case at a time, and the shortest allowed paths in it.
class Scenario {
 public:
  explicit Scenario(const Problem& problem)
      : problem_(&problem),
        links_(problem),
        tree_(problem),
        by_source_(std::ssize(problem.demands)) {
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
      for (const auto& [arc, share] : failure.damage)
        shares_[row(arc)] = std::min(shares_[row(arc)], share);
      for (const int k : failure.waived) volumes_[k] = 0;
    }
    for (int a = 0; a < shares_.size(); ++a)
      shares_[a] = link(a).existing + link(a).upper == 0 ? 0 : shares_[row(a)];
  }

  [[nodiscard]] int index() const { return index_; }
  /// What each arc keeps of its capacity. An arc with 0 is closed.
  [[nodiscard]] const Eigen::VectorXd& shares() const { return shares_; }
  /// 0 for a demand that needs no route in this case.
  [[nodiscard]] const Eigen::VectorXd& volumes() const { return volumes_; }
  /// What each arc can carry with these additions to the links, as far as it could ever be needed.
  /// An arc whose load counts on its twin is never full.
  [[nodiscard]] Eigen::VectorXd capacity(const Eigen::VectorXd& added) const {
    Eigen::VectorXd most = Eigen::VectorXd::Constant(shares_.size(), 2 * volumes_.sum());
    for (int a = 0; a < most.size(); ++a) {
      if (row(a) != a) continue;
      const double whole = link(a).existing + added[links_.of[a]];
      most[a] = shares_[a] > 0 ? std::min(most[a], shares_[a] * whole) : 0;
    }
    return most;
  }
  [[nodiscard]] const Links& links() const { return links_; }
  [[nodiscard]] const network::Arc& link(int arc) const { return links_.all[links_.of[arc]]; }
  [[nodiscard]] int row(int arc) const { return links_.row[arc]; }

  void add_along(const Path& path, double amount, Eigen::VectorXd& loads) const {
    for (const int a : path) loads[row(a)] += amount;
  }

  /// Gives each arc the length of its row and a little more, or infinity if it is closed.
  const Eigen::VectorXd& open_lengths(const Eigen::VectorXd& lengths, double more) {
    lengths_.resize(lengths.size());
    for (int a = 0; a < lengths.size(); ++a)
      lengths_[a] = shares_[a] > 0 ? lengths[row(a)] + more : infinity<double>;
    return lengths_;
  }

  [[nodiscard]] const Problem& problem() const { return *problem_; }

  /// Calls `visit(k, distance)` for each demand with a volume, and returns the sum of volume times
  /// distance. Demands from one source share a tree.
  template <std::invocable<int, double> Visit>
  double measure(const Eigen::VectorXd& lengths, Visit&& visit) {
    // A length far below the rounding of the others breaks ties in favour of few arcs.
    const double tie = std::max(
        1e-150, 1e-15 * (lengths.array() > 0).select(lengths, lengths.maxCoeff()).minCoeff());
    open_lengths(lengths, tie);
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
  Links links_;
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

}  // namespace ravine::detail::net
