// transport::solve beside Cbc and LEMON's network simplex, and on the OR-Library's p-median files.

#if !defined(BENCH_WITHOUT_LEMON)
#include <lemon/maps.h>
#include <lemon/network_simplex.h>
#include <lemon/static_graph.h>
#endif

#include <array>
#include <ravine/io/csv.hpp>
#include <ravine/io/pmed.hpp>
#include <ravine/models/transport.hpp>

#include "support/capped.hpp"
#include "support/files.hpp"
#include "support/peak_memory.hpp"
#include "support/race.hpp"
#include "support/transport_cases.hpp"

#if !defined(BENCH_WITHOUT_COIN)
#include "models/coin.hpp"
#endif

namespace transport_bench {

using namespace ravine::transport;
using ravine::detail::concat;

bench::Race::Contestant ours(const Problem& problem, Result& result, double limit = 1e9) {
  return {
      "ravine", [&problem, &result, limit] {
        return bench::seconds([&] { result = solve(problem, {.stop = {.time_limit = limit}}); });
      }};
}

/// Cbc is stopped at `patience` times our time. Building its program is not timed.
void beside_cbc(benchmark::State& state, const Problem& problem, [[maybe_unused]] double patience) {
  Result result;
  const bench::Race race(state, {ours(problem, result)});
#if !defined(BENCH_WITHOUT_COIN)
  const auto program = ravine::detail::coin::by_columns(to_linear_program(problem));
  const auto [time, verdict] = bench::capped(patience * race.time("ravine"), [&] {
    return std::abs(bench::minimum_by_cbc(program) - result.objective) < 0.5;
  });
  state.counters["cbc/ravine"] = time / race.time("ravine");
  state.SetLabel(concat(result.message(), "; ", result.nodes, " nodes; Cbc ", verdict));
#else
  state.SetLabel(concat(result.message(), "; ", result.nodes, " nodes", bench::skipped("Cbc")));
#endif
}

/// LEMON gets whole numbers and its fastest graph type, and building that graph is not timed.
void beside_lemon(benchmark::State& state) {
  constexpr int m = 1000;
  constexpr int l = 100;
  constexpr int n = 10'000;
  const Problem problem = support::generated_transport(m, l, n);
  Result result;
  const bench::PeakMemory memory;
  ours(problem, result).run();
  state.counters["extra_MB"] = std::round(memory.extra());

#if !defined(BENCH_WITHOUT_LEMON)
  std::vector<std::pair<int, int>> arcs;
  arcs.reserve(std::size_t{m + n} * l);
  for (int k = 0; k < m * l; ++k) arcs.emplace_back(k / l, m + k % l);
  for (int k = 0; k < l * n; ++k) arcs.emplace_back(m + k / n, m + l + k % n);
  using Graph = lemon::StaticDigraph;
  Graph graph;
  graph.build(m + l + n, arcs.begin(), arcs.end());
  const auto cost = [&](Graph::Arc arc) {
    const auto [from, to] = arcs[static_cast<std::size_t>(Graph::id(arc))];
    return static_cast<int>(from < m ? problem.inbound_cost(from, to - m)
                                     : problem.outbound_cost(from - m, to - m - l));
  };
  const auto supply = [&](Graph::Node node) {
    const int i = Graph::id(node);
    if (i < m) return static_cast<int>(problem.supply[i]);
    return i < m + l ? 0 : -static_cast<int>(problem.demand[i - m - l]);
  };
  double optimum = 0;
  const auto simplex = [&] {
    lemon::NetworkSimplex<Graph> solver(graph);
    solver.costMap(lemon::functorToMap<Graph::Arc, int>(cost))
        .supplyMap(lemon::functorToMap<Graph::Node, int>(supply))
        .run();
    optimum = solver.totalCost<double>();
  };
  const bench::Race race(
      state, {ours(problem, result), {"lemon", [&] { return bench::seconds(simplex); }}});
  state.counters["lemon/ravine"] = race.ratio("lemon", "ravine");
  state.SetLabel(concat(result.message(), "; LEMON ", optimum));
#else
  const bench::Race race(state, {ours(problem, result)});
  state.SetLabel(result.message() + bench::skipped("LEMON"));
#endif
}

/// The files are not shipped: set RAVINE_DATA_DIR to a folder with pmed/pmed1.txt and
/// pmed/optima.csv.
void add_p_medians(const std::filesystem::path& folder) {
  const auto optima = ravine::io::read_csv(folder / "optima.csv");
  for (Eigen::Index k = 0; k < optima.values.rows(); ++k) {
    const std::string file = optima.labels.at(static_cast<std::size_t>(k));
    bench::add("transport/" + file, 1, benchmark::kMillisecond,
               [=, published = optima.values(k)](benchmark::State& state) {
                 const Problem problem = ravine::io::read_pmed(folder / file);
                 Result result;
                 const bench::Race race(state, {ours(problem, result, 20)});
                 state.SetLabel(concat(result.message(), "; published ", published, "; ",
                                       result.nodes, " nodes"));
               });
  }
}

const bool registered = [] {
  for (int depots = 2; depots <= 10; ++depots) {
    bench::add(concat("transport/depots/", depots), 3, benchmark::kMillisecond,
               [depots](benchmark::State& state) {
                 Problem problem = support::generated_transport(100, 100, 250);
                 problem.max_depots = depots;
                 beside_cbc(state, problem, 55);
               });
  }
  for (const auto& size : {std::array{10, 40, 150}, std::array{20, 100, 500}}) {
    bench::add(concat("transport/sized/", size[0], 'x', size[1], 'x', size[2]), 3,
               benchmark::kMillisecond, [size](benchmark::State& state) {
                 beside_cbc(state, support::generated_transport(size[0], size[1], size[2], true),
                            size[1] < 100 ? 500 : 55);
               });
  }
  bench::add("transport/linear", 5, benchmark::kMillisecond, beside_lemon);
  if (!support::data_folder().empty()) add_p_medians(support::data_folder() / "pmed");
  return true;
}();

}  // namespace transport_bench
