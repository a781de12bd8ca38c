#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <ravine/models/kplex/problem.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/graph_cases.hpp"

namespace kplex_checks {

using ravine::Graph;
using ravine::kplex::Kind;
using Sets = std::vector<std::vector<int>>;

inline constexpr std::array kinds{Kind::plex, Kind::strict_plex, Kind::co_plex,
                                  Kind::strict_co_plex};

inline Sets sorted(Sets sets) {
  std::sort(sets.begin(), sets.end());
  return sets;
}

/// The maximum sets, in order, from a look at every subset.
inline Sets brute_force(const Graph& graph, int k, Kind kind) {
  const auto n = static_cast<unsigned>(graph.vertex_count());
  const bool co = kind == Kind::co_plex || kind == Kind::strict_co_plex;
  const bool strict = kind == Kind::strict_plex || kind == Kind::strict_co_plex;
  std::vector<unsigned> counted(n);
  for (unsigned v = 0; v < n; ++v) {
    for (const int u : graph.neighbours(static_cast<int>(v))) counted[v] |= 1U << u;
    if (!co) counted[v] = ~counted[v] & ~(1U << v);
  }
  Sets best{{}};
  std::vector<int> members;
  for (unsigned set = (1U << n) - 1; set > 0; --set) {
    if (std::popcount(set) < std::ssize(best[0])) continue;
    members.clear();
    for (unsigned rest = set; rest != 0; rest &= rest - 1) {
      const int count = std::popcount(counted[static_cast<unsigned>(std::countr_zero(rest))] & set);
      if (count >= k || (strict && count != k - 1)) break;
      members.push_back(std::countr_zero(rest));
    }
    if (std::ssize(members) < std::popcount(set)) continue;
    if (members.size() > best[0].size()) best.clear();
    best.push_back(members);
  }
  return sorted(best);
}

/// The thesis's two graphs of five vertices.
inline Graph g1() { return Graph(5, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {0, 4}}).complement(); }
inline Graph g2() {
  return Graph(5, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {0, 4}, {0, 2}}).complement();
}

inline std::filesystem::path graph_folder() { return support::data_folder() / "graphs"; }

}  // namespace kplex_checks
