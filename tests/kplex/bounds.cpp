#include <numeric>
#include <ravine/io/graph.hpp>
#include <ravine/lp/cplex_lp.hpp>
#include <ravine/lp/mps.hpp>
#include <ravine/models/boolean_quadratic.hpp>
#include <ravine/models/kplex.hpp>

#include "kplex/checks.hpp"
#include "support/rounding.hpp"

#if __has_include(<Cbc_C_Interface.h>)
#include <ravine/models/kplex/coin.hpp>
#endif

namespace kplex_bound_tests {

using namespace kplex_checks;
using namespace ravine::kplex;
using ravine::Status;
using support::near;
namespace quadratic = ravine::boolean_quadratic;

void check_bound(const Graph& graph, int k, const DualOptions& options, double expected) {
  const DualResult result = dual_bound(graph, k, options);
  CAPTURE(expected, result.evaluations);
  CHECK(result.converged());
  CHECK(result.bound == near(expected, 1e-4));
}

/// The same graph under other vertex numbers: it has no real data to nudge.
Graph renumbered(const Graph& graph, support::Nudge& nudge) {
  const Eigen::VectorXd keys = nudge(Eigen::VectorXd::Zero(graph.vertex_count()).eval());
  std::vector<int> order(static_cast<std::size_t>(graph.vertex_count()));
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int u, int v) {
    return std::pair{keys[u], u} < std::pair{keys[v], v};
  });
  std::vector<std::pair<int, int>> edges;
  for (int v = 0; v < graph.vertex_count(); ++v) {
    for (const int u : graph.neighbours(v)) {
      if (u < v)
        edges.emplace_back(order[static_cast<std::size_t>(u)], order[static_cast<std::size_t>(v)]);
    }
  }
  return {graph.vertex_count(), edges};
}

TEST_CASE("the thesis's quadratic bounds are reproduced", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  check_bound(renumbered(g1(), nudge), 1, {}, 2.23607);
  check_bound(renumbered(g2(), nudge), 1, {}, 2.15222);
  check_bound(renumbered(g1(), nudge), 1, {.kind = Kind::strict_plex}, 2.23607);
  check_bound(renumbered(g2(), nudge), 1, {.kind = Kind::strict_plex}, 2.15222);
  check_bound(renumbered(g1(), nudge), 1, {.pairwise = true}, 2.23607);
  check_bound(renumbered(g2(), nudge), 1, {.pairwise = true}, 2);
  check_bound(renumbered(g1(), nudge), 2, {}, 3.61803);
  check_bound(renumbered(g2(), nudge), 2, {}, 3.37332);
  check_bound(renumbered(g2(), nudge).complement(), 2, {.kind = Kind::co_plex}, 3.37332);
}

TEST_CASE("redundant products tighten the bound as in the thesis", "[heavy]") {
  FOR_ANY_ROUNDING(1);  // NOLINT(misc-const-correctness): only the instruction set varies
  DualOptions options;
  for (const double expected : {3.56878, 3.52727, 3.42929, 3.21298, 3.0}) {
    const auto i = static_cast<int>(options.products.size());
    options.products.push_back({i, (i + 1) % 5});
    check_bound(g1(), 2, options, expected);
  }
  check_bound(g2(), 2, {.products = {{4, 0}}}, 3.21576);
  check_bound(g2(), 2, {.products = {{4, 0}, {3, 0, true}}}, 3.01571);
  check_bound(g2(), 2, {.products = {{4, 0}, {3, 0, true}, {0, 1, true}}}, 3);
  options.products.clear();
  for (int i = 0; i < 25; ++i) options.products.push_back({i / 5, i % 5});
  check_bound(g2(), 2, options, 3.02316);
  check_bound(g1(), 2, {.max_added = 50}, 3);
}

TEST_CASE("the products that were added give the same bound again", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  const Graph graph = renumbered(g2(), nudge);
  const DualResult result = dual_bound(graph, 2, {.max_added = 50});
  CHECK(result.bound == near(3, 1e-4));
  check_bound(graph, 2, {.products = result.products}, 3);
  CHECK(dual_bound(graph, 2, {.max_added = 1}).products.size() == 1);
}

TEST_CASE("the pairwise bounds are the Lovasz numbers", "[heavy]") {
  SKIP_UNLESS(!support::data_folder().empty(), "RAVINE_DATA_DIR is not set");
  FOR_ANY_ROUNDING(support::on_request);
  const auto [name, expected] = GENERATE(table<std::string, double>(
      {{"johnson8-2-4.clq", 4}, {"hamming6-4.clq", 5.33333}, {"MANN_a9.clq", 17.475032}}));
  check_bound(renumbered(ravine::io::read_graph(graph_folder() / name).graph, nudge), 1,
              {.pairwise = true}, expected);
}

TEST_CASE("the dual bound holds wherever the run stops") {
  FOR_ANY_ROUNDING(support::on_request);
  support::Random random(6);
  for (int trial = 0; trial < 24; ++trial) {
    const Graph graph(7, support::random_edges(7, random.uniform(), random));
    const int k = random.integer(1, 3);
    const Kind kind = kinds.at(static_cast<std::size_t>(trial % 4));
    const int most = trial * trial / 2;
    const DualResult result =
        dual_bound(renumbered(graph, nudge), k,
                   {.kind = kind, .max_added = 5, .stop = {.max_evaluations = most}});
    CAPTURE(trial);
    CHECK(result.evaluations <= most);
    CHECK(result.bound >= static_cast<double>(brute_force(graph, k, kind)[0].size()));
    CHECK(std::isfinite(result.bound) == (most > 0));
    if (most < 5) CHECK(result.status == Status::evaluation_limit);
  }
}

TEST_CASE("an evaluation that could not end in time is not started") {
  const auto dual = dual_bound(ravine::Graph(600, {}), 2, {.stop = {.time_limit = 0}});
  CHECK(dual.status == Status::time_limit);
  CHECK(dual.evaluations == 0);
  CHECK(dual.bound == near(600, 1e-9));
}

TEST_CASE("the dual serves any quadratic problem in Boolean variables", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  // The largest cut of a ring of five, whose relaxation is (25 + 5 sqrt 5) / 8.
  const double scale = GENERATE(1e-9, 1.0, 1e9);
  quadratic::Problem cut{.variables = 5};
  for (int i = 0; i < 5; ++i)
    cut.objective.insert(cut.objective.end(),
                         {{i, i, nudge.datum(2 * scale)}, {i, (i + 1) % 5, -2 * scale}});
  const quadratic::Result result = quadratic::dual_bound(cut);
  CAPTURE(scale);
  CHECK(result.converged());
  CHECK(result.bound == support::close_to(scale * (25 + 5 * std::sqrt(5.0)) / 8, 1e-5));

  // x0 + x1 with 4 x0 + 4 x1 <= 6, where a unit of the limit is worth a quarter.
  quadratic::Problem sum{
      2, {{0, 0}, {1, 1}}, {{.terms = {{0, 0, 4}, {1, 1, 4}}, .limit = nudge.datum(6)}}};
  CHECK(quadratic::dual_bound(sum).bound == near(1.5, 1e-5));
  CHECK(quadratic::dual_bound(sum).multipliers[0] == near(0.25, 1e-4));
  CHECK(quadratic::dual_bound(sum).moments.trace() == near(1.5, 1e-3));
  sum.constraints[0].limit = -1;
  CHECK(quadratic::dual_bound(sum).status == Status::infeasible);
}

TEST_CASE("mistakes in a call for a bound are refused") {
  CHECK_REFUSED(dual_bound(g1(), 2, {.pairwise = true}), "needs k = 1, got 2");
  CHECK_REFUSED(dual_bound(g1(), 2, {.products = {{0, 5}}}), "got 5");
  CHECK_REFUSED(quadratic::dual_bound({2, {{0, 2}}}), "two of the 2 variables");
  CHECK_THROWS_AS(dual_bound(Graph(100'000, {}), 1), std::length_error);
  CHECK_THROWS_AS(to_linear_program(Graph(1'000'000, {}), 1), std::length_error);
  CHECK(to_quadratic_problem(g2(), 1, {.pairwise = true}).constraints.size() == 6);
}

TEST_CASE("labels stay names in an exported program") {
  const auto program =
      to_linear_program(g1(), 2, Kind::plex, {"Ann", "End", "a + b", "1\nRHS", "Ann"});
  for (const std::string& text : {ravine::lp::to_mps(program), ravine::lp::to_cplex_lp(program)}) {
    CHECK_THAT(text, support::contains("x_Ann") && support::contains("_x4_x_Ann"));
    CHECK_THAT(text, !support::contains("a + b") && !support::contains("1\nRHS"));
  }
}

#if __has_include(<Cbc_C_Interface.h>)

TEST_CASE("the thesis's linear relaxations are reproduced") {
  CHECK(linear_relaxation(g1(), 2).bound == near(3.33333, 1e-4));
  CHECK(linear_relaxation(g2(), 2).bound == near(3.4, 1e-4));
}

TEST_CASE("Cbc lists the same sets as the search", "[heavy]") {
  support::Random random(7);
  for (int trial = 0; trial < 12; ++trial) {
    const Graph graph(9, support::random_edges(9, random.uniform(0.35, 0.65), random));
    const int k = 1 + trial / 4;
    const Options options{.kind = kinds.at(static_cast<std::size_t>(trial % 4))};
    const Listing cuts = all_maximum_by_cuts(graph, k, options);
    CAPTURE(trial);
    CHECK(cuts.converged());
    CHECK(cuts.complete);
    CHECK(sorted(cuts.plexes) == sorted(all_maximum(graph, k, options).plexes));
  }
}

TEST_CASE("the listing by cuts keeps to its limits") {
  CHECK(all_maximum_by_cuts(g1(), 1, {.max_count = 5}).complete);  // the five edges
  CHECK(all_maximum_by_cuts(g1(), 1, {.max_count = 4}).status == Status::target_reached);
  const Listing two = all_maximum_by_cuts(g1(), 1, {.stop = {.max_iterations = 2}});
  CHECK(two.status == Status::iteration_limit);
  CHECK(two.count == 2);
  CHECK(two.bound == 2);
}

#endif

}  // namespace kplex_bound_tests
