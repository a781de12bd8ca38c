#pragma once

#include <algorithm>
#include <numeric>
#include <ravine/models/kplex/search/query.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::plex {

/// What removing a vertex of least degree, again and again, shows about a graph.
struct Peeling {
  /// From the last vertex removed, so that the densest part comes first.
  List<int> order;
  /// By place in the order: the vertex's neighbours before it. None of those has fewer there.
  List<int> degrees;

  /// The length of the longest beginning that is a k-plex.
  [[nodiscard]] int plex_size(int k) const {
    int size = static_cast<int>(order.size());
    while (size > 0 && degrees[size - 1] < size - k) --size;
    return size;
  }

  /// The length of the beginning that holds every subgraph with this least degree.
  [[nodiscard]] int core_size(int degree) const {
    int size = static_cast<int>(order.size());
    while (size > 0 && degrees[size - 1] < degree) --size;
    return size;
  }

  /// No k-plex is larger: its last member has all but k - 1 of the others as earlier neighbours.
  [[nodiscard]] int bound(int k) const {
    int most = 0;
    for (int i = 0; i < std::ssize(order); ++i)
      most = std::max(most, degrees[i] + std::min(k, i + 1 - degrees[i]));
    return most;
  }
};

/// Peels in linear time. `for_neighbours(v, visit)` calls visit with each neighbour of v.
template <class Neighbours>
Peeling peel(List<int> degree, Neighbours for_neighbours) {
  const int n = static_cast<int>(degree.size());
  // The vertices stay sorted by falling degree, and those of degree d or more stand before end[d].
  List<int> end(n + 1);
  for (const int d : degree) ++end[d];
  std::partial_sum(end.rbegin(), end.rend(), end.rbegin());
  Peeling peeling{List<int>(n), List<int>(n)};
  List<int> place(n);
  List<int> next = end;
  for (int v = 0; v < n; ++v) peeling.order[place[v] = --next[degree[v]]] = v;
  for (int last = n - 1; last >= 0; --last) {
    peeling.degrees[last] = degree[peeling.order[last]];
    for_neighbours(peeling.order[last], [&](int u) {
      if (place[u] >= last) return;
      int& border = end[degree[u]--];
      border = std::min(border, last) - 1;
      const int other = peeling.order[border];
      std::swap(peeling.order[border], peeling.order[place[u]]);
      std::swap(place[other], place[u]);
    });
  }
  return peeling;
}

inline Peeling peel(const Graph& graph) {
  List<int> degree(graph.vertex_count());
  for (int v = 0; v < graph.vertex_count(); ++v) degree[v] = graph.degree(v);
  return peel(std::move(degree), [&](int v, auto visit) {
    for (const int u : graph.neighbours(v)) visit(u);
  });
}

inline Peeling peel(const BitMatrix& matrix) {
  List<int> degree;
  for (const auto& row : matrix) degree.push_back(row.count());
  return peel(std::move(degree), [&](int v, auto visit) { matrix[v].for_each(visit); });
}

/// The subgraph on these vertices, numbered by their places. `place` is -1 throughout, before and
/// after.
inline Graph subgraph(const Graph& graph, std::span<const int> vertices, List<int>& place) {
  int n = 0;
  for (const int v : vertices) place[v] = n++;
  std::vector<std::pair<int, int>> edges;
  for (const int v : vertices) {
    for (const int u : graph.neighbours(v)) {
      if (place[u] > place[v]) edges.emplace_back(place[v], place[u]);
    }
  }
  for (const int v : vertices) place[v] = -1;
  return {n, edges};
}

/// The part of a graph that can hold the sets sought, numbered in the order of its peeling.
class Core {
 public:
  Core(const Graph& whole, const Peeling& peeling, int least_degree)
      : peeling_(&peeling), starts_(1) {
    const int n = peeling.core_size(least_degree);
    List<int> place(whole.vertex_count(), n);
    for (int v = 0; v < n; ++v) {
      place[peeling.order[v]] = v;
      starts_.push_back(0);
    }
    const auto for_neighbours = [&](int v, auto visit) {
      for (const int u : whole.neighbours(peeling.order[v])) {
        if (place[u] < n) visit(place[u]);
      }
    };
    for (int v = 0; v < n; ++v) {
      starts_[v + 1] = starts_[v];
      for_neighbours(v, [&](int) { ++starts_[v + 1]; });
    }
    // Each vertex in turn joins its neighbours' lists, which leaves them sorted.
    ends_ = List<int>(starts_.back());
    List<std::int64_t> next = starts_;
    for (int v = 0; v < n; ++v) for_neighbours(v, [&](int u) { ends_[next[u]++] = v; });
  }

  [[nodiscard]] int size() const { return static_cast<int>(starts_.size()) - 1; }

  [[nodiscard]] std::span<const int> earlier(int v) const {
    return {ends_.data() + starts_[v], static_cast<std::size_t>(peeling_->degrees[v])};
  }

  /// The neighbours of v up to `last`.
  [[nodiscard]] std::span<const int> neighbours(int v, int last) const {
    const int* first = ends_.data() + starts_[v];
    return {first, std::upper_bound(first, ends_.data() + starts_[v + 1], last)};
  }

  /// The graph's own numbers for these vertices, sorted.
  [[nodiscard]] std::vector<int> original(std::vector<int> vertices) const {
    for (int& v : vertices) v = peeling_->order[v];
    std::sort(vertices.begin(), vertices.end());
    return vertices;
  }

  /// The first `n` vertices.
  [[nodiscard]] BitMatrix matrix(int n) const {
    BitMatrix rows(n, BitSet<0>(n));
    for (int v = 0; v < n; ++v) {
      for (const int u : neighbours(v, n - 1)) rows[v].add(u);
    }
    return rows;
  }

 private:
  const Peeling* peeling_;
  List<std::int64_t> starts_;
  List<int> ends_;
};

}  // namespace ravine::detail::plex
