#include <algorithm>
#include <ravine/core/graph.hpp>
#include <utility>
#include <vector>

#include "support/catch.hpp"

namespace graph_tests {

using ravine::Graph;

TEST_CASE("edges give the same graph in order, partly in order and reversed") {
  constexpr int n = 5000;
  std::vector<std::pair<int, int>> edges;
  for (int v = 0; v < n; ++v) {
    for (const int step : {1, 70, 2500}) edges.emplace_back(v, std::min(v + step, n - 1));
  }
  const Graph graph(n + 1, edges);
  CHECK(std::vector(graph.neighbours(2600).begin(), graph.neighbours(2600).end()) ==
        std::vector{100, 2530, 2599, 2601, 2670, n - 1});
  CHECK(graph.degree(n) == 0);
  for (const int first : {12'000, 0}) {
    std::reverse(edges.begin() + first, edges.end());
    CHECK(Graph(n + 1, edges) == graph);
  }
}

TEST_CASE("a graph refuses vertices that it cannot have") {
  CHECK_REFUSED(Graph(2, {{0, 2}}), "got (0, 2)");
  CHECK_REFUSED(Graph(-1, {}), "got -1");
}

}  // namespace graph_tests
