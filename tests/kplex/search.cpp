#include <climits>
#include <ravine/io/graph.hpp>
#include <ravine/models/kplex.hpp>

#include "kplex/checks.hpp"

namespace kplex_search_tests {

using namespace kplex_checks;
using namespace ravine::kplex;
using ravine::Status;

void check_against(const Sets& expected, const Graph& graph, int k, Kind kind) {
  const Result one = maximum(graph, k, {.kind = kind});
  REQUIRE(one.converged());
  REQUIRE(one.objective == std::ssize(expected[0]));
  REQUIRE(one.bound == one.objective);
  REQUIRE(std::binary_search(expected.begin(), expected.end(), one.vertices));
  REQUIRE(is_plex(graph, one.vertices, k, kind));
  const Listing all = all_maximum(graph, k, {.kind = kind});
  REQUIRE(all.complete);
  REQUIRE(sorted(all.plexes) == expected);
}

void check_random_graphs(int graphs, int most_vertices) {
  support::Random random(static_cast<std::uint64_t>(graphs));
  for (int trial = 0; trial < graphs; ++trial) {
    const int n = most_vertices - trial % (most_vertices + 1) * (trial % 2);
    const Graph graph(n, support::random_edges(n, random.uniform(), random));
    const int k = random.integer(1, trial % 3 == 0 ? n + 1 : 4);
    for (const Kind kind : kinds) {
      CAPTURE(trial, n, k, kind);
      check_against(brute_force(graph, k, kind), graph, k, kind);
    }
  }
}

TEST_CASE("the search agrees with brute force on small graphs") { check_random_graphs(150, 10); }

TEST_CASE("the search agrees with brute force on up to 16 vertices", "[heavy]") {
  check_random_graphs(1500, 16);
}

/// What one of the searches lists, root by root.
template <class Search>
Sets answers(const Graph& graph, const Search& search) {
  using namespace ravine::detail::plex;
  const Peeling peeling = peel(graph);
  const Core core(graph, peeling, 0);
  Effort effort({});
  Sets found;
  const auto keep = [&](const std::vector<int>& plex) {
    found.push_back(core.original(plex));
    return true;
  };
  for (int root = 0; root < core.size(); ++root) search(core, root, effort, Sink(keep));
  return sorted(found);
}

TEST_CASE("the searches for large graphs agree with brute force too") {
  using namespace ravine::detail::plex;
  support::Random random(3);
  for (int trial = 0; trial < 120; ++trial) {
    const Graph graph(11, support::random_edges(11, random.uniform(), random));
    const int k = random.integer(1, 6);
    const bool strict = k > 1 && trial % 3 == 0;
    const Sets expected = brute_force(graph, k, strict ? Kind::strict_plex : Kind::plex);
    const Query query{k, static_cast<int>(expected[0].size()), strict, true};
    if (query.size == 0) continue;
    CAPTURE(trial, k);
    REQUIRE(expected == answers(graph, [&](const Core& core, int root, Effort& effort, Sink sink) {
              SparseSearch(core).run(root, query, effort, sink);
            }));
    REQUIRE(expected == answers(graph, [&](const Core& core, int root, Effort& effort, Sink sink) {
              const BitMatrix matrix = core.matrix(root + 1);
              if (k == 1) CliqueSearch<0>(matrix, query.size).run(root, query.size, effort, sink);
              if (k > 1) PlexSearch<0>(matrix, root, query).run(effort, sink);
            }));
  }
}

TEST_CASE("on wide rows the matrix searches list what the search on lists does", "[heavy]") {
  using namespace ravine::detail::plex;
  const auto [n, density, k] = GENERATE(table<int, double, int>(
      {{400, 0.3, 1}, {100, 0.7, 1}, {330, 0.15, 2}, {150, 0.3, 2}, {90, 0.3, 3}, {30, 0.8, 4}}));
  support::Random random(4);
  const Graph graph(n, support::random_edges(n, density, random));
  const Listing all = all_maximum(graph, k);
  const auto on_lists = [&, k = k](int size) {
    return answers(graph, [&](const Core& core, int root, Effort& effort, Sink sink) {
      SparseSearch(core).run(root, {k, size, false, true}, effort, sink);
    });
  };
  CHECK(sorted(all.plexes) == on_lists(all.objective));
  CHECK(on_lists(all.objective + 1).empty());
}

TEST_CASE("the thesis's table for 1zc.128 is reproduced") {
  const auto [k, size, count] = GENERATE(table<int, int, int>(
      {{1, 8, 2}, {2, 8, 2}, {3, 8, 2}, {4, 10, 728}, {5, 11, 630}, {6, 13, 56}, {7, 15, 196}}));
  const Listing all = all_maximum(support::z_channel(7), k);
  CHECK(all.converged());
  CHECK(all.objective == size);
  CHECK(all.count == count);
}

TEST_CASE("every published size and count is reproduced", "[heavy]") {
  SKIP_UNLESS(!support::data_folder().empty(), "RAVINE_DATA_DIR is not set");
  const auto rows = support::known_optima(graph_folder());
  REQUIRE(rows.size() > 90);
  for (const auto& row : rows) {
    CAPTURE(row.file, row.k);
    const Graph graph = ravine::io::read_graph(graph_folder() / row.file).graph;
    const Listing all = all_maximum(graph, row.k, {.max_count = row.count});
    CHECK(all.objective == row.size);
    CHECK(all.bound == row.size);
    CHECK(is_plex(graph, all.vertices, row.k));
    CHECK(all.count == row.count);
    CHECK(all.complete == (row.count > 0));
    const Sets sets = sorted(all.plexes);
    CHECK(std::adjacent_find(sets.begin(), sets.end()) == sets.end());
    CHECK(std::all_of(sets.begin(), sets.end(), [&](const std::vector<int>& set) {
      return std::ssize(set) == all.objective && is_plex(graph, set, row.k);
    }));
  }
}

Graph ring(int n) {
  support::Edges edges(static_cast<std::size_t>(n));
  for (int v = 0; v < n; ++v) edges[static_cast<std::size_t>(v)] = {v, (v + 1) % n};
  return {n, edges};
}

TEST_CASE("small and disconnected optima are found in large sparse graphs", "[heavy]") {
  // A part of a ring has an end, whose one neighbour allows k + 1 members, and paths have that
  // many.
  CHECK(maximum(ring(3000), 5).objective == 6);
  CHECK(maximum(ring(3000), 5).converged());
  // With k = 3, the sets of four are the pairs of edges that share no vertex.
  CHECK(all_maximum(ring(300), 3, [](const std::vector<int>&) {}).count == 300 * 297 / 2);
  // Two triangles far apart are the only six vertices with two neighbours each.
  support::Edges edges{{0, 2}, {1500, 1502}};
  for (int v = 0; v < 2999; ++v) edges.emplace_back(v, v + 1);
  CHECK(all_maximum(Graph(3000, edges), 4).plexes == Sets{{0, 1, 2, 1500, 1501, 1502}});
}

TEST_CASE("a huge k overflows neither the stack nor an int", "[heavy]") {
  const Graph path(20'000, {{0, 1}});
  const Listing all = all_maximum(path, INT_MAX);
  CHECK(all.complete);
  CHECK(all.objective == 20'000);
  CHECK(all.count == 1);
  CHECK(maximum(path, INT_MAX, {.kind = Kind::strict_plex}).objective == 0);
}

TEST_CASE("a co-k-plex is found component by component") {
  support::Edges edges;
  for (int v = 0; v < 6000; ++v) edges.emplace_back(v, v % 3 == 2 ? v - 2 : v + 1);
  const Listing some = all_maximum(Graph(6000, edges), 2, {.kind = Kind::co_plex, .max_count = 10});
  CHECK(some.objective == 4000);  // two of each triangle
  CHECK(some.bound == 4000);
  CHECK(some.count == 10);
  CHECK_FALSE(some.complete);
}

TEST_CASE("a co-k-plex in a large sparse component needs no complement to start") {
  // Of three vertices in a row on a ring, at most two are members, and of two at most one.
  const Graph large = ring(300'000);
  const Result pairs = maximum(large, 2, {.kind = Kind::co_plex});
  CHECK(pairs.converged());
  CHECK(pairs.objective == 200'000);
  CHECK(is_plex(large, pairs.vertices, 2, Kind::co_plex));
  // This complement would take hundreds of gigabytes, and far more than the time allowed.
  const Graph odd = ring(300'001);
  const Result late = maximum(odd, 1, {.kind = Kind::co_plex, .stop = {.time_limit = 60}});
  CHECK(late.status == Status::time_limit);
  CHECK(late.objective == 150'000);
  CHECK(late.bound == 150'001);
  CHECK(is_plex(odd, late.vertices, 1, Kind::co_plex));
  const Listing none = all_maximum(large, 2, {.kind = Kind::co_plex, .stop = {.time_limit = 60}});
  CHECK(none.status == Status::time_limit);
  CHECK_FALSE(none.complete);
}

TEST_CASE("a planted 3-plex is found among power-law degrees", "[heavy]") {
  const auto [graph, plex] = support::power_law(100'000, 500'000, 2.5, 40);
  CHECK(all_maximum(graph, 3).plexes == Sets{plex});
}

TEST_CASE("a list can be capped, streamed and interrupted") {
  const Graph graph = support::z_channel(7);
  const Listing capped = all_maximum(graph, 1, {.max_count = 1});
  CHECK(capped.plexes.size() == 1);
  CHECK(capped.status == Status::target_reached);
  CHECK_THAT(capped.message(), support::contains("not complete"));
  CHECK(all_maximum(graph, 1, {.max_count = 2}).complete);

  Sets seen;
  const Listing streamed = all_maximum(graph, 1, [&](const auto& set) { seen.push_back(set); });
  CHECK(streamed.complete);
  CHECK(streamed.plexes.empty());
  CHECK(seen == all_maximum(graph, 1).plexes);

  const Listing stopped = all_maximum(graph, 1, [](const auto&) { return ravine::Action::stop; });
  CHECK(stopped.status == Status::interrupted);
  CHECK(stopped.count == 1);
  CHECK_FALSE(stopped.complete);
}

TEST_CASE("a run that is cut short has a valid set and a valid bound") {
  support::Random random(5);
  int cut_short = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const Graph graph(12, support::random_edges(12, random.uniform(0.3, 0.7), random));
    const int k = random.integer(1, 4);
    const Kind kind = kinds.at(static_cast<std::size_t>(trial % 4));
    const Sets expected = brute_force(graph, k, kind);
    for (const int nodes : {0, 1, 3, 10, 30}) {
      CAPTURE(trial, nodes);
      const Listing all = all_maximum(graph, k, {.kind = kind, .stop = {.max_iterations = nodes}});
      REQUIRE(all.nodes <= nodes);
      REQUIRE(is_plex(graph, all.vertices, k, kind));
      REQUIRE(all.bound >= std::ssize(expected[0]));
      REQUIRE(all.status == (all.complete ? Status::converged : Status::iteration_limit));
      if (all.complete) REQUIRE(sorted(all.plexes) == expected);
      cut_short += all.bound > all.objective ? 1 : 0;
    }
  }
  CHECK(cut_short > 100);
  const Result late = maximum(support::z_channel(7), 4, {.stop = {.time_limit = 0}});
  CHECK(late.status == Status::time_limit);
  CHECK(late.objective >= 4);
  CHECK(late.bound >= 10);
}

TEST_CASE("is_plex tells the kinds apart, and mistakes are refused") {
  const Graph path(4, {{0, 1}, {1, 2}, {2, 3}, {3, 2}, {1, 1}});
  CHECK(path.edge_count() == 3);
  CHECK(is_plex(path, {2, 0, 1}, 2));
  CHECK_FALSE(is_plex(path, {0, 1, 2}, 2, Kind::strict_plex));
  CHECK_FALSE(is_plex(path, {0, 1, 2}, 2, Kind::co_plex));
  CHECK(is_plex(path, {0, 1}, 2, Kind::strict_co_plex));
  CHECK_FALSE(is_plex(path, {0, 0}, 2));
  CHECK_REFUSED(is_plex(path, {4}, 1), "got 4");
  CHECK_REFUSED(maximum(path, 0), "k must be at least 1, got 0");
  CHECK_REFUSED(all_maximum(path, 1, {.max_count = -1}), "max_count");
}

}  // namespace kplex_search_tests
