#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <ravine/core/indexed.hpp>
#include <ravine/models/network/problem.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// The shortest paths from one vertex, by Dijkstra's method. An arc of infinite length is closed.
class Tree {
 public:
  explicit Tree(const Problem& problem)
      : first_(problem.vertices + 1),
        steps_(std::ssize(problem.arcs)),
        distance_(problem.vertices),
        entry_(problem.vertices) {
    for (const auto& arc : problem.arcs) ++first_[arc.from];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    for (int a = steps_.count() - 1; a >= 0; --a) {
      const auto& arc = item(problem.arcs, a);
      steps_[--first_[arc.from]] = {a, arc.to};
    }
  }

  void grow(int source, const Eigen::VectorXd& lengths) {
    std::fill(distance_.begin(), distance_.end(), infinity<double>);
    source_ = source;
    distance_[source] = 0;
    const auto farther = [](const auto& a, const auto& b) { return a.first > b.first; };
    for (heap_.assign(1, {0.0, source}); !heap_.empty();) {
      std::pop_heap(heap_.begin(), heap_.end(), farther);
      const auto [distance, at] = heap_.back();
      heap_.pop_back();
      if (distance > distance_[at]) continue;
      for (int i = first_[at]; i < first_[at + 1]; ++i) {
        const auto [arc, next] = steps_[i];
        if (!(distance + lengths[arc] < distance_[next])) continue;
        distance_[next] = distance + lengths[arc];
        entry_[next] = {arc, at};
        heap_.emplace_back(distance_[next], next);
        std::push_heap(heap_.begin(), heap_.end(), farther);
      }
    }
  }

  /// Infinite if the vertex cannot be reached.
  [[nodiscard]] double distance(int vertex) const { return distance_[vertex]; }

  /// The way to a vertex that can be reached.
  void trace(int vertex, Path& path) const {
    path.clear();
    for (; vertex != source_; vertex = entry_[vertex].vertex) path.push_back(entry_[vertex].arc);
    std::reverse(path.begin(), path.end());
  }

 private:
  struct Step {
    int arc = 0;
    int vertex = 0;
  };

  Indexed<int> first_;  // of each vertex's steps
  Indexed<Step> steps_;
  Indexed<double> distance_;
  Indexed<Step> entry_;
  std::vector<std::pair<double, int>> heap_;
  int source_ = 0;
};

inline double length_of(const Path& path, const Eigen::VectorXd& lengths) {
  double sum = 0;
  for (const int a : path) sum += lengths[a];
  return sum;
}

}  // namespace ravine::detail::net
