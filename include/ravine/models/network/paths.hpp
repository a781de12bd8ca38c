#pragma once

#include <algorithm>
#include <iterator>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/graph/tree.hpp>
#include <ravine/models/network/links.hpp>
#include <set>
#include <utility>
#include <vector>

namespace ravine {
namespace detail::net {

/// Yen's method: each next path leaves one of those found at some vertex, by an arc that none of
/// them takes after the same beginning.
template <Deferred B = Build>
class SimplePaths {
 public:
  explicit SimplePaths(const Problem& problem)
      : problem_(&problem), tree_(problem), costs_(column(problem.arcs, &network::Arc::cost)) {
    // Among equally cheap paths the fewest arcs win, and an arc that can never carry is closed.
    costs_.array() += costs_.maxCoeff() > 0 ? 1e-9 * costs_.maxCoeff() : 1;
    for (Index a = 0; a < costs_.size(); ++a) {
      if (arc(a).existing + arc(a).upper == 0) costs_[a] = infinity<double>;
    }
  }

  std::vector<Path> find(int source, int sink, int count) {
    std::vector<Path> found;
    waiting_.clear();
    branch({}, source, sink, found);
    while (!waiting_.empty()) {
      found.push_back(std::move(waiting_.extract(waiting_.begin()).value().second));
      if (std::ssize(found) == count) break;
      for (Path root; const int a : found.back()) {
        branch(root, arc(a).from, sink, found);
        root.push_back(a);
      }
    }
    return found;
  }

 private:
  [[nodiscard]] const network::Arc& arc(Index a) const { return item(problem_->arcs, a); }

  void branch(Path root, int fork, int sink, const std::vector<Path>& found) {
    VectorOf<B> lengths = costs_;
    Indexed<char> passed(problem_->vertices);
    for (const int a : root) passed[arc(a).from] = 1;
    for (Index a = 0; a < lengths.size(); ++a) {
      if (passed[arc(a).to] != 0) lengths[a] = infinity<double>;
    }
    for (const Path& path : found) {
      if (path.size() > root.size() && std::equal(root.begin(), root.end(), path.begin())) {
        lengths[path[root.size()]] = infinity<double>;
      }
    }
    tree_.grow(fork, lengths);
    if (std::isinf(tree_.distance(sink))) return;
    Path rest;
    tree_.trace(sink, rest);
    root.insert(root.end(), rest.begin(), rest.end());
    const double length = length_of(root, costs_);
    waiting_.emplace(length, std::move(root));
  }

  const Problem* problem_;
  Tree tree_;
  VectorOf<B> costs_;
  std::set<std::pair<double, Later<B, Path>>> waiting_;
};

template <Deferred B = Build>
void list_paths(Problem& problem, int count) {
  require(count >= 1, "the count of paths must be at least 1", count);
  validate_arcs(problem);
  for (Index k = 0; const network::Demand& demand : problem.demands) {
    require_index(demand.source, problem.vertices, "demand", k, "vertices");
    require_index(demand.sink, problem.vertices, "demand", k++, "vertices");
  }
  SimplePaths<B> paths(problem);
  for (network::Demand& demand : problem.demands)
    demand.paths = paths.find(demand.source, demand.sink, count);
  problem.routing = network::Routing::listed_paths;
}

}  // namespace detail::net

namespace network {

/// Makes this a problem P, in which each demand lists its `count` cheapest simple paths, in order,
/// or all that there are.
inline void list_shortest_paths(Problem& problem, int count);
RAVINE_DETAIL_DEFER(DeferredPaths, void list_shortest_paths(Problem& problem, int count),
                    detail::net::list_paths(problem, count));

}  // namespace network
}  // namespace ravine
