#pragma once

#include <algorithm>
#include <ravine/models/kplex/search/peeling.hpp>

// A first co-k-plex and a bound, in time linear in the graph itself and not in its complement. Both
// go through the vertices from the sparsest on, and mark them.
namespace ravine::detail::plex {

/// The members of a co-k-plex to which no vertex can be added.
inline List<char> greedy_co_plex(const Graph& graph, const Peeling& peeling, int k) {
  List<char> member(graph.vertex_count());
  List<int> links(graph.vertex_count());
  const auto is_full = [&](int u) { return member[u] != 0 && links[u] == k - 1; };
  std::for_each(peeling.order.rbegin(), peeling.order.rend(), [&](int v) {
    const auto adjacent = graph.neighbours(v);
    if (links[v] >= k || std::any_of(adjacent.begin(), adjacent.end(), is_full)) return;
    member[v] = 1;
    for (const int u : adjacent) ++links[u];
  });
  return member;
}

/// The centres of disjoint stars with k leaves. A co-k-plex lacks a vertex of each.
inline List<char> star_centres(const Graph& graph, const Peeling& peeling, int k) {
  List<char> centre(graph.vertex_count());
  List<char> used(graph.vertex_count());
  const auto try_centre = [&](int v, auto is_leaf) {
    const auto adjacent = graph.neighbours(v);
    if (used[v] != 0 || std::count_if(adjacent.begin(), adjacent.end(), is_leaf) < k) return;
    centre[v] = used[v] = 1;
    int leaves = 0;
    for (const int u : adjacent) {
      if (is_leaf(u) && leaves++ < k) used[u] = 1;
    }
  };
  // Leaves that have had their own turn go first, since they have the least other use.
  List<char> passed(graph.vertex_count());
  std::for_each(peeling.order.rbegin(), peeling.order.rend(), [&](int v) {
    try_centre(v, [&](int u) { return passed[u] != 0 && used[u] == 0; });
    passed[v] = 1;
  });
  for (const int v : peeling.order) try_centre(v, [&](int u) { return used[u] == 0; });
  return centre;
}

}  // namespace ravine::detail::plex
