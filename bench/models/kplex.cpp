// The k-plex search beside GLPK and cliquer, on graphs with published optima, and on a large one.

#include <ravine/io/graph.hpp>
#include <ravine/models/kplex.hpp>

#include "models/kplex_peers.hpp"
#include "support/files.hpp"
#include "support/graph_cases.hpp"
#include "support/peak_memory.hpp"
#include "support/race.hpp"

namespace kplex_bench {

using namespace ravine::kplex;
using ravine::Graph;
using ravine::detail::concat;

bench::Race::Contestant timed(std::string name, const std::function<void()>& work) {
  return {std::move(name), [work] { return bench::seconds(work); }};
}

/// All the optima that the thesis lists.
void thesis_tables(benchmark::State& state) {
  const Graph small = support::z_channel(7);
  const Graph large = support::z_channel(10);
  std::string counts;
  const bench::Race race(state, {timed("ravine", [&] {
                           counts = "counts";
                           for (int k = 1; k <= 8; ++k)
                             counts += concat(' ', all_maximum(small, k).count);
                           counts += concat("; 1zc.1024 ", all_maximum(large, 1).message());
                         })});
  state.SetLabel(counts);
}

void beside_glpk(benchmark::State& state, int k) {
  const Graph graph = support::z_channel(7);
  Listing all;
  const bench::Race race(state, {timed("ravine", [&] { all = all_maximum(graph, k); })});
#if !defined(BENCH_WITHOUT_GLPK)
  const auto program = to_linear_program(graph, k);
  kplex_peers::Cuts cuts;
  const double time = bench::seconds([&] { cuts = kplex_peers::list_with_glpk(program, 30); });
  state.counters["glpk/ravine"] = time / race.time("ravine");
  state.SetLabel(concat(all.message(), "; GLPK ", cuts.finished ? "found " : "was stopped after ",
                        cuts.count, " of size ", cuts.size));
#else
  state.SetLabel(all.message() + bench::skipped("GLPK"));
#endif
}

/// Each gets the graph in its own form, and making that is not timed.
void beside_cliquer(benchmark::State& state, const Graph& graph) {
  Result result;
#if !defined(BENCH_WITHOUT_CLIQUER)
  const auto cliquer = kplex_peers::cliquer_on(graph);
  int size = 0;
  const bench::Race race(state, {timed("ravine", [&] { result = maximum(graph, 1); }),
                                 timed("cliquer", [&] { size = cliquer(); })});
  state.counters["cliquer/ravine"] = race.ratio("cliquer", "ravine");
  state.SetLabel(concat(result.message(), "; cliquer ", size));
#else
  const bench::Race race(state, {timed("ravine", [&] { result = maximum(graph, 1); })});
  state.SetLabel(result.message() + bench::skipped("cliquer"));
#endif
}

/// The memory is the whole process's, and includes making the graph.
void planted(benchmark::State& state, double exponent) {
  const bench::PeakMemory memory;
  const support::PlantedGraph made = support::power_law(1'000'000, 5'000'000, exponent, 40);
  Result result;
  const bench::Race race(state, {timed("ravine", [&] { result = maximum(made.graph, 3); })});
  state.counters["peak_MB"] = std::round(bench::PeakMemory::total());
  state.SetLabel(concat(result.message(),
                        result.vertices == made.plex ? "; the planted set" : "; another set"));
}

void one_optimum(benchmark::State& state, const Graph& graph, const support::KnownOptimum& row) {
  Result result;
  const bench::Race race(state, {timed("ravine", [&] { result = maximum(graph, row.k); })});
  state.SetLabel(concat(result.message(), "; published ", row.size));
}

/// The files are not shipped: set RAVINE_DATA_DIR to a folder with graphs/optima.csv.
void add_files(const std::filesystem::path& folder) {
  const auto read = [folder](const std::string& file) {
    return ravine::io::read_graph(folder / file).graph;
  };
  const auto add_cliquer = [&](const std::string& file, int rounds) {
    bench::add("kplex/cliquer/" + file, rounds, benchmark::kMillisecond,
               [=](benchmark::State& state) { beside_cliquer(state, read(file)); });
  };
  const auto rows = support::known_optima(folder);
  for (const auto& row : rows) {
    if (row.k == 1 && row.file.ends_with(".clq")) add_cliquer(row.file, row.size > 30 ? 1 : 21);
  }
  add_cliquer("brock200_1.clq", 1);
  for (const auto& row : rows) {
    bench::add(concat("kplex/one/", row.file, '/', row.k), 3, benchmark::kMillisecond,
               [=](benchmark::State& state) { one_optimum(state, read(row.file), row); });
  }
}

const bool registered = [] {
  bench::add("kplex/thesis", 5, benchmark::kMillisecond, thesis_tables);
  for (int k = 1; k <= 3; ++k) {
    bench::add(concat("kplex/glpk/", k), 21, benchmark::kMillisecond,
               [k](benchmark::State& state) { beside_glpk(state, k); });
  }
  for (const double exponent : {2.5, 2.3}) {
    bench::add(concat("kplex/million/exponent_", exponent), 3, benchmark::kMillisecond,
               [exponent](benchmark::State& state) { planted(state, exponent); });
  }
  if (!support::data_folder().empty()) add_files(support::data_folder() / "graphs");
  return true;
}();

}  // namespace kplex_bench
